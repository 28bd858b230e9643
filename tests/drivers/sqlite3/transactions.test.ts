import { quickQuery, withTransaction } from 'hdbc';
import { engines, payloads, upTo, useFreshDatabase } from './engines';

const TABLE = 'CREATE TABLE item (n UNIQUE)';
const ENDLESS = `${upTo('9e18')} SELECT count(*) FROM counter`;

describe.each(engines)('transactions on $name', (target) => {
  const db = useFreshDatabase(target);

  test.each([
    ['OR ROLLBACK', '', 'INSERT OR ROLLBACK INTO item VALUES (1)'],
    [
      'a trigger',
      `CREATE TRIGGER guard BEFORE DELETE ON item BEGIN SELECT RAISE(ROLLBACK, 'kept'); END`,
      'DELETE FROM item',
    ],
    ['a full database', 'PRAGMA max_page_count = 10', 'INSERT INTO item VALUES (zeroblob(1000000))'],
  ])('a rollback by %s does not pass unnoticed', async (_, setUp, failing) => {
    const conn = await db.connectWith(`${TABLE}; ${setUp}`);
    await conn.run('INSERT INTO item VALUES (1)');
    await expect(conn.run(failing)).rejects.toThrow();
    await expect(conn.run('INSERT INTO item VALUES (2)')).rejects.toMatchObject({ kind: 'transactionAborted' });
    await expect(conn.commit()).rejects.toMatchObject({ kind: 'transactionAborted' });
    expect(await payloads(conn, 'SELECT n FROM item')).toEqual([]);
  });

  test('a read-only block refuses writes, and the connection writes again after it', async () => {
    const conn = await db.connectWith(TABLE);
    const write = 'INSERT INTO item VALUES (1)';
    await expect(withTransaction(conn, (tx) => tx.run(write), { readOnly: true })).rejects.toThrow(/readOnly/);
    expect(await conn.run(write)).toBe(1);
  });

  test('a PRAGMA that a transaction would ignore is refused in one', async () => {
    const conn = await db.connectWith(TABLE);
    expect(await payloads(conn, 'PRAGMA main.journal_mode = WAL')).toEqual([['wal']]);
    await conn.run('INSERT INTO item VALUES (1)');
    await expect(conn.run('PRAGMA foreign_keys = OFF')).rejects.toMatchObject({ kind: 'misuse' });
  });

  test('explaining a write neither runs it nor holds up the commit', async () => {
    const conn = await db.connectWith(TABLE);
    await conn.run('INSERT INTO item VALUES (1)');
    await quickQuery(conn, 'EXPLAIN DELETE FROM item WHERE n = ?', [1]);
    await conn.commit();
    expect(await payloads(await db.connect(), 'SELECT n FROM item')).toEqual([[1n]]);
  });

  test('VACUUM runs under autoCommit, and says so otherwise', async () => {
    expect(await (await db.connectWith(TABLE, { autoCommit: true })).run('VACUUM')).toBe(0);
    await expect((await db.connect()).run('VACUUM')).rejects.toThrow(/autoCommit/);
  });

  if (target.name !== 'sqlite3') return;

  test('a timeout interrupts a running query, and the transaction goes on', async () => {
    const conn = await db.connectWith(TABLE);
    await conn.run('INSERT INTO item VALUES (1)');
    await expect(quickQuery(conn, ENDLESS, [], { timeout: 30 })).rejects.toMatchObject({ kind: 'timeout' });
    await expect((await conn.prepare(ENDLESS)).execute([], { timeout: 30 })).rejects.toMatchObject({ kind: 'timeout' });
    await conn.commit();
    expect(await payloads(conn, 'SELECT n FROM item')).toEqual([[1n]]);
  });

  test('an interrupted write aborts the transaction', async () => {
    const conn = await db.connectWith(TABLE);
    await conn.run('INSERT INTO item VALUES (0)');
    await expect(conn.run(`INSERT INTO item ${ENDLESS}`, [], { timeout: 50 })).rejects.toMatchObject({
      kind: 'timeout',
    });
    await expect(conn.commit()).rejects.toMatchObject({ kind: 'transactionAborted' });
  });

  test("a timeout spares another statement's cursor", async () => {
    const conn = await db.connect();
    const paused = await conn.prepare(`${upTo(300)} SELECT n FROM counter`);
    await paused.execute();
    await quickQuery(conn, `${upTo(500_000)} SELECT count(*) FROM counter`, [], { timeout: 10 }).catch(() => {});
    let rows = 0;
    while (await paused.fetchRow()) rows++;
    expect(rows).toBe(300);
  });
});
