/// <reference lib="esnext.disposable" preserve="true" />
import type { Registry } from './converter';
import type { Dialect } from './dialect';
import type { SqlColDesc } from './sql-col-desc';
import type { SqlParams, SqlValue } from './sql-value';

/** What the `sql` template makes: text with `?` placeholders, and their parameters. */
export interface SqlFragment {
  /** The text, with identifiers in standard double quotes. */
  readonly text: string;
  readonly params: SqlParams;
  /** The text, with identifiers quoted for one database. */
  textFor(dialect: Pick<Dialect, 'quoteId'>): string;
}

/** SQL with `?` placeholders (`??` is a literal question mark), or a `sql` template. */
export type SqlText = string | SqlFragment;

/** Ways to stop a call. A statement that completes all the same reports its result. */
export interface CallOptions {
  readonly signal?: AbortSignal;
  /** Milliseconds from the call, waiting included. */
  readonly timeout?: number;
}

/** What every connect function takes. */
export interface ConnectOptions {
  /** Commits each statement outside `withTransaction` on its own. Default false. */
  readonly autoCommit?: boolean;
  /** The classes that parameters may be instances of. Default: the global registry. */
  readonly registry?: Registry;
  /** How many prepared statements to keep. Default 256. */
  readonly statementCacheSize?: number;
  /** Milliseconds that a call waits for someone else's `withTransaction` block. Default 30,000. */
  readonly blockWaitTimeout?: number;
  /** Puts parameter values into the events on `node:diagnostics_channel`. Default false. */
  readonly traceParameters?: boolean;
}

/** A standard isolation level. A database may give a stronger one, never a weaker. */
export type Isolation = 'readUncommitted' | 'readCommitted' | 'repeatableRead' | 'serializable';

/** How a transaction begins. */
export interface TransactionMode {
  readonly isolation?: Isolation;
  readonly readOnly?: boolean;
}

/** What `withTransaction` takes. */
export interface TransactionOptions extends TransactionMode {
  /** How many times to rerun the block after a serialization failure, a deadlock or a busy database. Default 0. */
  readonly retries?: number;
}

/**
 * A connection to a database. Calls take effect in the order made, awaited or not. Work is inside a transaction,
 * begun with the first statement, unless the connection was opened with `autoCommit`.
 */
export interface IConnection extends AsyncDisposable {
  /** Runs one statement and gives the number of rows that it changed. */
  run(sql: SqlText, params?: SqlParams, options?: CallOptions): Promise<number>;
  /** Runs a script of any number of statements, without parameters. */
  runRaw(script: SqlText): Promise<void>;
  /** Prepares one statement. A fault in the SQL is reported here or by `execute`. */
  prepare(sql: SqlText): Promise<Statement>;
  /** Keeps the work done so far. If this resolves, the work is committed. */
  commit(): Promise<void>;
  /** Discards the work done since the last commit. */
  rollback(): Promise<void>;
  /** Closes the connection and discards uncommitted work. Calling it again does nothing. */
  disconnect(): Promise<void>;
  /** Opens another connection to the same database. The caller disconnects it. */
  clone(): Promise<IConnection>;
  /** The tables and views, without the system's own. Each name works in `describeTable`. */
  getTables(): Promise<string[]>;
  /** The columns of a table, in order, with lower-cased names. */
  describeTable(name: string): Promise<[string, SqlColDesc][]>;
  /** The driver: `sqlite3`, `postgresql`, `odbc`. */
  readonly hdbcDriverName: string;
  /** The version of the client library under the driver. */
  readonly hdbcClientVer: string;
  /** Behind a proxy such as ODBC, the database's name; otherwise `hdbcDriverName`. */
  readonly proxiedClientName: string;
  /** Behind a proxy such as ODBC, the version of the database's client; otherwise `hdbcClientVer`. */
  readonly proxiedClientVer: string;
  readonly dbServerVer: string;
  readonly dbTransactionSupport: boolean;
  /** Optional: how this database's SQL differs. Without it, the library writes standard SQL. */
  readonly dialect?: Dialect;
}

/** A prepared statement, which holds the rows of its latest execution. Iterating it fetches them in batches. */
export interface Statement extends AsyncDisposable, AsyncIterable<SqlValue[]> {
  /** Runs the statement, dropping unread rows of the last run. Gives the rows changed: 0 for a query. */
  execute(params?: SqlParams, options?: CallOptions): Promise<number>;
  /** Runs the text as `runRaw` would. */
  executeRaw(): Promise<void>;
  /** Runs the statement once for each row of parameters: all of them, or none. */
  executeMany(rows: Iterable<SqlParams>, options?: CallOptions): Promise<void>;
  /** The next row, or null when there is none. */
  fetchRow(): Promise<SqlValue[] | null>;
  /** Drops unread rows and closes the cursor. The statement can be executed again. */
  finish(): Promise<void>;
  /** The result's column names as the database spells them. Known after `execute`. */
  getColumnNames(): Promise<string[]>;
  /** The result's columns, with lower-cased names. Known after `execute`. */
  describeResult(): Promise<[string, SqlColDesc][]>;
  readonly originalQuery: string;
}
