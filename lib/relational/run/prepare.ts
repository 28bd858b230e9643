import type { CallOptions, Database } from '../../../types';
import type { Runnable } from '../compiler/runnable';
import { verifyQuery } from './inspect';
import { fetchUnique, type RunArguments, runDelete, runInsert, runQuery, runUpdate, statementOf } from './run';
import { runMany, type Write } from './run-many';

/** A checked query, tied to a connection or a pool. */
export interface PreparedQuery<Row, Params> {
  /** As `runQuery`. */
  run(...rest: RunArguments<Params>): Promise<Row[]>;
  /** As `fetchUnique`. */
  fetchUnique(...rest: RunArguments<Params>): Promise<Row | null>;
}

/** A checked insert, update or delete, tied to a connection or a pool. */
export interface PreparedWrite<Params> {
  /** Gives the number of rows written. */
  run(...rest: RunArguments<Params>): Promise<number>;
  /** As `runMany`. */
  runMany(list: Iterable<Params>, options?: CallOptions): Promise<number>;
}

type Runner = (db: Database, statement: unknown, ...rest: unknown[]) => Promise<unknown>;

/**
 * Has the database check a statement now, to be run later. There is nothing to close: connections keep their prepared
 * statements in a cache, so this also works on a pool.
 */
export function prepare<Row, Params>(
  db: Database,
  query: Runnable<'query', Row, Params>,
  options?: CallOptions,
): Promise<PreparedQuery<Row, Params>>;
/** Compiles a write once, for many runs. */
export function prepare<Params>(
  db: Database,
  write: Write<Params>,
  options?: CallOptions,
): Promise<PreparedWrite<Params>>;
export async function prepare(db: Database, given: unknown, options?: CallOptions): Promise<unknown> {
  const statement = statementOf(given, 'prepare');
  await verifyQuery(db, statement, options);
  const tied =
    (runner: unknown) =>
    (...rest: unknown[]): Promise<unknown> =>
      (runner as Runner)(db, statement, ...rest);
  if (statement.verb === 'query') return { run: tied(runQuery), fetchUnique: tied(fetchUnique) };
  return {
    run: tied({ insert: runInsert, update: runUpdate, delete: runDelete }[statement.verb]),
    runMany: tied(runMany),
  };
}
