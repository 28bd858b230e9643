import type { CallOptions, Database, IConnection, SqlParams, SqlText, SqlValue } from '../../types';
import { executeOn, RowCollector, sqlValueReader, startClock, type Collector, type RowReader } from '../connection';
import { isPool } from '../pool';

/** Runs a statement on a connection or a pool, into a collector. */
export function collect<T>(
  db: Database,
  sql: SqlText,
  params: SqlParams | undefined,
  collector: Collector<T>,
  callOptions?: CallOptions,
): Promise<T> {
  if (!isPool(db)) return executeOn(db as IConnection, sql, params, collector, callOptions);
  const options = startClock(callOptions);
  const fixed = Array.isArray(params) ? params.slice() : params;
  return db.use('auto', (connection) => executeOn(connection, sql, fixed, collector, options), options);
}

/** Runs a query and decodes all of its rows. */
export function readRows<R>(
  db: Database,
  sql: SqlText,
  params: SqlParams | undefined,
  reader: RowReader<R>,
  options?: CallOptions,
): Promise<R[]> {
  return collect(db, sql, params, new RowCollector(reader), options);
}

/** Runs a query and gives all of its rows as SqlValues. */
export function quickQuery(
  db: Database,
  sql: SqlText,
  params?: SqlParams,
  options?: CallOptions,
): Promise<SqlValue[][]> {
  return readRows(db, sql, params, sqlValueReader, options);
}
