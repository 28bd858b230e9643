import fc from 'fast-check';
import { createPool, queryOne, sql, SqlError, t, withTransaction, type Pool } from 'hdbc';
import { connectPostgreSQL } from 'hdbc/postgresql';
import { startPostgres, type PostgresServer } from '../../support/postgres';
import { numbers, sleep, until } from '../../support/probes';
import { targets } from '../../support/targets';
import { TcpProxy } from '../../support/tcp-proxy';

const [TASKS, ACCOUNTS, OPENING, SEED] = [50, 200, 1000, 20311];
const draws = fc.sample(fc.noBias(fc.nat(1e6)), { seed: SEED, numRuns: 10_007 });
const draw = (index: number, below: number) => draws[index % draws.length] % below;

function transfer(pool: Pool, id: number): Promise<void> {
  const source = draw(3 * id, ACCOUNTS);
  const [target, amount] = [(source + 1 + draw(3 * id + 1, ACCOUNTS - 1)) % ACCOUNTS, 1 + draw(3 * id + 2, 50)];
  // Reading and then writing the sum loses updates at any weaker isolation.
  const add = async (account: number, change: number) => {
    const { balance } = await queryOne(pool, sql`SELECT balance FROM account WHERE id = ${account}`, {
      balance: t.int,
    });
    await pool.run(sql`UPDATE account SET balance = ${balance + change} WHERE id = ${account}`);
  };
  const block = async () => {
    await add(source, -amount);
    await add(target, amount);
    await pool.run(sql`INSERT INTO transfer VALUES (${id}, ${source}, ${target}, ${amount})`);
  };
  return withTransaction(pool, block, { isolation: 'serializable', retries: 5 });
}

describe.each(targets.filter(({ name }) => name === 'pg'))('$name', () => {
  let server: PostgresServer;
  let proxy: TcpProxy;

  beforeAll(async () => {
    server = await startPostgres({ settings: { deadlock_timeout: '20ms' } });
    proxy = await TcpProxy.before(server.url);
    // The ledger has no key, so that a transfer made twice would show.
    await server.query(`CREATE TABLE account (id int PRIMARY KEY, balance int); CREATE TABLE transfer (id int, source int, target int, amount int);
      INSERT INTO account SELECT n, ${OPENING} FROM generate_series(0, ${ACCOUNTS - 1}) AS n`);
  });
  afterAll(async () => {
    proxy.close();
    await server.remove();
  });

  test('bank transfers stay whole while sessions are ended, connections cut and the server crashed', async () => {
    const pool = createPool(() => connectPostgreSQL(`${proxy.url}?application_name=bank`), { max: 8 });
    const [acknowledged, unknown, rejected, unexpected] = [[], [], [], []] as number[][];
    let [nextId, running, commits] = [0, true, 0];
    const task = async () => {
      while (running) {
        const id = nextId++;
        try {
          await transfer(pool, id);
          acknowledged.push(id);
        } catch (error) {
          if (!(error instanceof SqlError) || !['connection', 'serialization', 'deadlock'].includes(error.kind))
            unexpected.push(error as never);
          ((error as SqlError).outcomeUnknown ? unknown : rejected).push(id);
          await sleep(10);
        }
      }
    };
    const progress = (from = acknowledged.length) => until(() => acknowledged.length >= from + 50);
    proxy.intercept = (chunk) =>
      chunk.includes('COMMIT') && ++commits % 60 === 0 ? (commits % 120 ? 'before' : 'after') : 'pass';

    const tasks = Array.from({ length: TASKS }, task);
    try {
      for (let round = 0, picks = 0; round < 4; round++) {
        await progress();
        await server.query(
          `SELECT pg_terminate_backend(pid) FROM (SELECT pid FROM pg_stat_activity WHERE application_name = 'bank' LIMIT ${1 + draw(round, 8)}) AS s`,
        );
        await progress();
        proxy.cut(() => draw(picks++, 2) === 0);
        await progress();
        if (round % 2) await server.crash().then(() => server.start());
      }
      await progress();
    } finally {
      running = false;
      await Promise.all(tasks);
    }
    expect(pool.counts).toMatchObject({ inUse: 0, waiting: 0 });
    await pool.close();
    await until(
      async () => (await server.query("SELECT FROM pg_stat_activity WHERE application_name = 'bank'")).length === 0,
    );
    await until(() => proxy.connections === 0);

    await using audit = await connectPostgreSQL(server.url);
    const stored = await numbers(audit, 'SELECT id FROM transfer ORDER BY id');
    expect(unexpected).toEqual([]);
    expect(stored.filter((id) => !unknown.includes(id))).toEqual(acknowledged.sort((a, b) => a - b));
    expect(new Set(stored).size).toBe(stored.length);
    expect(await numbers(audit, 'SELECT sum(balance) FROM account')).toEqual([ACCOUNTS * OPENING]);
    const unbalanced = `SELECT id FROM account a WHERE balance <> ${OPENING} +
      (SELECT coalesce(sum(CASE a.id WHEN target THEN amount ELSE -amount END), 0) FROM transfer WHERE a.id IN (source, target))`;
    expect(await numbers(audit, unbalanced)).toEqual([]);
    // The faults really struck: some transfers failed, and unknown ones went both ways.
    expect([rejected.length > 0, new Set(unknown.map((id) => stored.includes(id))).size]).toEqual([true, 2]);
  }, 180_000);
});
