import { SqlError } from '../../lib/index';
import type { Lexis, StatementInfo } from '../index';
import type { Backend, Binding } from './profile';
import { StatementText, type Template } from './statement-text';

/** Below this, the savepoint around a batch costs as much as is saved. */
const FEWEST_ROWS = 8;
/** Well under the least `max_allowed_packet` of a MySQL server. */
const BATCH_BYTES = 512 * 1024;
const NOT_ABOUT_A_ROW = new Set(['connection', 'cancelled', 'timeout', 'busy', 'deadlock', 'serialization']);

/** An INSERT of one row, cut before that row. */
export interface PlainInsert {
  readonly statement: StatementInfo;
  readonly head: string;
  readonly row: Template;
}

/** Finds an `INSERT INTO … VALUES (…)` whose row cannot depend on the rows before it. */
export function plainInsert(statement: StatementInfo, lexis: Lexis): PlainInsert | undefined {
  const text = new StatementText(statement.pieces, lexis);
  const row = text.find(['VALUES']) + 1;
  if (text.keyword(0) !== 'INSERT' || text.keyword(1) !== 'INTO' || text.keyword(row) !== '(') return undefined;
  if (text.find([')'], row) !== text.end - 1 || text.hasQuestionOperator) return undefined;
  // A subquery or a function might read the table.
  const isCall = (at: number): boolean => text.keyword(at) === '(' && text.keyword(at - 1) !== 'CAST';
  for (let at = row + 1; at < text.end; at++) if (isCall(at) || text.keyword(at) === 'SELECT') return undefined;
  const [head, ...holes] = text.slice(0, row);
  return holes.length === 0 ? { statement, head: `${head} `, row: text.slice(row) } : undefined;
}

function withRows({ statement, head, row }: PlainInsert, count: number): StatementInfo {
  const pieces = [head];
  for (let made = 0; made < count; made++) {
    if (made > 0) pieces[pieces.length - 1] += ',';
    for (const part of row) {
      if (typeof part === 'number') pieces.push('');
      else pieces[pieces.length - 1] += part;
    }
  }
  return { ...statement, pieces, text: pieces.join('?') };
}

function bytesOf(row: readonly Binding[]): number {
  const size = ({ sql, value }: Binding): number => sql.length + ((value as string | null)?.length ?? 8) * 3;
  return row.reduce((bytes, binding) => bytes + size(binding), 0);
}

function* batches(rows: readonly Binding[][], parameters: number): Generator<Binding[][]> {
  let [from, bytes] = [0, 0];
  for (const [at, row] of rows.entries()) {
    bytes += bytesOf(row);
    if (at === from || (bytes <= BATCH_BYTES && (at - from + 1) * row.length <= parameters)) continue;
    yield rows.slice(from, at);
    [from, bytes] = [at, bytesOf(row)];
  }
  yield rows.slice(from);
}

/** One call of `executeMany`, inside a transaction. */
export interface Batch {
  readonly backend: Backend;
  readonly insert: PlainInsert;
  readonly rows: readonly Binding[][];
  readonly parameters: number;
  /** The kind that the library will give an error. */
  kindOf(error: SqlError): string;
}

/**
 * Inserts many rows a statement, since the package cannot bind arrays. Gives the rows changed, or undefined if nothing
 * was done: the caller then sends the rows one by one, which finds the one at fault.
 */
export async function insertInBatches({
  backend,
  insert,
  rows,
  parameters,
  kindOf,
}: Batch): Promise<number | undefined> {
  if (rows.length < FEWEST_ROWS) return undefined;
  const savepoint = (verb: string): Promise<number> => {
    const text = `${verb} hdbc_batch`;
    return backend.run({ text, pieces: [text], kind: 'savepoint', verb }, []);
  };
  await savepoint('SAVEPOINT');
  let changed: number | undefined = 0;
  try {
    // The last row goes alone, so that it is the one whose generated key the database remembers.
    for (const batch of [...batches(rows.slice(0, -1), parameters), rows.slice(-1)]) {
      changed += await backend.run(withRows(insert, batch.length), batch.flat());
    }
  } catch (error) {
    if (!(error instanceof SqlError) || NOT_ABOUT_A_ROW.has(kindOf(error))) throw error;
    // If the whole transaction is gone, this fails too, and rows sent again would be committed one by one.
    await savepoint('ROLLBACK TO SAVEPOINT').catch(() => Promise.reject(error));
    changed = undefined;
  }
  await savepoint('RELEASE SAVEPOINT');
  return changed;
}
