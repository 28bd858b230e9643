import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { spawnExample } from '../../support/run-example';
import { engines, payloads, upTo, useFreshDatabase } from './engines';

const ACCOUNTS = 6;
const OPENING_BALANCE = 100;
const WRITERS = 3;
const LIVES = 2;

describe.each(engines)('writers killed by SIGKILL on $name', (target) => {
  const db = useFreshDatabase(target);

  /** Kills a writer a moment after it has reported so many transfers, and gives all that it reported. */
  async function runWriter(seed: number): Promise<string[][]> {
    const [[reports, delay]] = fc.sample(fc.tuple(fc.integer({ min: 20, max: 60 }), fc.nat(5)), { seed, numRuns: 1 });
    const args = [db.path(), target.name, String(seed), String(ACCOUNTS)];
    const writer = spawnExample('tests/drivers/sqlite3/fixtures/transfer-writer.ts', args);
    const ended = Promise.all([once(writer, 'close'), text(writer.stderr)]);
    const lines: string[][] = [];
    for await (const line of createInterface({ input: writer.stdout })) {
      if (lines.push(line.split(' ')) === reports) setTimeout(() => writer.kill('SIGKILL'), delay);
    }
    const [[, signal], stderr] = await ended;
    if (signal !== 'SIGKILL') throw new Error(`the writer ended by itself:\n${stderr}`);
    return lines;
  }

  test.each(['DELETE', 'WAL'])('lose and repeat no transfer in journal mode %s', async (mode) => {
    const conn = await db.connectWith(`PRAGMA journal_mode = ${mode};
      CREATE TABLE account (id INTEGER PRIMARY KEY, balance INTEGER NOT NULL CHECK (balance >= 0));
      CREATE TABLE transfer (id TEXT, source INTEGER, target INTEGER, amount INTEGER, padding BLOB);
      ${upTo(ACCOUNTS)} INSERT INTO account SELECT n - 1, ${OPENING_BALANCE} FROM counter`);

    const reports: string[][] = [];
    const restartKilled = async (_: unknown, writer: number) => {
      for (let life = 0; life < LIVES; life++) reports.push(...(await runWriter(writer * LIVES + life)));
    };
    await Promise.all(Array.from({ length: WRITERS }, restartKilled));

    const idsOf = (outcome: string) => reports.filter(([reported]) => reported === outcome).map(([, id]) => id);
    const [acknowledged, rejected] = [idsOf('acknowledged'), idsOf('rejected')];
    const stored = (await payloads(conn, 'SELECT id FROM transfer')).flat();
    expect(Math.min(acknowledged.length, rejected.length)).toBeGreaterThan(10);
    expect(new Set(stored).size).toBe(stored.length);
    expect(acknowledged.filter((id) => !stored.includes(id))).toEqual([]);
    expect(rejected.filter((id) => stored.includes(id))).toEqual([]);

    expect(await payloads(conn, 'SELECT sum(balance) FROM account')).toEqual([[BigInt(ACCOUNTS * OPENING_BALANCE)]]);
    const unexplained = `SELECT id FROM account WHERE balance <> ${OPENING_BALANCE}
      + (SELECT total(amount) FROM transfer WHERE target = account.id)
      - (SELECT total(amount) FROM transfer WHERE source = account.id)`;
    expect(await payloads(conn, unexplained)).toEqual([]);
    expect(await payloads(conn, 'PRAGMA integrity_check')).toEqual([['ok']]);
  });
});
