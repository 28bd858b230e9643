import { pbkdf2 } from 'node:crypto';
import { promisify } from 'node:util';
import { quickQuery, SqlDouble, stream, t, withTransaction } from 'hdbc';
import { connectODBC } from 'hdbc/odbc';
import { describeOdbc, numbers } from './odbc-targets';

describeOdbc(['sqlite'], (odbc) => {
  test.each(['INTEGER', 'BOOLEAN', 'DATETIME', 'VARCHAR(1)', 'BLOB'])(
    'a %s column gives each storage class as it is',
    async (type) => {
      await odbc.table('mixed', `v ${type}`);
      const values = [
        'not a number',
        "X'00'",
        Uint8Array.of(0, 255),
        null,
        ...(type.startsWith('V') ? [] : [2n ** 63n - 1n, 0.1 + 0.2, -Infinity]),
      ];
      const rows = values.map((value) => [value]);
      expect(await odbc.values(`INSERT INTO mixed VALUES ${values.map(() => '(?)')} RETURNING v`, values)).toEqual(
        rows,
      );
      expect(await odbc.values('SELECT v FROM mixed')).toEqual(rows);
    },
  );

  test('negative zero keeps its sign', async () => {
    expect(await quickQuery(odbc.conn, 'SELECT ?', [SqlDouble(-0)])).toEqual([[SqlDouble(-0)]]);
  });

  test('text that is not UTF-8 is refused, and a real U+FFFD is not', async () => {
    await expect(odbc.values("SELECT char(65533) AS a, CAST(x'61ff' AS TEXT) AS b")).rejects.toThrow(
      /column "b" \(row 1\).*UTF-8/,
    );
    expect(await odbc.values('SELECT char(65533)')).toEqual([['\ufffd']]);
  });

  test.each([
    [
      'VALUES (1, 2.5), (3, NULL)',
      [
        [1n, 2.5],
        [3n, null],
      ],
    ],
    [`${numbers(3)} ORDER BY n DESC LIMIT 2`, [[3n], [2n]]],
    [`SELECT json('[1]'), json_array('a')`, [['[1]', '["a"]']]],
    ["SELECT 1 AS [it's], 2 AS `why?`", [[1n, 2n]]],
    ['PRAGMA foreign_keys', [[1n]]],
    ['PRAGMA synchronous', [[2n]]],
  ])('%s gives its rows', async (sql, rows) => expect(await odbc.values(sql)).toEqual(rows));

  test('a row may have 2,000 columns', async () => {
    const row = Array.from({ length: 2000 }, (_, at) => BigInt(at));
    expect(await odbc.values(`SELECT ${row}`)).toEqual([row]);
  });

  test('a changing expression is evaluated once a row', async () => {
    const rows = await odbc.values(`SELECT iif(random() % 2, 'text', 1) FROM (${numbers(200)})`);
    expect(new Set(rows.flat())).toEqual(new Set(['text', 1n]));
  });

  test("a pragma's text stays text", async () => {
    await odbc.table('defaults', 'n INTEGER DEFAULT 0');
    expect(await odbc.values('PRAGMA table_info(defaults)')).toEqual([[0n, 'n', 'INTEGER', 0n, '0', 0n]]);
  });

  test('writes count their rows, under WITH and with RETURNING too', async () => {
    await odbc.table('counted', 'n INTEGER, r REAL DEFAULT 1');
    expect(await odbc.conn.run(`WITH c AS (${numbers(3)}) INSERT INTO counted (n) SELECT n FROM c`)).toBe(3);
    expect(await odbc.values('UPDATE counted SET n = n + ? WHERE n > 1 RETURNING *, n * ? AS m', [10, 2])).toEqual([
      [12n, 1, 24n],
      [13n, 1, 26n],
    ]);
    expect(await odbc.conn.run('DELETE FROM counted RETURNING n')).toBe(3);
  });

  test('a stream hides its temporary table and drops it', async () => {
    const before = await odbc.conn.getTables();
    for await (const row of stream(odbc.conn, numbers(5000))) {
      expect([row.length, await odbc.values('SELECT count(*) FROM sqlite_temp_master')]).toEqual([1, [[1n]]]);
      expect(await odbc.conn.getTables()).toEqual(before);
      break;
    }
    expect(await odbc.values('SELECT count(*) FROM sqlite_temp_master')).toEqual([[0n]]);
  });

  test('a read-only transaction can stream', async () => {
    let total = 0;
    const add = async () => {
      for await (const { n } of stream(odbc.conn, numbers(2000), { n: t.int })) total += n;
    };
    await withTransaction(odbc.conn, add, { readOnly: true });
    expect(total).toBe(2_001_000);
  });

  test('more writers than threads wait for the lock, and leave the threads free', async () => {
    await odbc.table('queue', 'n INTEGER');
    const [holder, ...waiters] = await Promise.all(Array.from({ length: 7 }, () => odbc.database.connect()));
    await holder.run('INSERT INTO queue VALUES (0)');
    const writes = waiters.map((conn) => withTransaction(conn, (tx) => tx.run('INSERT INTO queue VALUES (1)')));
    await promisify(pbkdf2)('a', 'b', 100_000, 8, 'sha1');
    await holder.commit();
    await Promise.all(writes);
    expect(await odbc.values('SELECT count(*) FROM queue')).toEqual([[7n]]);
  });

  test('a lock wait ends at Timeout=, or at once if the transaction has read', async () => {
    await odbc.table('held', 'n INTEGER');
    const [holder, reader] = [await odbc.database.connect(), await odbc.database.connect()];
    await using waiter = await connectODBC(`${odbc.database.address};Timeout=30`);
    await holder.run('INSERT INTO held VALUES (0)');
    await expect(waiter.run('DELETE FROM held')).rejects.toMatchObject({
      kind: 'busy',
      message: expect.stringContaining('30 ms'),
    });
    await quickQuery(reader, 'SELECT * FROM held');
    await expect(reader.run('DELETE FROM held')).rejects.toMatchObject({
      kind: 'busy',
      message: expect.stringContaining('has read'),
    });
    await Promise.all([holder.rollback(), reader.rollback()]);
  });

  test('a database in memory cannot be cloned', async () => {
    await using conn = await connectODBC('Driver=SQLite3;Database=:memory:');
    await expect(conn.clone()).rejects.toMatchObject({ kind: 'misuse' });
  });
});
