import type { Database, IConnection, Pool } from '../../types';
import { changeCounter, ignore } from '../connection';
import { withResource } from '../pool';
import { collect, shapeReader, streamBatches, type QueryOptions, type Row, type Shape } from '../query';
import { foldBatches, type Step } from './fold';
import { resolveSource, type Source } from './statements';

/**
 * Connects, runs a block and disconnects, or borrows from a pool and returns. The block commits its own work. If both
 * the block and the disconnect fail, the block's error wins.
 */
export async function withSession<T>(
  connect: (() => Promise<IConnection>) | Pool,
  block: (conn: IConnection) => T | Promise<T>,
): Promise<T> {
  if (typeof connect !== 'function') return await withResource(connect, block);
  const connection = await connect();
  let result: T;
  try {
    result = await block(connection);
  } catch (error) {
    await connection.disconnect().catch(ignore);
    throw error;
  }
  await connection.disconnect();
  return result;
}

export function batchesOf<S extends Shape>(
  db: Database,
  source: Source,
  shape: S,
  options?: QueryOptions,
): AsyncGenerator<Row<S>[], void> {
  const [sql, params] = resolveSource(source, options);
  const reader = shapeReader(shape);
  return streamBatches(db, () => ({ sql, params, reader }), options);
}

/** Folds the rows of a query from the left, in bounded memory. The cursor is closed however the fold ends. */
export async function doQuery<S extends Shape, Acc>(
  db: Database,
  sql: Source,
  shape: S,
  step: Step<Acc, Row<S>>,
  seed: Acc,
  options?: QueryOptions,
): Promise<Acc> {
  return await foldBatches(batchesOf(db, sql, shape, options), step, seed);
}

/** Runs a statement that changes rows, and gives their number. */
export async function execDML(db: Database, sql: Source, options?: QueryOptions): Promise<number> {
  return await collect(db, ...resolveSource(sql, options), changeCounter, options);
}

/** Runs a statement that changes the schema. */
export async function execDDL(db: Database, sql: Source, options?: QueryOptions): Promise<void> {
  await execDML(db, sql, options);
}
