import * as hdbc from 'hdbc';
import { query, queryMaybe, queryOne, sql, SqlError, stream, t, withTransaction, type IConnection } from 'hdbc';
import { failure, fillNumbers, numbers } from '../../support/probes';
import { runExample } from '../../support/run-example';
import { targets, useDatabase } from '../../support/targets';

const COUNT = 5000;
const ALL = 'SELECT n FROM many ORDER BY n';

describe.each(targets)('$name', (target) => {
  const database = useDatabase(target);
  let conn: IConnection;

  beforeAll(async () => {
    conn = await database.connect({ autoCommit: true });
    await fillNumbers(conn, 'many', COUNT);
    await conn.run('CREATE TABLE note (id INTEGER PRIMARY KEY, body VARCHAR(20))');
  });

  test('reads a shape by name, in any order or case, with parameters in a template or the options', async () => {
    expect(
      await query(conn, sql`SELECT n AS myId, 'x' AS extra, NULL AS no FROM many WHERE n = ${2}`, {
        no: t.nullable(t.int),
        myId: t.int,
      }),
    ).toEqual([{ no: null, myId: 2 }]);
    for (const converter of [t.int, t.string, t.int64]) {
      expect(await queryOne(conn, 'SELECT n FROM many WHERE n = ?', { n: converter }, { params: [3] })).toEqual({
        n: converter.fromSql(hdbc.toSql(3)),
      });
    }
    expect(await queryMaybe(conn, 'SELECT n FROM many WHERE n < 0', { n: t.int })).toBeNull();
  });

  test.each([
    [
      () => query(conn, 'SELECT n FROM many WHERE n < 0', { m: t.int }),
      /column "m" is not in the result, which has "n"/,
    ],
    [() => query(conn, 'SELECT 1 AS n, 2 AS n', { n: t.int }), /column "n" is in the result 2 times/],
    [
      () => query(conn, 'SELECT NULLIF(n, 12) AS m FROM many ORDER BY n', { m: t.int }),
      /column "m" \(row 12\).*t\.nullable/,
    ],
    [() => query(conn, ALL, { n: t.json as never }), /"n" is not a converter/],
    [() => query(conn, ALL, { n: t.int }, [1] as never), /params/],
    [() => queryOne(conn, 'SELECT n FROM many WHERE n < 0', { n: t.int }), /no row.*queryMaybe/],
    [() => queryMaybe(conn, 'SELECT n FROM many WHERE n < 3', { n: t.int }), /2 rows/],
    [() => hdbc.quickQuery(conn, sql`SELECT ${1}`, [2]), /its own parameters/],
    [() => hdbc.quickQuery(Promise.resolve(conn) as never, ALL), /await the connect call/],
  ])('refusal %# says what is wrong', (call, message) => expect(call()).rejects.toThrow(message));

  test('the fetch functions give pairs, maps and strings', async () => {
    await hdbc.sRun(conn, 'INSERT INTO note VALUES (?, ?)', ['1', 'a']);
    await hdbc.sExecuteMany(await conn.prepare('INSERT INTO note VALUES (?, ?)'), [['2', null]]);
    const statement = await conn.prepare(sql`SELECT body AS ${sql.id('Body')} FROM note WHERE id >= ? ORDER BY id`);
    const [first, second] = [
      ['body', hdbc.SqlString('a')],
      ['body', hdbc.SqlNull],
    ] as const;
    const fetches = [
      [hdbc.fetchRowAL, [first], hdbc.fetchAllRowsAL, [[second]]],
      [hdbc.fetchRowMap, new Map([first]), hdbc.fetchAllRowsMap, [new Map([second])]],
      [hdbc.sFetchRow, ['a'], hdbc.sFetchAllRows, [[null]]],
    ] as const;
    for (const [one, row, all, rest] of fetches) {
      await hdbc.sExecute(statement, ['1']);
      expect([await one(statement), await all(statement), await one(statement)]).toEqual([row, rest, null]);
    }
    expect(await statement.getColumnNames()).toEqual(['Body']);
    const twice = await conn.prepare('SELECT 1 AS v, 2 AS v');
    await twice.execute();
    await expect(hdbc.fetchRowMap(twice)).rejects.toThrow(/"v" is in the result twice/);
  });

  test('a stream reads a snapshot while its own table is written, and each write is committed at once', async () => {
    const [own, observer] = [await database.connect({ autoCommit: true }), conn];
    await fillNumbers(own, 'growing', 3000);
    let count = 0;
    for await (const { n } of stream(own, 'SELECT n FROM growing ORDER BY n', { n: t.int })) {
      expect(n).toBe(++count);
      if (n % 1000 !== 1) continue;
      await own.run('INSERT INTO growing VALUES (?)', [n + 10_000]);
      expect(await numbers(observer, 'SELECT max(n) FROM growing')).toEqual([n + 10_000]);
    }
    expect(count).toBe(3000);
  });

  test('a stream survives blocks that commit and fail inside its loop', async () => {
    const own = await database.connect();
    let count = 0;
    for await (const [n] of stream(own, ALL)) {
      expect(Number(n.value)).toBe(++count);
      if (count === 1) await failure(withTransaction(own, (tx) => tx.run('SELECT * FROM missing')));
      if (count === 100) await withTransaction(own, (tx) => tx.run('DELETE FROM note'));
    }
    expect(count).toBe(COUNT);
  });

  test('a stream gives the rows before one that it cannot read, then names it', async () => {
    let count = 0;
    const read = async () => {
      for await (const { m } of stream(conn, 'SELECT NULLIF(n, 3001) AS m FROM many ORDER BY n', { m: t.int }))
        count = m;
    };
    await expect(read()).rejects.toThrow(/column "m" \(row 3001\)/);
    expect(count).toBe(3000);
  });

  test('a signal stops a stream at the next row', async () => {
    const controller = new AbortController();
    const rows = stream(conn, ALL, { n: t.int }, { signal: controller.signal });
    await rows.next();
    controller.abort();
    expect(await failure(rows.next())).toMatchObject({ kind: 'cancelled' });
  });

  test('rows asked for at once come in order', async () => {
    const rows = stream(conn, ALL, { n: t.int });
    const results = await Promise.all(Array.from({ length: 200 }, () => rows.next()));
    await rows.return!();
    expect(results.map(({ value }) => value.n)).toEqual(Array.from({ length: 200 }, (_, at) => at + 1));
  });

  test('a stream that outlives its block fails rather than ends early', async () => {
    const rows = await withTransaction(conn, async (tx) => {
      const started = stream(tx, ALL);
      await started.next();
      return started;
    });
    let count = 1;
    const outcome = await (async () => {
      for await (const row of rows) count += row.length;
    })().catch((error) => error.message);
    // A driver without cursors has read every row already.
    expect(outcome ?? count).toEqual(
      outcome === undefined ? COUNT : expect.stringMatching(/block that opened the query ended/),
    );
  });

  if (!target.name.startsWith('odbc')) {
    test.each([[[]], [['--disallow-code-generation-from-strings']]])(
      'column names are only data, with the flags %j',
      async (nodeArgs) => {
        const { stdout } = await runExample('tests/lib/query/odd-names.ts', [target.name, database.address], {
          nodeArgs,
        });
        expect(JSON.parse(stdout)).toEqual({
          entries: [
            ['__proto__', 0],
            ['"}); throw 1; //', 1],
            ['\\\u2028${x}', 2],
            ['constructor', 3],
          ],
          error: expect.stringMatching(/^column "n" \(row 1\)/),
        });
      },
    );
  }
});

test('the error functions catch a SqlError and nothing else', async () => {
  const fields = { seState: '23505', seNativeError: 7, seErrorMsg: 'twice' };
  const other = new Error('other');
  expect(
    await hdbc.catchSql(
      () => hdbc.throwSqlError(fields),
      ({ kind }) => kind,
    ),
  ).toBe('unique');
  expect(await hdbc.handleSql(() => 0, Promise.resolve(1))).toBe(1);
  await expect(hdbc.catchSql(Promise.reject(other), () => 0)).rejects.toBe(other);
  const plain = await failure(hdbc.handleSqlError(() => hdbc.throwSqlError(fields)));
  expect([plain.message, hdbc.sqlExceptions(plain)]).toEqual(['SQL error: twice (state 23505, code 7)', null]);
  expect(hdbc.sqlExceptions(plain.cause)).toBeInstanceOf(SqlError);
});
