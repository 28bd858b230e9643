import { type IConnection, type SqlParams, stream } from 'hdbc';
import { engines, payloads, upTo, useFreshDatabase } from './engines';

async function namesOf(conn: IConnection, sql: string, params: SqlParams = []) {
  await using statement = await conn.prepare(sql);
  await statement.execute(params);
  return await statement.getColumnNames();
}

const ITEMS = `CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO item VALUES (1, 'a'), (2, 'b'), (3, 'c');`;

describe.each(engines)('statements on $name', (target) => {
  const db = useFreshDatabase(target);

  test.each([
    [`SELECT 'a' AS name, 1`, ['name', '1']],
    ['SELECT 1 AS v, 2 AS v, 3 AS V, 4 AS v, 5 AS v, 6 AS v, 7 AS v', ['v', 'v', 'V', 'v', 'v', 'v', 'v']],
    ['SELECT 1 AS v, 2 AS "v:1"', ['v', 'v:1']],
    ['SELECT 1 AS __proto__, 2 AS constructor, 3 AS __proto__', ['__proto__', 'constructor', '__proto__']],
    ['SELECT * FROM item a JOIN item b ON 0', ['id', 'name', 'id', 'name']],
    ['SELECT max("id"), item.name FROM item', ['max("id")', 'name']],
    ['VALUES (1, 2)', ['column1', 'column2']],
    ['SELECT 1 AS "a`b", 2 AS "", 3 AS "x""y"', ['a`b', '', 'x"y']],
    ['DELETE FROM item WHERE 0 RETURNING *, id + 1, id AS "0"', ['id', 'name', 'id + 1', '0']],
    ['PRAGMA index_list(item)', ['seq', 'name', 'unique', 'origin', 'partial']],
    ['EXPLAIN QUERY PLAN SELECT * FROM item', ['id', 'parent', 'notused', 'detail']],
  ])('names the columns of %s', async (sql, names) => {
    expect(await namesOf(await db.connectWith(ITEMS), sql)).toEqual(names);
  });

  test.each<[string, SqlParams, unknown[][]]>([
    ['SELECT id FROM item ORDER BY name DESC', [], [[3n], [2n], [1n]]],
    ['SELECT id FROM item ORDER BY id DESC LIMIT ? OFFSET ?', [3_000_000_000, 2], [[1n]]],
    ['WITH hdbc(c0) AS (SELECT ?) SELECT c0, c0 + 1 FROM hdbc -- a comment', [4], [[4n, 5n]]],
    [
      `UPDATE OR ABORT main.item SET name = 'z' WHERE id > 1 RETURNING id * ? AS x, name y`,
      [2],
      [
        [4n, 'z'],
        [6n, 'z'],
      ],
    ],
    [`WITH replace(n) AS (SELECT 9) REPLACE INTO item SELECT n, 'r' FROM replace RETURNING *`, [], [[9n, 'r']]],
    [
      `INSERT INTO item VALUES (1, ?) ON CONFLICT DO UPDATE SET name = excluded.name RETURNING "item"."name", 'x'`,
      ['u'],
      [['u', 'x']],
    ],
    [
      'DELETE FROM item WHERE id < 3 RETURNING (SELECT item.id + 10), max(id, 2)',
      [],
      [
        [11n, 2n],
        [12n, 2n],
      ],
    ],
    ['PRAGMA foreign_keys', [], [[1n]]],
    [`SELECT name COLLATE NOCASE AS n FROM item EXCEPT SELECT 'B' ORDER BY n DESC`, [], [['c'], ['a']]],
    ['WITH two(n) AS (VALUES (2)) VALUES (1), (2), (3) INTERSECT SELECT n FROM two', [], [[2n]]],
  ])('gives the rows of %s', async (sql, params, rows) => {
    expect(await payloads(await db.connectWith(ITEMS), sql, params)).toEqual(rows);
  });

  test.each([
    ['SELECT "nmae" FROM item', 'undefinedColumn'],
    ['DELETE FROM item WHERE "nmae" = "nmae"', 'undefinedColumn'],
    ['INSERT INTO item (nmae) VALUES (1)', 'undefinedColumn'],
    ['SELECT * FROM "UNIQUE constraint failed"', 'undefinedTable'],
    ['DROP VIEW absent', 'undefinedTable'],
    ['SELECT FROM item', 'syntax'],
    ['SELECT 1 +', 'syntax'],
    ['DELETE FROM item RETURNING', 'syntax'],
    ['SELECT ??', 'syntax'],
    [`INSERT INTO item VALUES (1, 'again')`, 'unique'],
    ['SELECT abs(-9223372036854775807 - id) FROM item', 'other'],
  ])('%s fails as %s, and the transaction goes on', async (sql, kind) => {
    const conn = await db.connectWith(ITEMS);
    await conn.run(`INSERT INTO item VALUES (4, 'd')`);
    await expect(conn.run(sql)).rejects.toMatchObject({ name: 'SqlError', kind });
    await conn.commit();
    expect(await payloads(conn, 'SELECT count(*) FROM item')).toEqual([[4n]]);
  });

  test("reports SQLite's message and primary code", async () => {
    const conn = await db.connectWith(ITEMS);
    await expect(conn.run(`INSERT INTO item VALUES (1, 'again')`)).rejects.toMatchObject({
      seErrorMsg: 'UNIQUE constraint failed: item.id',
      seNativeError: 19,
    });
  });

  test('counts only the rows that the statement itself changed', async () => {
    const conn = await db.connectWith(`${ITEMS} CREATE TABLE log (id);
      CREATE TRIGGER logged AFTER UPDATE ON item BEGIN INSERT INTO log VALUES (new.id), (new.id); END`);
    const counts = [
      [`UPDATE item SET name = 'x'`, 3],
      ['CREATE TABLE other (id)', 0],
      [`UPDATE item SET name = 'y' WHERE id > 1 RETURNING id`, 2],
      ['SELECT * FROM item', 0],
      [`INSERT OR IGNORE INTO item VALUES (1, 'z')`, 0],
      ['DELETE FROM log', 10],
      ['DROP TABLE item', 0],
    ] as const;
    for (const [sql, count] of counts) expect([sql, await conn.run(sql)]).toEqual([sql, count]);
  });

  test('a PRAGMA takes effect each time that it is executed, and not before', async () => {
    const conn = await db.connect({ autoCommit: true });
    const turnOff = await conn.prepare('PRAGMA foreign_keys(OFF)');
    for (let round = 0; round < 2; round++) {
      expect(await payloads(conn, 'PRAGMA foreign_keys')).toEqual([[1n]]);
      await turnOff.execute();
      expect(await payloads(conn, 'PRAGMA foreign_keys')).toEqual([[0n]]);
      await conn.run('PRAGMA foreign_keys = ON');
    }
  });

  describe.each([true, false])("after another connection's ALTER TABLE, with autoCommit %p", (autoCommit) => {
    test.each([
      ['ALTER TABLE item RENAME name TO title', ['id', 'title']],
      ['ALTER TABLE item ADD size', ['id', 'name', 'size']],
      ['ALTER TABLE item DROP name', ['id']],
    ])('%s shows in the columns', async (change, names) => {
      const conn = await db.connectWith(ITEMS, { autoCommit });
      const cached = ['SELECT * FROM item', 'SELECT * FROM item WHERE 0', 'UPDATE item SET id = id RETURNING *'];
      const whole = 'SELECT item.* FROM item WHERE id = 1';
      for (const sql of [...cached, ...cached]) await namesOf(conn, sql);
      for (const sql of [whole, whole]) await payloads(conn, sql);
      await conn.commit();
      await db.connectWith(change);
      for (const sql of cached) expect(await namesOf(conn, sql)).toEqual(names);
      expect(await payloads(conn, whole)).toEqual([[1n, 'a', null].slice(0, names.length)]);
      expect(await namesOf(conn, whole)).toEqual(names);
    });
  });

  test("RETURNING outlives another connection's renaming of a column that it does not use", async () => {
    const conn = await db.connectWith(ITEMS, { autoCommit: true });
    const update = () =>
      payloads(conn, `UPDATE item SET name = name || '+' WHERE name LIKE 'a%' RETURNING upper(name)`);
    expect(await update()).toEqual([['A+']]);
    await db.connectWith('ALTER TABLE item RENAME id TO number');
    expect(await update()).toEqual([['A++']]);
  });

  test.each(['DROP size', 'RENAME size TO weight', 'ADD name'])(
    "ALTER TABLE %s works right after another connection's change",
    async (change) => {
      const conn = await db.connectWith(ITEMS);
      await db.connectWith('ALTER TABLE item RENAME name TO size');
      expect(await conn.run(`ALTER TABLE item ${change}`)).toBe(0);
    },
  );

  test('a cursor reads no further than it is asked to', async () => {
    const conn = await db.connect();
    let last;
    for await (const [n] of stream(conn, `${upTo('9e18')} SELECT n FROM counter`)) if ((last = n.value) === 500n) break;
    expect(last).toBe(500n);
    expect(await payloads(conn, 'SELECT 1')).toEqual([[1n]]);
  });

  test('one statement serves two cursors and a plain call at once, again and again', async () => {
    const conn = await db.connect();
    const sql = `${upTo(150)} SELECT n FROM counter`;
    for (let round = 0; round < 2; round++) {
      const [first, second] = [await conn.prepare(sql), await conn.prepare(sql)];
      await first.execute();
      await second.execute();
      expect(await payloads(conn, sql)).toHaveLength(150);
      await conn.runRaw(`${sql}; PRAGMA user_version`);
      for (const statement of [first, second]) {
        let sum = 0n;
        for await (const [n] of statement) sum += n.value as bigint;
        expect(sum).toBe(11325n);
      }
    }
  });

  test('a stream does not see the rows that its own loop inserts', async () => {
    const conn = await db.connectWith(`CREATE TABLE item (n); ${upTo(100)} INSERT INTO item SELECT n FROM counter`);
    for await (const [n] of stream(conn, 'SELECT n FROM item')) await conn.run('INSERT INTO item VALUES (?)', [n]);
    expect(await payloads(conn, 'SELECT count(*) FROM item')).toEqual([[200n]]);
  });

  test('disconnecting with a cursor open frees the file', async () => {
    const conn = await db.connectWith(`CREATE TABLE item (n); ${upTo(500)} INSERT INTO item SELECT n FROM counter`);
    await (await conn.prepare('SELECT n FROM item')).execute();
    await conn.disconnect();
    const other = await db.connect({ busyTimeout: 0, autoCommit: true });
    expect(await other.run('DELETE FROM item')).toBe(500);
  });
});
