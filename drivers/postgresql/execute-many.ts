import type { SqlValue } from '../../lib/index';
import type { Channel } from './channel';
import { Exchange } from './exchange';
import { encodeFor } from './pipeline';
import type { Plan, Planner, Prepared } from './planner';

type Rows = readonly (readonly SqlValue[])[];

/** Sends rows that fit one plan under a single Sync. Gives the rows done, the rows changed, and any failure. */
function sendRun(
  channel: Channel,
  plan: Plan,
  text: string,
  rows: Rows,
  from: number,
): Promise<[number, number, unknown]> {
  return new Promise((resolve) => {
    const { writer } = channel;
    let refusal: unknown;
    channel.expect(new Exchange((answer, error) => resolve([answer.completed, answer.rowCount, error ?? refusal])));
    if (plan.name === '') writer.parse('', text, plan.parameterTypes);
    try {
      for (let at = from; at < rows.length && plan.fits(rows[at]); at++) {
        writer.bind('', plan.name, encodeFor(plan, rows[at]));
        writer.execute('', 0);
        channel.flushIfLarge();
      }
    } catch (error) {
      refusal = error;
    }
    writer.sync();
    channel.flush();
  });
}

/** Runs a statement for each row inside a transaction, many rows to a round trip. */
export async function executeMany(
  channel: Channel,
  planner: Planner,
  prepared: Prepared,
  rows: Rows,
  failedAt: (index: number) => void,
): Promise<number> {
  let changes = 0;
  for (let at = 0; at < rows.length;) {
    let plan = planner.find(prepared, rows[at]);
    // A plan from before this transaction may be stale, and parsing again costs little beside a batch.
    if (plan !== undefined && plan.checkedIn !== channel.epoch) planner.drop(prepared, plan);
    if (plan?.checkedIn !== channel.epoch) plan = await planner.plan(prepared, rows[at]);
    const [done, changed, error] = await sendRun(channel, plan, prepared.statement.text, rows, at);
    at += done;
    changes += changed;
    if (error === undefined) continue;
    if (at < rows.length) failedAt(at);
    throw error;
  }
  return changes;
}
