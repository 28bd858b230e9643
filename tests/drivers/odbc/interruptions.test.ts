import { setTimeout as sleep } from 'node:timers/promises';
import { createPool, type IConnection, quickQuery, stream, withTransaction } from 'hdbc';
import { describeOdbc, numbers } from './odbc-targets';

const ENDLESS = {
  postgresql: 'SELECT pg_sleep(50)',
  mariadb: 'SELECT SLEEP(50)',
  sqlite: `SELECT count(*) FROM (${numbers(1e12)})`,
};
const KILL = {
  postgresql: ['SELECT pg_backend_pid()', 'SELECT pg_terminate_backend(%, 5000)'],
  mariadb: ['SELECT CONNECTION_ID()', 'KILL %'],
};

describeOdbc('all', (odbc) => {
  const endless = ENDLESS[odbc.target.database];

  test('a timeout and a signal stop the statement, and spare the next one', async () => {
    await expect(quickQuery(odbc.conn, endless, [], { timeout: 50 })).rejects.toMatchObject({ kind: 'timeout' });
    await expect(quickQuery(odbc.conn, endless, [], { signal: AbortSignal.timeout(50) })).rejects.toHaveProperty(
      'kind',
    );
    expect(await odbc.values(numbers(3))).toHaveLength(3);
  });

  test('a timeout at any moment gives the whole result or none', async () => {
    for (let timeout = 1; timeout < 30; timeout += 2) {
      const outcome = await quickQuery(odbc.conn, numbers(5000), [], { timeout }).then(
        (rows) => rows.length,
        (error) => error.kind,
      );
      expect([5000, 'timeout']).toContain(outcome);
    }
  });
});

describeOdbc(['postgresql', 'mariadb'], (odbc) => {
  const database = odbc.target.database as keyof typeof KILL;
  const connections = (count: number) => Promise.all(Array.from({ length: count }, () => odbc.database.connect()));
  const killer = async (conn: IConnection) => {
    const [[{ value }]] = await quickQuery(conn, KILL[database][0]);
    return () => odbc.conn.run(KILL[database][1].replace('%', String(value)));
  };
  const bump = (conn: IConnection, k: number) => conn.run('UPDATE hot SET n = n + 1 WHERE k = ?', [k]);

  beforeEach(async () => {
    await odbc.table('hot', 'k INT PRIMARY KEY, n INT');
    await odbc.conn.run('INSERT INTO hot VALUES (0, 0), (1, 0)');
  });

  test('after the server ends the session, calls reject and nothing goes on outside the transaction', async () => {
    const [conn] = await connections(1);
    await bump(conn, 0);
    await (
      await killer(conn)
    )();
    await expect(bump(conn, 1)).rejects.toMatchObject({ kind: 'connection' });
    await expect(conn.commit()).rejects.toMatchObject({ kind: 'connection' });
    await conn.disconnect();
    expect(await odbc.values('SELECT n FROM hot')).toEqual([[0], [0]]);
  });

  test('a session that ends during a statement rejects it', async () => {
    const [conn] = await connections(1);
    const kill = await killer(conn);
    const outcome = quickQuery(conn, ENDLESS[database]).catch((error) => error.kind);
    await sleep(50);
    await kill();
    expect(await outcome).toBe('connection');
  });

  test('a lost connection with an open stream can be closed', async () => {
    const [conn] = await connections(1);
    const kill = await killer(conn);
    const rows = stream(conn, numbers(30_000));
    await rows.next();
    await kill();
    await expect(bump(conn, 0)).rejects.toMatchObject({ kind: 'connection' });
    await conn.disconnect();
    await rows.return?.();
  });

  test('more waiters for a row than there are threads let its holder go on', async () => {
    const pool = createPool(() => odbc.database.connect(), { max: 8 });
    const block = () =>
      withTransaction(pool, (tx) =>
        bump(tx, 0)
          .then(() => sleep(2))
          .then(() => bump(tx, 1)),
      );
    await Promise.all(Array.from({ length: 24 }, block));
    await pool.close();
    expect(await odbc.values('SELECT n FROM hot')).toEqual([[24], [24]]);
  });

  test('a call that waits for a thread can time out', async () => {
    const [holder, late, ...waiters] = await connections(6);
    await bump(holder, 0);
    const waits = waiters.map((conn) => withTransaction(conn, (tx) => bump(tx, 0)));
    await sleep(200);
    await expect(late.run('UPDATE hot SET n = 9', [], { timeout: 20 })).rejects.toMatchObject({ kind: 'timeout' });
    await holder.commit();
    await Promise.all(waits);
    await late.rollback();
    expect(await odbc.values('SELECT n FROM hot ORDER BY k')).toEqual([[5], [0]]);
  });

  test('when transactions that hold locks take every thread, one gives way', async () => {
    const [holder, ...waiters] = await connections(Number(process.env.UV_THREADPOOL_SIZE ?? 4) + 1);
    await bump(holder, 0);
    for (const conn of waiters) await bump(conn, 9);
    const outcomes = waiters.map((conn) =>
      bump(conn, 0).then(
        () => conn.commit(),
        (error) => conn.rollback().then(() => error.message),
      ),
    );
    await sleep(300);
    await holder.commit();
    expect((await Promise.all(outcomes)).filter(Boolean)).toEqual([expect.stringContaining('UV_THREADPOOL_SIZE')]);
  });
});
