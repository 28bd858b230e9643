import { AsyncLocalStorage } from 'node:async_hooks';
import { ConnWrapper, SqlError, withTransaction, type IConnection } from 'hdbc';
import { failure, latch, numbers, sleep, warningsOf } from '../../support/probes';
import { targets, useDatabase } from '../../support/targets';

const insert = (db: IConnection, n: number) => db.run('INSERT INTO item VALUES (?)', [n]);
const failing =
  (error: unknown, ...values: number[]) =>
  async (tx: IConnection) => {
    for (const n of values) await insert(tx, n);
    await sleep(1);
    throw error;
  };
const undo = new Error('undo');

describe.each(targets)('$name', (target) => {
  const database = useDatabase(target);
  let observer: IConnection;
  let conn: IConnection;
  const committed = () => numbers(observer, 'SELECT n FROM item ORDER BY n');

  beforeAll(async () => {
    observer = await database.connect({ autoCommit: true });
    await observer.run('CREATE TABLE item (n INTEGER PRIMARY KEY)');
  });

  describe.each([false, true])('autoCommit %s', (autoCommit) => {
    beforeEach(async () => {
      await observer.run('DELETE FROM item');
      conn = await database.connect({ autoCommit });
    });
    afterEach(() => warningsOf(() => conn.disconnect()));

    test('commits a block that returns, and stores nothing of one that inserts, awaits and throws', async () => {
      expect(await withTransaction(conn, (tx) => insert(tx, 1))).toBe(1);
      await expect(withTransaction(conn, failing(undo, 2))).rejects.toBe(undo);
      expect(await committed()).toEqual([1]);
    });

    test('runs blocks started together one after the other, and makes an unrelated call wait', async () => {
      const results = await Promise.allSettled([
        withTransaction(conn, failing(undo, 1)),
        insert(conn, 2),
        conn.commit(),
        withTransaction(conn, failing(undo, 3)),
        withTransaction(conn, (tx) => insert(tx, 4)),
      ]);
      expect(results.map(({ status }) => status[0]).join('')).toBe('rffrf');
      expect(await committed()).toEqual([2, 4]);
    });

    test('calls through the outer connection and its statements join the block', async () => {
      const statement = await conn.prepare('INSERT INTO item VALUES (?)');
      const block = withTransaction(conn, async () => {
        await Promise.all([insert(conn, 1), sleep(1).then(() => statement.executeMany([[2], [3]]))]);
        expect(await numbers(conn, 'SELECT count(*) FROM item')).toEqual([3]);
        throw undo;
      });
      await expect(block).rejects.toBe(undo);
      await conn.commit();
      expect(await committed()).toEqual([]);
    });

    test('nests as savepoints, siblings one after the other, and goes on after a failed statement in one', async () => {
      await withTransaction(conn, async (tx) => {
        await failure(withTransaction(tx, failing(undo, 9)));
        await insert(tx, 1);
        await Promise.allSettled([
          withTransaction(tx, failing(undo, 2)),
          withTransaction(conn, async () => {
            await insert(tx, 3);
            expect(await failure(withTransaction(tx, failing(undo, 4, 1)))).toMatchObject({ kind: 'unique' });
          }),
          insert(tx, 5),
        ]);
      });
      expect(await committed()).toEqual([1, 3, 5]);
    });
  });

  describe('ownership', () => {
    beforeEach(async () => {
      await observer.run('DELETE FROM item');
      conn = await database.connect({ blockWaitTimeout: 200 });
    });
    afterEach(() => warningsOf(() => conn.disconnect()));

    test('a tx works from code outside the block while it is open, and is refused afterwards', async () => {
      const [entered, done] = [latch(), latch()];
      let leaked!: IConnection;
      const block = withTransaction(conn, (tx) => ((leaked = tx), entered.open(), done.opened));
      await entered.opened;
      const statement = await leaked.prepare('INSERT INTO item VALUES (?)');
      await statement.execute([1]);
      done.open();
      await block;
      for (const call of [
        insert(leaked, 2),
        statement.execute([3]),
        numbers(leaked, 'SELECT 1'),
        withTransaction(leaked, () => 0),
      ].map(failure)) {
        expect(await call).toMatchObject({ kind: 'misuse', message: expect.stringMatching(/block has ended/) });
      }
      expect(await committed()).toEqual([1]);
    });

    test('a block that waits for an unrelated call gets an error rather than a hang', async () => {
      const entered = latch();
      const unrelated = entered.opened.then(() => insert(conn, 1));
      const error = await failure(withTransaction(conn, () => (entered.open(), unrelated)));
      expect(error).toMatchObject({ kind: 'timeout', message: expect.stringMatching(/200 ms.*blockWaitTimeout/) });
    });

    test('a nested block that outlives its failed parent stores nothing', async () => {
      const [inserted, late] = [latch(), latch()];
      let nested!: Promise<SqlError>;
      const block = withTransaction(conn, async (tx) => {
        nested = failure(withTransaction(tx, async (inner) => (await insert(inner, 1), inserted.open(), late.opened)));
        await inserted.opened;
        throw undo;
      });
      await expect(block).rejects.toBe(undo);
      await withTransaction(conn, async (tx) => (await insert(tx, 2), late.open(), nested));
      expect([(await nested).kind, await committed()]).toEqual(['misuse', [2]]);
    });

    test('a block cannot be ended from inside', async () => {
      await withTransaction(conn, async (tx) => {
        for (const call of [
          () => tx.commit(),
          () => conn.rollback(),
          () => tx.run('COMMIT'),
          () => tx.runRaw('COMMIT'),
        ]) {
          await expect(call()).rejects.toThrow(/inside withTransaction/);
        }
      });
    });

    test('the first error wins when the rollback fails too', async () => {
      class Broken extends ConnWrapper {
        override rollback = () => Promise.reject(new Error('second'));
      }
      await expect(withTransaction(new Broken(conn), failing(undo, 1))).rejects.toBe(undo);
      await conn.commit();
      expect(await committed()).toEqual([]);
    });

    test('takes in earlier uncommitted work, but not with options that could not cover it', async () => {
      await insert(conn, 1);
      await expect(withTransaction(conn, () => 0, { retries: 1 })).rejects.toThrow(/commit or roll back first/);
      await withTransaction(conn, (tx) => insert(tx, 2));
      expect(await committed()).toEqual([1, 2]);
    });

    test('a read-only block refuses writes, and the next one does not', async () => {
      await expect(withTransaction(conn, (tx) => insert(tx, 1), { readOnly: true })).rejects.toThrow(/read.?only/i);
      await withTransaction(conn, (tx) => insert(tx, 2));
      expect(await committed()).toEqual([2]);
    });

    test.each([
      [{ isolation: 'snapshot' }, /isolation must be one of/],
      [{ readonly: true }, /no option "readonly"/],
      [{ retries: -1 }, /whole number/],
    ])('refuses the options %j', (options, message) =>
      expect(withTransaction(conn, () => 0, options as never)).rejects.toThrow(message),
    );

    test('refuses a nested block that asks for more than the outer one gives', () =>
      expect(
        withTransaction(conn, (tx) => withTransaction(tx, () => 0, { isolation: 'serializable' })),
      ).rejects.toThrow(/outermost/));

    test.each([
      ['serialization', 3],
      ['deadlock', 3],
      ['busy', 3],
      ['unique', 1],
      ['connection', 1],
    ] as const)('with two retries, a block that fails with %s runs %i times', async (kind, runs) => {
      const block = jest.fn(failing(new SqlError({ kind, seErrorMsg: kind }), 1));
      const nested = (tx: IConnection) => withTransaction(tx, block, { retries: 5 });
      expect(await failure(withTransaction(conn, nested, { retries: 2 }))).toMatchObject({ kind });
      expect([block.mock.calls.length, await committed()]).toEqual([runs, []]);
    });

    test('AsyncLocalStorage is disabled once the last block has ended', async () => {
      const disable = jest.spyOn(AsyncLocalStorage.prototype, 'disable');
      await withTransaction(conn, async (tx) => {
        await withTransaction(tx, () => 0);
        expect(disable).not.toHaveBeenCalled();
      });
      expect(disable).toHaveBeenCalledTimes(1);
      disable.mockRestore();
    });
  });

  test('rival blocks on several connections lose no update', async () => {
    await observer.runRaw('DELETE FROM item; INSERT INTO item VALUES (0)');
    const increment = async (tx: IConnection) => {
      const [n] = await numbers(tx, 'SELECT n FROM item');
      await sleep(2);
      await tx.run('UPDATE item SET n = ?', [n + 1]);
    };
    const rivals = await Promise.all([1, 2, 3].map(() => database.connect()));
    await Promise.all(
      [...rivals, ...rivals].map((rival) =>
        withTransaction(rival, increment, { isolation: 'serializable', retries: 30 }),
      ),
    );
    expect(await committed()).toEqual([6]);
  });

  if (target.database === 'mariadb') {
    test('refuses a schema change that would commit the writes of a block', async () => {
      const block = withTransaction(await database.connect(), async (tx) => {
        await insert(tx, 100);
        await tx.run('CREATE TABLE other (n INTEGER)');
      });
      await expect(block).rejects.toThrow(/commits the transaction at a CREATE/);
      expect(await committed()).not.toContain(100);
    });
  } else {
    test('an error raised by COMMIT itself rejects with its state, and nothing is left to commit', async () => {
      await observer.run('CREATE TABLE child (n INTEGER REFERENCES item DEFERRABLE INITIALLY DEFERRED)');
      const own = await database.connect();
      await own.run('INSERT INTO child VALUES (404)');
      expect(await failure(own.commit())).toMatchObject({ kind: 'foreignKey', seState: expect.stringMatching(/^23/) });
      await own.commit();
      expect(await numbers(observer, 'SELECT n FROM child')).toEqual([]);
    });
  }
});
