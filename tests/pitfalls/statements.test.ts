// What the conformance kit cannot assert in SQL that every database takes.
import { fetchAllRowsMap, fromSql, query, queryOne, quickQuery, t, type IConnection } from 'hdbc';
import { bulkInsert, defineTable } from 'hdbc/relational';
import { forEachTarget } from './for-each-target';

const HIDDEN_MARKS = {
  sqlite: ['1 AS [a?]', '1 AS `a?`', String.raw`'\'`],
  postgresql: [
    '$$a?$$',
    '$tag$ $$ ? $tag$',
    String.raw`E'\'?'`,
    String.raw`'\'`,
    '/* /* ? */ ? */ 1',
    "'{}'::jsonb ?? 'a'",
  ],
  mariadb: [String.raw`'\'?'`, String.raw`'\\'`, '1 AS `a?`', '1 # or?\n'],
};

const TRIGGERS = {
  sqlite:
    'CREATE TRIGGER twice AFTER INSERT ON source BEGIN\n INSERT INTO log VALUES (NEW.n);\n INSERT INTO log VALUES (CASE WHEN NEW.n > 0 THEN -NEW.n END);\nEND;',
  mariadb:
    'CREATE TRIGGER twice AFTER INSERT ON source FOR EACH ROW BEGIN\n INSERT INTO log VALUES (NEW.n);\n IF NEW.n > 0 THEN INSERT INTO log VALUES (-NEW.n); END IF;\nEND;',
  postgresql:
    'CREATE FUNCTION twice() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN\n INSERT INTO log VALUES (NEW.n), (-NEW.n);\n RETURN NEW;\nEND $$;\nCREATE TRIGGER twice AFTER INSERT ON source FOR EACH ROW EXECUTE FUNCTION twice();',
};

forEachTarget((target, database, connection) => {
  let conn: IConnection;
  beforeAll(() => void (conn = connection()));
  const texts = async (text, params = []) =>
    (await quickQuery(conn, text, params)).map((row) => row.map((value) => fromSql(value, t.string)));

  test('an unnamed number stays after a named column', async () => {
    expect(await texts("SELECT 'a' AS name, 1")).toEqual([['a', '1']]);
  });

  test('a column named __proto__ is an ordinary key of a typed row and of a map', async () => {
    const text = `SELECT 3 AS ${conn.dialect.quoteId('__proto__')}`;
    const row = await queryOne(conn, text, { ['__proto__']: t.int });
    expect(Object.entries(row)).toEqual([['__proto__', 3]]);
    const statement = await conn.prepare(text);
    await statement.execute();
    expect([...(await fetchAllRowsMap(statement))[0].keys()]).toEqual(['__proto__']);
  });

  test.each(HIDDEN_MARKS[target.database])('%j holds no parameter', async (column) => {
    const [[first, , last]] = await texts(`SELECT 'why?', ${column}, ? -- or?`, ['bound']);
    expect([first, last]).toEqual(['why?', 'bound']);
  });

  test('70,000 parameters are refused, naming the limit', async () => {
    const params = Array(70_000).fill(1);
    const running = conn.run(`SELECT 1 WHERE 1 IN (${params.map(() => '?')})`, params);
    await expect(running).rejects.toMatchObject({ kind: 'misuse' });
    expect((await running.catch((error) => error.message)).replaceAll(',', '')).toContain(
      `${conn.dialect.maxParameters}`,
    );
  });

  test('a bulk insert of 70,000 values is split', async () => {
    const names = [...'abcdefg'];
    const Wide = defineTable('wide', Object.fromEntries(names.map((name) => [name, t.int])));
    await conn.run(`CREATE TABLE wide (${names.map((name) => `${name} BIGINT`)})`);
    const rows = Array.from({ length: 10_000 }, (_, n) => Object.fromEntries(names.map((name) => [name, n])));
    await bulkInsert(conn, Wide, rows);
    expect(await texts('SELECT COUNT(*), SUM(g) FROM wide')).toEqual([['10000', '49995000']]);
  });

  test('a script with a byte-order mark, CRLF, a trigger body and its own transaction runs', async () => {
    const script = `\ufeffCREATE TABLE source (n INTEGER);\nCREATE TABLE log (n INTEGER);\n${TRIGGERS[target.database]}
        BEGIN;\nINSERT INTO source VALUES (4);\nCOMMIT;\n`;
    await conn.runRaw(script.replaceAll('\n', '\r\n'));
    expect(await texts('SELECT n FROM log ORDER BY n')).toEqual([['-4'], ['4']]);
  });

  test.each([
    ['the same connection', async () => conn],
    ['another connection', () => database.connect()],
  ])('a cached statement sees columns changed by %s', async (_, connect) => {
    await conn.runRaw(
      'DROP TABLE IF EXISTS grown; CREATE TABLE grown (a INTEGER, b INTEGER); INSERT INTO grown VALUES (1, 2)',
    );
    const text = 'SELECT * FROM grown WHERE a = ?';
    for (let round = 0; round < 3; round++) await query(conn, text, { b: t.int }, { params: [1] });
    await conn.commit();
    const migrator = await connect();
    await migrator.runRaw("ALTER TABLE grown DROP COLUMN b; ALTER TABLE grown ADD c VARCHAR(9) DEFAULT 'new'");
    await migrator.commit();
    expect(await query(conn, text, { c: t.string }, { params: [1] })).toEqual([{ c: 'new' }]);
  });
});
