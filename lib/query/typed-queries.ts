import type { CallOptions, Database, SqlParams, SqlText } from '../../types';
import { misuse, SqlError } from '../connection';
import { readRows } from './read-rows';
import { shapeReader, type Row, type Shape } from './readers';

/** What the typed queries take. */
export interface QueryOptions extends CallOptions {
  /** The parameters of plain SQL text. A `sql` template carries its own. */
  readonly params?: SqlParams;
}

export function paramsIn(options: QueryOptions | undefined): SqlParams | undefined {
  if (Array.isArray(options)) throw misuse('parameters go in the options, as { params: [...] }, or in a sql template');
  return options?.params;
}

/** Runs a query and gives its rows as objects, each column read by its converter in the shape. */
export function query<S extends Shape>(
  db: Database,
  sql: SqlText,
  shape: S,
  options?: QueryOptions,
): Promise<Row<S>[]> {
  try {
    return readRows(db, sql, paramsIn(options), shapeReader(shape), options);
  } catch (error) {
    return Promise.reject(error);
  }
}

/** The standard's "cardinality violation" and "no data". */
const tooMany = (call: string, count: number): SqlError =>
  new SqlError({ seState: '21000', seErrorMsg: `${call} got ${count} rows; narrow the query, or use query` });
const none = (): SqlError =>
  new SqlError({ seState: '02000', seErrorMsg: 'queryOne got no row; use queryMaybe to allow that' });

/** As `query`, for exactly one row. */
export async function queryOne<S extends Shape>(
  db: Database,
  sql: SqlText,
  shape: S,
  options?: QueryOptions,
): Promise<Row<S>> {
  const rows = await query(db, sql, shape, options);
  if (rows.length !== 1) throw rows.length === 0 ? none() : tooMany('queryOne', rows.length);
  return rows[0];
}

/** As `query`, for one row or none, which gives null. */
export async function queryMaybe<S extends Shape>(
  db: Database,
  sql: SqlText,
  shape: S,
  options?: QueryOptions,
): Promise<Row<S> | null> {
  const rows = await query(db, sql, shape, options);
  if (rows.length > 1) throw tooMany('queryMaybe', rows.length);
  return rows.length === 0 ? null : rows[0];
}
