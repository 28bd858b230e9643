import { ConnWrapper, createPool, quickQuery, stream, t, withResource, withTransaction } from 'hdbc';
import type { IConnection, Pool, PoolOptions } from 'hdbc';
import { failure, fillNumbers, latch, numbers, sleep, until, warningsOf } from '../../support/probes';
import { connectTarget, targets, useDatabase } from '../../support/targets';

describe.each(targets)('$name', (target) => {
  const database = useDatabase(target);
  let observer: IConnection;
  let pool: Pool;
  let opened: IConnection[];
  const committed = () => numbers(observer, 'SELECT n FROM item ORDER BY n');
  const open = (options: PoolOptions, wrap = (conn: IConnection) => conn) => {
    opened = [];
    pool = createPool(async () => wrap(opened[opened.push(await database.connect()) - 1]), options);
  };

  beforeAll(async () => {
    observer = await database.connect({ autoCommit: true });
    await observer.run('CREATE TABLE item (n INTEGER PRIMARY KEY)');
    await fillNumbers(observer, 'many', 3000);
  });
  beforeEach(() => observer.run('DELETE FROM item'));
  afterEach(() => pool.close());

  test.each([
    ['its own connections', undefined],
    ['decorated connections', (conn: IConnection) => new ConnWrapper(conn)],
  ])('a single statement commits by itself on %s', async (_, wrap) => {
    open({ max: 2 }, wrap);
    await Promise.all([1, 2, 3].map((n) => pool.run('INSERT INTO item VALUES (?)', [n])));
    await quickQuery(pool, 'INSERT INTO item VALUES (4)');
    expect(await committed()).toEqual([1, 2, 3, 4]);
    expect(await pool.getTables()).toEqual(['item', 'many']);
  });

  test('a pool of one, used inside its own block, joins the transaction', async () => {
    open({ max: 1 });
    const block = withTransaction(pool, async () => {
      await pool.run('INSERT INTO item VALUES (1)');
      await withTransaction(pool, () => withResource(pool, (conn) => conn.run('INSERT INTO item VALUES (2)')));
      for await (const { n } of stream(pool, 'SELECT count(*) AS n FROM item', { n: t.int }))
        throw new Error(`saw ${n}`);
    });
    await expect(block).rejects.toThrow('saw 2');
    expect(await committed()).toEqual([]);
  });

  test('withResource discards what was not committed, with a warning, and takes the connection back', async () => {
    open({ max: 1 });
    let leaked!: IConnection;
    const lend = () =>
      withResource(pool, async (conn) => {
        await (leaked = conn).run('INSERT INTO item VALUES (1)');
        await conn.commit();
        await conn.run('INSERT INTO item VALUES (2)');
      });
    expect(await warningsOf(lend)).toEqual([expect.stringMatching(/uncommitted/)]);
    await expect(leaked.commit()).rejects.toThrow(/gone back to its pool/);
    expect(await numbers(pool, 'SELECT n FROM item')).toEqual([1]);
  });

  test('the next borrower gets a clean connection after a failure and an open cursor', async () => {
    open({ max: 1 });
    await withResource(pool, async (conn) => {
      await (await conn.prepare('SELECT n FROM many')).execute();
      await failure(conn.run('SELECT * FROM missing'));
    });
    await observer.run('INSERT INTO item VALUES (1)');
    await pool.run('INSERT INTO item VALUES (2)');
    expect([await committed(), opened.length]).toEqual([[1, 2], 1]);
  });

  test('serves waiters in order, counts them, and drains on close', async () => {
    open({ max: 1 });
    const [held, order] = [latch(), [] as number[]];
    const calls = [0, 1, 2, 3].map((n) => withResource(pool, () => (order.push(n), held.opened)));
    await until(() => order.length > 0);
    expect(pool.counts).toEqual({ idle: 0, inUse: 1, connecting: 0, waiting: 3 });
    const closed = pool.close();
    await expect(pool.run('SELECT 1')).rejects.toThrow(/pool is closed/);
    held.open();
    await closed;
    expect(order).toEqual([0, 1, 2, 3]);
    await Promise.all(calls);
    await expect(opened[0].commit()).rejects.toThrow(/closed/);
  });

  test('a wait ends with the timeout of the pool or of the call, and costs no slot', async () => {
    open({ max: 1, acquireTimeout: 1500 });
    await withResource(pool, async () => {
      const [own, ofPool] = await Promise.all(
        [{ timeout: 20 }, {}].map((options) => failure(pool.run('DELETE FROM many', [], options))),
      );
      expect(own).toMatchObject({ kind: 'timeout', message: expect.stringMatching(/20 ms/) });
      expect(ofPool).toMatchObject({
        kind: 'timeout',
        message: expect.stringMatching(/1 of 1 in use.*acquireTimeout/),
      });
    });
    expect(await numbers(pool, 'SELECT count(*) FROM many')).toEqual([3000]);
  });

  test('closes idle connections and replaces old and closed ones', async () => {
    open({ max: 1, idleTimeout: 20 });
    await pool.run('SELECT 1');
    await until(() => pool.counts.idle === 0);
    await pool.close();
    open({ max: 1, lifetimeTimeout: 1 });
    await withResource(pool, () => sleep(5));
    await withResource(pool, (conn) => conn.disconnect());
    await pool.run('SELECT 1');
    expect(opened).toHaveLength(3);
  });

  test('a failure to connect or to begin reaches the caller and frees the slot', async () => {
    let attempts = 0;
    pool = createPool(
      async () => {
        if (attempts++ === 0) throw new Error('not yet');
        const conn = await database.connect();
        if (attempts === 2)
          jest.spyOn(conn.dialect!.transactions, 'begin').mockReturnValueOnce(['BEGIN NONSENSE HERE']);
        return conn;
      },
      { max: 1 },
    );
    await expect(pool.run('SELECT 1')).rejects.toThrow('not yet');
    expect(await failure(withTransaction(pool, (tx) => tx.run('INSERT INTO item VALUES (1)')))).toMatchObject({
      kind: 'syntax',
    });
    jest.restoreAllMocks();
    await withTransaction(pool, (tx) => tx.run('INSERT INTO item VALUES (2)'));
    expect(await committed()).toEqual([2]);
  });

  test('leaving a stream early gives its connection back', async () => {
    open({ max: 1 });
    for await (const row of stream(pool, 'SELECT n FROM many')) if (row) break;
    expect(pool.counts).toMatchObject({ idle: 1, inUse: 0 });
  });

  if (target.database === 'sqlite' && !target.name.startsWith('odbc')) {
    test('a database in memory is refused for a clone or a pool, except a pool of one, which keeps it', async () => {
      const connect = () => connectTarget(target.name, ':memory:');
      pool = createPool(connect);
      await expect(pool.run('SELECT 1')).rejects.toThrow(/in memory.*max: 1/);
      await pool.close();
      pool = createPool(connect, { max: 1, idleTimeout: 5, lifetimeTimeout: 5 });
      await fillNumbers(pool, 'kept', 1);
      await sleep(40);
      expect(await numbers(pool, 'SELECT n FROM kept')).toEqual([1]);
      await expect(withResource(pool, (conn) => conn.clone())).rejects.toThrow(/in memory/);
    });
  }
});
