import {
  type IConnection,
  quickQuery,
  SqlDecimal,
  SqlDouble,
  SqlLocalDate,
  type SqlParams,
  SqlUTCTime,
  SqlZonedTime,
  stream,
  t,
  withTransaction,
} from 'hdbc';
import { resultSets } from 'hdbc/enumerator';
import { connectPostgreSQL } from 'hdbc/postgresql';
import { describeOdbc } from './odbc-targets';

describeOdbc(['postgresql'], (odbc) => {
  let native: IConnection;
  beforeAll(async () => {
    native = await connectPostgreSQL(odbc.database.location, { autoCommit: true });
    await native.runRaw(`CREATE DOMAIN price AS numeric(30, 10); CREATE DOMAIN prices AS price[];
      CREATE TYPE mood AS ENUM ('calm'); CREATE TYPE pair AS (a int, b text);
      CREATE TABLE docs (id int, body jsonb); INSERT INTO docs VALUES (1, '{"a": 1}'), (2, '{"b": 1}')`);
  });
  afterAll(() => native.disconnect());

  const statements: [string, SqlParams?][] = [
    [
      `SELECT 1::int2, 1::int8, 1.50, 'NaN'::numeric, 1.1::real, '-0'::float8, true, '\\x00ff'::bytea, '', NULL, 'a'::char(3)`,
    ],
    [
      `SELECT '-infinity'::timestamptz, '0044-03-15 BC'::date, '24:00'::time, '10:00+05:30'::timetz, '1 mon'::interval, '90 s'::interval`,
    ],
    [
      `SELECT '{"a": [1]}'::jsonb, ARRAY[['a"b', NULL], ['\\', '']], ARRAY[now()::date], '(1,1),(0,0)'::box, '[1,2)'::int4range`,
    ],
    [
      `SELECT 1::price, '{1}'::prices, 'calm'::mood, ARRAY['calm'::mood], ROW(1, 'a "b"')::pair, ROW(NULL), pg_sleep(0)`,
    ],
    ['SELECT 1 AS "a""b", 2 AS "a""b", 3 AS hdbc_rows, 4 AS hdbc_nulls, 5 AS "[{"'],
    ['SELECT FROM docs'],
    ['SELECT * FROM docs WHERE false'],
    ['(TABLE docs ORDER BY id DESC) LIMIT 1'],
    ['WITH RECURSIVE s(n) AS (VALUES (1) UNION SELECT 2) (SELECT * FROM s ORDER BY 1)'],
    ['WITH u AS (UPDATE docs SET id = id WHERE id = ? RETURNING *) SELECT * FROM u', [1]],
    ['UPDATE docs SET id = id WHERE id = ? RETURNING *', [2]],
    ['SELECT id FROM docs WHERE body ?? ? AND body ??| ? FOR UPDATE', ['a', ['a']]],
    ['SELECT ?, ?, ?, ?, ?', [1, SqlDecimal('1.50'), SqlDouble(1), SqlUTCTime('infinity'), Uint8Array.of(1)]],
    ['SELECT ? < ?, ? IS NULL, ?::date + ?', [9, 10, 'a', SqlLocalDate('2031-05-06'), 1]],
    ['SELECT ?::timestamp', [SqlZonedTime('2031-05-06T23:20:30-05:30')]],
    ['SELECT ?', ["'; \\' $$ ? {fn x} \r\n"]],
    ['SHOW DateStyle'],
    ['EXPLAIN (COSTS OFF) SELECT * FROM docs WHERE body ?? ?', ['a']],
  ];

  test.each(statements.map(([sql, params = []]) => [sql, params] as const))(
    '%s gives what the native driver gives',
    async (sql, params) => {
      const read = async (conn: IConnection) => {
        const statement = await conn.prepare(sql);
        const changed = await statement.execute(params);
        const rows = [];
        for await (const row of statement) rows.push(row);
        return { changed, rows, whole: await quickQuery(conn, sql, params), names: await statement.getColumnNames() };
      };
      expect(await read(odbc.conn)).toEqual(await read(native));
    },
  );

  test('a script may use the operator ?', async () => {
    await odbc.conn.runRaw("CREATE INDEX with_a ON docs (id) WHERE body ? 'a'");
    expect(await odbc.values("SELECT count(*) FROM pg_indexes WHERE indexname = 'with_a'")).toEqual([[1n]]);
  });

  test("a function's cursors are read exactly", async () => {
    await odbc.conn.run(`CREATE FUNCTION both_sets() RETURNS SETOF refcursor LANGUAGE plpgsql AS $$
      DECLARE a refcursor; b refcursor; BEGIN
        OPEN a FOR SELECT 12345678901234567890.50 AS v; RETURN NEXT a; OPEN b FOR SELECT 1.0 AS v WHERE false; RETURN NEXT b;
      END $$`);
    const sets = await resultSets(odbc.conn, 'SELECT both_sets()');
    expect(sets.map((set) => set.rows({ v: t.decimal }))).toEqual([[{ v: '12345678901234567890.50' }], []]);
  });

  test('a stream reads no further than it is asked to', async () => {
    await withTransaction(odbc.conn, async (tx) => {
      for await (const { n } of stream(tx, 'SELECT n, 1 / (100000 - n) FROM generate_series(1, 100000) n', {
        n: t.int,
      })) {
        if (n === 100) break;
      }
      expect(await odbc.values("SELECT count(*) FROM pg_cursors WHERE name <> ''")).toEqual([[0n]]);
    });
  });

  test('the server keeps a bounded number of prepared statements, and may be told to drop them', async () => {
    const conn = await odbc.database.connect({ autoCommit: true, statementCacheSize: 4 });
    const count = async () =>
      Number((await quickQuery(conn, 'SELECT count(*) FROM pg_prepared_statements'))[0][0].value);
    for (let n = 0; n < 100; n++) await quickQuery(conn, `SELECT ${n}`);
    expect(await count()).toBeLessThan(40);
    await conn.run('DEALLOCATE ALL');
    expect(await count()).toBe(1);
  });

  test.each(["'infinity'", "'0044-03-15 BC'"])('CALL refuses the time %s, which the driver changes', async (time) => {
    await odbc.conn.run('CREATE OR REPLACE PROCEDURE keep(INOUT at timestamp) LANGUAGE plpgsql AS $$ BEGIN END $$');
    await expect(odbc.values(`CALL keep(${time})`)).rejects.toThrow('callProcedure');
  });

  test('an error has neither the details nor the text of a parameter', async () => {
    await odbc.table('secrets', 'v text PRIMARY KEY');
    for (const sql of ['INSERT INTO secrets VALUES (?), (?)', 'SELECT 1 ? ?', 'CREATE ? ?']) {
      const error = await odbc.conn.run(sql, ['hunter2', 'hunter2']).catch((thrown) => thrown);
      expect(error.message).toMatch(/duplicate key|syntax error/);
      expect(error.message).not.toContain('hunter2');
    }
  });
});
