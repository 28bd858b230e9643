import { fromSql, t } from '../../convert';
import { quickQuery, stream } from '../../query';
import { expectSame } from '../expectations';
import { upTo } from '../fixture';
import type { Check } from '../fixture';
import { autoCommitPeer } from './transactions';

/** More rows than the first few batches of a cursor hold. */
const MANY = 2_500;

export const streamChecks: Check[] = [
  {
    name: 'every row arrives, whether or not the last batch is full',
    async run(fixture) {
      const { conn } = fixture;
      const text = `SELECT n FROM ${await fixture.numbers(MANY)} WHERE n <= ? ORDER BY n`;
      const statement = await conn.prepare(text);
      for (const count of [0, 1, 2, 5, 64, 100, 101, 256, 257, 1_000, 1_001, 1_024, 1_025, MANY]) {
        const whole = (await quickQuery(conn, text, [count])).map(([n]) => fromSql(n, t.int));
        const [iterated, streamed]: number[][] = [[], []];
        await statement.execute([count]);
        for await (const [n] of statement) iterated.push(fromSql(n, t.int));
        for await (const { n } of stream(conn, text, { n: t.int }, { params: [count] })) streamed.push(n);
        const all = upTo(count);
        expectSame(`${count} rows`, { whole, iterated, streamed }, { whole: all, iterated: all, streamed: all });
      }
    },
  },
  {
    name: 'queries, writes and a commit may run between rows',
    async run(fixture) {
      const { conn } = fixture;
      const [source, copies] = [await fixture.numbers(MANY), await fixture.numbers()];
      const seen = [];
      for await (const { n } of stream(conn, `SELECT n FROM ${source} ORDER BY n`, { n: t.int })) {
        seen.push(n);
        if (n === 1) expectSame('a query in between', await fixture.contents(copies), []);
        if (n % 600 === 2) await conn.run(`INSERT INTO ${copies} (n) VALUES (?)`, [n]);
        if (n === 700) await fixture.commit();
      }
      expectSame('the rows streamed', seen, upTo(MANY));
      expectSame('the rows written', await fixture.contents(copies), [2, 602, 1_202, 1_802, 2_402]);
    },
  },
  {
    name: 'rows inserted into a table while it is streamed are not streamed',
    async run(fixture) {
      const table = await fixture.numbers(MANY);
      const seen = [];
      for await (const { n } of stream(fixture.conn, `SELECT n FROM ${table} ORDER BY n`, { n: t.int })) {
        seen.push(n);
        if (n === 1) await fixture.conn.run(`INSERT INTO ${table} (n) VALUES (?)`, [MANY + 1]);
      }
      expectSame('the rows streamed', seen, upTo(MANY));
    },
  },
  {
    name: 'leaving the loop early closes the cursor',
    async run(fixture) {
      const table = await fixture.numbers(MANY);
      for await (const { n } of stream(fixture.conn, `SELECT n FROM ${table} ORDER BY n`, { n: t.int })) {
        if (n === 3) break;
      }
      // Databases refuse to drop a table that a cursor is reading.
      await fixture.conn.run(`DROP TABLE ${table}`);
      await fixture.commit();
      expectSame('whether the table is left', (await fixture.conn.getTables()).includes(table), false);
    },
  },
  {
    name: 'under autoCommit, a write between rows is committed when it resolves',
    async run(fixture) {
      const [source, copies] = [await fixture.numbers(MANY), await fixture.numbers()];
      const conn = await autoCommitPeer(fixture, copies);
      let count = 0;
      for await (const { n } of stream(conn, `SELECT n FROM ${source} ORDER BY n`, { n: t.int })) {
        if (++count !== 2) continue;
        await conn.run(`INSERT INTO ${copies} (n) VALUES (?)`, [n]);
        expectSame('what another connection sees', await fixture.committed(copies), [0, 2]);
      }
      expectSame('the rows streamed', count, MANY);
    },
  },
];
