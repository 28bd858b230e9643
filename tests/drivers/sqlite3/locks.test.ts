import { setTimeout as sleep } from 'node:timers/promises';
import { createPool, withTransaction } from 'hdbc';
import { engines, payloads, useFreshDatabase } from './engines';

const TABLE = 'CREATE TABLE item (n)';
const INSERT = 'INSERT INTO item VALUES (1)';
const COUNT = 'SELECT count(*) FROM item';
// A call that waited this long would outlast its test.
const PATIENT = { busyTimeout: 600_000 };

async function isPending(call: Promise<unknown>) {
  return Promise.race([call.then(() => false), sleep(40, true)]);
}

describe.each(engines)('locks on $name', (target) => {
  const db = useFreshDatabase(target);

  describe.each(['DELETE', 'WAL'])('in journal mode %s', (mode) => {
    const setUp = `PRAGMA journal_mode = ${mode}; ${TABLE}`;

    test.each([true, false])('a second writer with autoCommit %p waits for the first', async (autoCommit) => {
      const [holder, waiter] = [await db.connectWith(setUp), await db.connect({ ...PATIENT, autoCommit })];
      await holder.run(INSERT);
      const waiting = payloads(waiter, 'INSERT INTO item VALUES (2) RETURNING n');
      expect(await isPending(waiting)).toBe(true);
      await holder.commit();
      expect(await waiting).toEqual([[2n]]);
      expect(await payloads(waiter, COUNT)).toEqual([[2n]]);
    });

    test('a transaction that has read does not wait for the write lock', async () => {
      const [holder, reader] = [await db.connectWith(setUp), await db.connect(PATIENT)];
      await payloads(reader, COUNT);
      await holder.run(INSERT);
      await expect(reader.run(INSERT)).rejects.toMatchObject({
        kind: 'busy',
        message: expect.stringMatching(/has read.*withTransaction/),
      });
      await reader.rollback();
      await holder.commit();
    });

    test('a transaction that has read no table does wait', async () => {
      const [holder, waiter] = [await db.connectWith(setUp), await db.connect(PATIENT)];
      await payloads(waiter, 'SELECT 1');
      await holder.run(INSERT);
      const waiting = waiter.run(INSERT);
      expect(await isPending(waiting)).toBe(true);
      await holder.commit();
      expect(await waiting).toBe(1);
    });
  });

  test('a commit waits for a reader', async () => {
    const [writer, reader] = [await db.connectWith(TABLE, PATIENT), await db.connect()];
    await payloads(reader, COUNT);
    await writer.run(INSERT);
    const committing = writer.commit();
    expect(await isPending(committing)).toBe(true);
    await reader.commit();
    await committing;
    expect(await payloads(reader, COUNT)).toEqual([[1n]]);
  });

  test('a statement that commits by itself waits for a reader, and happens once', async () => {
    const [writer, reader] = [await db.connectWith(TABLE, { ...PATIENT, autoCommit: true }), await db.connect()];
    await payloads(reader, COUNT);
    const writing = payloads(writer, `${INSERT} RETURNING n`);
    expect(await isPending(writing)).toBe(true);
    await reader.commit();
    expect(await writing).toEqual([[1n]]);
    expect(await payloads(reader, COUNT)).toEqual([[1n]]);
  });

  test('a commit whose wait runs out says who is in the way, and can be tried again', async () => {
    const [writer, reader] = [await db.connectWith(TABLE, { busyTimeout: 20 }), await db.connect()];
    await payloads(reader, COUNT);
    await writer.run(INSERT);
    await expect(writer.commit()).rejects.toThrow(/after 20 ms, another connection is reading/);
    await reader.commit();
    await writer.commit();
    expect(await payloads(reader, COUNT)).toEqual([[1n]]);
  });

  test('connecting and reading wait for an exclusive lock', async () => {
    const [holder, reader] = [await db.connectWith(TABLE), await db.connect(PATIENT)];
    await holder.run('BEGIN EXCLUSIVE');
    await holder.run(INSERT);
    const [connecting, reading] = [db.connect(PATIENT), payloads(reader, COUNT)];
    expect([await isPending(connecting), await isPending(reading)]).toEqual([true, true]);
    await holder.commit();
    expect([await reading, await payloads(await connecting, COUNT)]).toEqual([[[1n]], [[1n]]]);
  });

  test.each([
    ['busy', { busyTimeout: 0 }, () => ({})],
    ['timeout', PATIENT, () => ({ timeout: 20 })],
    ['cancelled', PATIENT, () => ({ signal: AbortSignal.timeout(20) })],
  ])('a wait ends as %s, and leaves the connection usable', async (kind, connectOptions, callOptions) => {
    const [holder, waiter] = [await db.connectWith(TABLE), await db.connect(connectOptions)];
    await holder.run(INSERT);
    await expect(waiter.run(INSERT, [], callOptions())).rejects.toMatchObject({ kind });
    await holder.commit();
    await waiter.run(INSERT);
    await waiter.commit();
    expect(await payloads(holder, COUNT)).toEqual([[2n]]);
  });

  test('a writing block holds the lock before its first write', async () => {
    const [conn, other] = [await db.connectWith(TABLE), await db.connect({ busyTimeout: 0 })];
    const [entered, finish] = [signal(), signal()];
    const block = withTransaction(conn, async (tx) => {
      await payloads(tx, COUNT);
      entered.resolve();
      await finish.promise;
    });
    await entered.promise;
    await expect(other.run(INSERT)).rejects.toMatchObject({ kind: 'busy' });
    finish.resolve();
    await block;
  });

  test('a connection that writes without a break does not starve the others', async () => {
    await db.connectWith(TABLE);
    await using pool = createPool(() => db.connect(PATIENT), { max: 3 });
    const order: number[] = [];
    const write = async (task: number) => {
      for (let round = 0; round < 30; round++) {
        await withTransaction(pool, async (tx) => {
          await tx.run(INSERT);
          await sleep(1);
          order.push(task);
        });
      }
    };
    await Promise.all([0, 1, 2].map(write));
    expect(new Set(order.slice(0, 30)).size).toBe(3);
  });
});

function signal() {
  let resolve!: () => void;
  return { promise: new Promise<void>((done) => (resolve = done)), resolve };
}
