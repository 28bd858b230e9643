import { setTimeout as sleep } from 'node:timers/promises';
import { fromSql, quickQuery, t, type Database, type SqlError } from 'hdbc';

export { sleep };

/** The first column of a query, as numbers. */
export async function numbers(db: Database, sql: string, params: number[] = []): Promise<number[]> {
  return (await quickQuery(db, sql, params)).map(([value]) => fromSql(value, t.int));
}

/** The error of a call that must fail. */
export function failure(call: Promise<unknown>): Promise<SqlError> {
  return call.then(
    () => Promise.reject(new Error('the call succeeded')),
    (error) => error,
  );
}

/** A promise that the test resolves, to hold a block open. */
export function latch() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

/** Waits for a condition, for as long as the test may run. */
export async function until(condition: () => unknown): Promise<void> {
  const deadline = Date.now() + 45_000;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`never true: ${condition}`);
    await sleep(5);
  }
}

/** The process warnings that some work emits. */
export async function warningsOf(work: () => Promise<unknown>): Promise<string[]> {
  const emit = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  try {
    await work();
    return emit.mock.calls.map(([warning]) => String(warning));
  } finally {
    emit.mockRestore();
  }
}

/** Makes a table of the numbers from 1 to `count`, committed. */
export async function fillNumbers(db: Database, table: string, count: number): Promise<void> {
  await db.run(`CREATE TABLE ${table} (n INTEGER PRIMARY KEY)`);
  const rows = Array.from({ length: count }, (_, at) => `(${at + 1})`);
  await db.run(`INSERT INTO ${table} VALUES ${rows.join(',')}`);
  if ('commit' in db) await db.commit();
}
