import type { ConnectOptions, IConnection } from '../../lib/index';
import { defineDriver, type Dialect } from '../index';
import { misuse } from './errors';
import { openSession } from './open-session';

export { callProcedure, type ProcedureOptions, type ProcedureResult } from './call-procedure';

/** What `connectODBC` takes. */
export interface OdbcOptions extends ConnectOptions {
  /** How to write SQL for the database. Default: picked by asking the server, and `ansiDialect` for an unknown one. */
  readonly dialect?: Dialect;
}

const connect = defineDriver({ name: 'odbc', connect: openSession });

/** Connects through an ODBC driver, given a string such as `DSN=shop` or `Driver=SQLite3;Database=shop.db`. */
export async function connectODBC(connectionString: string, options: OdbcOptions = {}): Promise<IConnection> {
  const { dialect, ...common } = options;
  if (typeof connectionString !== 'string' || !/^\s*[\w ]+=[^\0]*$/.test(connectionString)) {
    throw misuse('connectODBC takes a connection string, such as DSN=name or Driver=name;Server=host;Database=name');
  }
  if (dialect !== undefined && typeof dialect?.encode !== 'function') {
    throw misuse('dialect must be a Dialect, such as mysqlDialect or ansiDialect from hdbc/driver');
  }
  return connect({ connectionString, dialect }, common);
}
