import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { createPool, sql, t, type IConnection, type Pool } from 'hdbc';
import {
  doQuery,
  execDDL,
  execDML,
  resultSets,
  stop,
  withBoundStatement,
  withCursor,
  withPreparedStatement,
  withSession,
} from 'hdbc/enumerator';
import { failure, fillNumbers, sleep } from '../../support/probes';
import { ROOT } from '../../support/run-example';
import { targets, useDatabase } from '../../support/targets';

const shape = { n: t.int };
const ALL = 'SELECT n FROM many ORDER BY n';
const sum = (total: number, { n }: { n: number }) => total + n;

describe.each(targets)('$name', (target) => {
  const database = useDatabase(target);
  let conn: IConnection;
  let pool: Pool;

  beforeAll(async () => {
    conn = await database.connect({ autoCommit: true });
    pool = createPool(() => database.connect(), { max: 1 });
    await fillNumbers(conn, 'many', 3000);
  });
  afterAll(() => pool.close());

  test('folds from the left with a sync or an async step, until it stops', async () => {
    expect(await doQuery(conn, ALL, shape, sum, 0)).toBe(4_501_500);
    const step = async (seen: number[], { n }: { n: number }) => (await sleep(0), n > 3 ? stop(seen) : [...seen, n]);
    expect(await doQuery(conn, ALL, shape, step, [])).toEqual([1, 2, 3]);
  });

  test.each([false, true])('folds nest, on one statement too, with autoCommit %s', (autoCommit) =>
    withSession(
      () => database.connect({ autoCommit }),
      async (session) => {
        const upTo = (limit: number) => sql`SELECT n FROM many WHERE n <= ${limit} ORDER BY n`;
        const step = async (total: number, { n }: { n: number }) =>
          n % 100 ? total : doQuery(session, upTo(n), shape, sum, total);
        expect(await doQuery(session, upTo(300), shape, step, 0)).toBe(5050 + 20_100 + 45_150);
      },
    ),
  );

  test.each([
    ['a stop', () => doQuery(pool, ALL, shape, () => stop(0), 0), 0],
    ['a failed step', () => doQuery(pool, ALL, shape, () => Promise.reject(new Error('step')), 0), /step/],
    [
      'a NULL',
      () => doQuery(pool, 'SELECT NULLIF(many.n, 70) AS n FROM many ORDER BY many.n', shape, sum, 0),
      /column "n" \(row 70\)/,
    ],
    ['bad SQL', () => doQuery(pool, 'SELECT n FROM missing', shape, sum, 0), /missing/],
    ['a cursor left midway', () => withCursor(pool, ALL, shape, (cursor) => cursor.current().n), 1],
    ['a failed session', () => withSession(pool, () => Promise.reject(new Error('session'))), /session/],
  ])('releases the cursor and the connection after %s', async (_, run, outcome) => {
    if (typeof outcome === 'number') expect(await run()).toBe(outcome);
    else await expect(run()).rejects.toThrow(outcome);
    expect(pool.counts.inUse).toBe(0);
    await conn.runRaw(
      'CREATE INDEX probe ON many (n); DROP INDEX probe' + (target.database === 'mariadb' ? ' ON many' : ''),
    );
  });

  test('a cursor steps to the end, fails past it, and is refused after its block', async () => {
    const escaped = await withCursor(conn, 'SELECT n FROM many WHERE n < 3 ORDER BY n', shape, async (cursor) => {
      const seen = [];
      for (; !cursor.isEOF(); await cursor.next()) seen.push(cursor.current().n);
      expect(seen).toEqual([1, 2]);
      expect(() => cursor.current()).toThrow(/past its last row/);
      await expect(cursor.next()).rejects.toThrow(/past its last row/);
      return cursor;
    });
    expect(() => escaped.isEOF()).toThrow(/closed/);
    expect(await withCursor(conn, 'SELECT n FROM many WHERE n < 0', shape, (cursor) => cursor.isEOF())).toBe(true);
  });

  test('prepared and bound statements work inside their blocks only', async () => {
    await execDDL(pool, 'CREATE TABLE item (n INTEGER)');
    const escaped = await withPreparedStatement(pool, 'INSERT INTO item VALUES (?)', async (prepared) => {
      for (const n of [5, 6]) expect(await withBoundStatement(prepared, [n], (bound) => execDML(pool, bound))).toBe(1);
      await expect(withBoundStatement(prepared, [], () => 0)).rejects.toThrow(/1 placeholder but got 0/);
      await expect(execDML(pool, await withBoundStatement(prepared, [7], (bound) => bound))).rejects.toThrow(
        /released/,
      );
      return prepared;
    });
    await expect(withBoundStatement(escaped, [8], () => 0)).rejects.toThrow(/released/);
    const total = withPreparedStatement(conn, 'SELECT n FROM item WHERE n > ?', (prepared) =>
      withBoundStatement(prepared, [0], (bound) => doQuery(conn, bound, shape, sum, 0)),
    );
    expect(await total).toBe(11);
  });

  test('withSession disconnects when its block fails', async () => {
    let used!: IConnection;
    await failure(
      withSession(
        () => database.connect(),
        (session) => (used = session).run('SELECT * FROM missing'),
      ),
    );
    await expect(used.rollback()).rejects.toThrow(/closed/);
  });

  test('a query is one result set', async () => {
    const sets = await resultSets(pool, 'SELECT n FROM many WHERE n = ?', { params: [2] });
    expect(sets.map((set) => [set.columns, set.rows(shape)])).toEqual([[['n'], [{ n: 2 }]]]);
  });

  if (target.name === 'pg') {
    test('the refcursors of a function are its result sets', async () => {
      await conn.runRaw(`CREATE FUNCTION two() RETURNS SETOF refcursor LANGUAGE plpgsql AS $$
        DECLARE a refcursor; b refcursor;
        BEGIN OPEN a FOR SELECT n FROM many; RETURN NEXT a; OPEN b FOR SELECT 'x' AS s; RETURN NEXT b; END $$`);
      const [first, second] = await resultSets(pool, 'SELECT * FROM two()');
      expect([await first.fold(shape, sum, 0), second.rows({ s: t.string })]).toEqual([4_501_500, [{ s: 'x' }]]);
    });
  }

  if (target.name === 'pg' || target.name === 'better-sqlite3' || target.name === 'node:sqlite') {
    test('folding ten million rows takes under 150 MB, and within 20% of what one million take', async () => {
      const peak = async (rows: number) => {
        const { stdout } = await promisify(execFile)(process.execPath, [
          // V8 sizes its young heap in steps of nearly 20%. The benchmark reports the peaks without these flags.
          ...['--min-semi-space-size=16', '--max-semi-space-size=16'],
          `${ROOT}/tests/bench/fold-memory.mjs`,
          target.name,
          database.address,
          String(rows),
        ]);
        return Number(stdout);
      };
      const [small, large] = [await peak(1e6), await peak(1e7)];
      expect(large).toBeLessThan(150);
      expect(large).toBeLessThan(small * 1.2);
    }, 300_000);
  }
});
