import { type IConnection, SqlDecimal, SqlDouble, type SqlParams } from 'hdbc';
import { engines, payloads, useFreshDatabase } from './engines';

const ids = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

async function executeMany(conn: IConnection, sql: string, rows: SqlParams[]) {
  await (await conn.prepare(sql)).executeMany(rows);
}

describe.each(engines)('executeMany on $name', (target) => {
  const db = useFreshDatabase(target);

  test.each([3, 200, 1234])('stores %i rows of mixed types, in order', async (count) => {
    const conn = await db.connectWith('CREATE TABLE item (n, value)');
    const values = [7n, 2n ** 60n + 1n, 3, 0.5, null, 'text', new Uint8Array([0, 1])];
    const rows = ids(count).map((n) => [BigInt(n), values[(n * n + (n >> 3)) % values.length]]);
    const params = rows.map(([n, value]) => [n, typeof value === 'number' ? SqlDouble(value) : value]);
    await executeMany(conn, 'INSERT INTO item (n, value) VALUES (?, ?)', params);
    expect(await payloads(conn, 'SELECT * FROM item ORDER BY rowid')).toEqual(rows);
  });

  test.each([
    ['a duplicate', 'UNIQUE', 5, /^row 333: UNIQUE/],
    ['a duplicate under ON CONFLICT FAIL', 'UNIQUE ON CONFLICT FAIL', 5, /^row 333: UNIQUE/],
    ['NaN', '', NaN, /^row 333: parameter 1: .*NaN/],
    ['a decimal that would be rounded', '', SqlDecimal('1.00000000000000000001'), /^row 333: parameter 1: .*round/],
  ])('names the row that holds %s, and stores none', async (_, constraint, bad, message) => {
    const conn = await db.connectWith(`CREATE TABLE item (n NUMERIC ${constraint})`);
    const rows = ids(600).map((n) => [n === 333 ? bad : n]);
    await expect(executeMany(conn, 'INSERT INTO item VALUES (?)', rows)).rejects.toThrow(message);
    await conn.commit();
    expect(await payloads(conn, 'SELECT count(*) FROM item')).toEqual([[0n]]);
  });

  test('stores nothing after SQLite has rolled the transaction back', async () => {
    const conn = await db.connectWith('CREATE TABLE item (n UNIQUE ON CONFLICT ROLLBACK)');
    const rows = ids(600).map((n) => [n % 333]);
    await expect(executeMany(conn, 'INSERT INTO item VALUES (?)', rows)).rejects.toMatchObject({ kind: 'unique' });
    await conn.rollback();
    expect(await payloads(conn, 'SELECT count(*) FROM item')).toEqual([[0n]]);
  });

  test('a row cannot refer to a later one', async () => {
    const conn = await db.connectWith('CREATE TABLE node (id INTEGER PRIMARY KEY, parent REFERENCES node)');
    const rows = ids(300).map((id) => [id, id === 7 ? 8 : null]);
    await expect(executeMany(conn, 'INSERT INTO "Node" VALUES (?, ?)', rows)).rejects.toThrow(/^row 7: FOREIGN KEY/);
  });

  test('each execution sees the rows of those before it', async () => {
    const conn = await db.connectWith('CREATE TABLE item (n, seen)');
    await executeMany(
      conn,
      'INSERT INTO item VALUES (?, (SELECT count(*) FROM item))',
      ids(300).map((n) => [n]),
    );
    expect(await payloads(conn, 'SELECT count(*) FROM item WHERE seen = n - 1')).toEqual([[300n]]);
  });

  test('takes rows too wide to be grouped', async () => {
    const conn = await db.connectWith(`CREATE TABLE wide (${ids(700).map((n) => `c${n}`)})`);
    await executeMany(conn, `INSERT INTO wide VALUES (${ids(700).map(() => '?')})`, Array(200).fill(ids(700)));
    expect(await payloads(conn, 'SELECT sum(c700) FROM wide')).toEqual([[140_000n]]);
  });
});
