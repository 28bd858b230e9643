import type { TransactionMode } from './connection';
import type { Awaitable, StatementInfo } from './driver';
import type { QueryDialect } from './query-dialect';
import type { Cell, Primitive, ResultColumn } from './result';
import type { SchemaDialect } from './schema-dialect';
import type { SqlColDesc } from './sql-col-desc';
import type { SqlErrorKind } from './sql-error-kind';
import type { SqlParams, SqlTag, SqlValue } from './sql-value';

/** Runs one statement with `?` placeholders for a dialect, and gives its rows. */
export type RunQuery = (sql: string, params?: SqlParams) => Promise<SqlValue[][]>;

/** Where a database's SQL text departs from the standard's `'strings'`, `"names"` and comments. */
export interface Lexis {
  /** A backslash escapes the next character in `'…'` and `"…"`. */
  readonly backslashEscapes?: boolean;
  /** A backslash escapes the next character in `E'…'`. */
  readonly escapeStrings?: boolean;
  /** `$tag$…$tag$` is a string. */
  readonly dollarQuotes?: boolean;
  /** A name may stand in backticks. */
  readonly backticks?: boolean;
  /** A name may stand in square brackets. */
  readonly brackets?: boolean;
  readonly nestedComments?: boolean;
  /** A carriage return ends a `--` comment, as a line feed does. */
  readonly returnEndsComment?: boolean;
  /** `#` starts a comment, `--` does so only before a space, `/*!` holds code, and a script may use DELIMITER. */
  readonly mysqlComments?: boolean;
  /** Characters that start the database's own parameters (`$1`, `:name`), which are refused in favour of `?`. */
  readonly parameterSigils?: string;
  /** Placeholders are sent as `$1`, `$2` and so on, rather than as `?`. */
  readonly numberedPlaceholders?: boolean;
}

/** How a database's transactions begin and fail. */
export interface TransactionDialect {
  /**
   * The statements that begin a transaction. `writing` is true for a `withTransaction` block that is not read-only,
   * and for a transaction whose first statement is not a read.
   */
  begin(mode: TransactionMode, writing: boolean): readonly string[];
  /** Statements that undo what `begin` set for this mode, run after the transaction has ended. */
  reset?(mode: TransactionMode): readonly string[];
  /** After a failed statement, the transaction can only be rolled back, whole or to a savepoint. */
  readonly errorAborts?: boolean;
  /**
   * Whether the transaction is still open, asked after a failed statement unless the session knows. Without it, only
   * a deadlock or a serialization failure is taken to have rolled the transaction back.
   */
  isOpen?(query: RunQuery): Promise<boolean>;
  /** Matches statements, from their first keyword, that commit the open transaction by themselves. */
  readonly commitsImplicitly?: RegExp;
  /** Matches statements that would be ignored inside a transaction. They begin none, and are refused in one. */
  readonly needsNoTransaction?: RegExp;
}

/** A table or view, spelled as in the catalogue. */
export interface TableName {
  readonly schema: string | null;
  readonly name: string;
  /** Whether the name reaches it without its schema. */
  readonly visible: boolean;
}

/** Reads one database type from the text that the server prints for it. */
export interface TextDecoder {
  /** The tag of the payloads that `decode` gives. */
  readonly tag?: SqlTag;
  decode(text: string): Cell;
}

/** All that differs between databases. Drivers for the same database share one. */
export interface Dialect {
  /** The database, as messages call it. */
  readonly name: string;
  readonly lexis: Lexis;
  /** The most parameters in one statement. */
  readonly maxParameters: number;
  /** Statements run once on each new session, so that values do not depend on the server's defaults. */
  readonly setup: readonly string[];
  readonly transactions: TransactionDialect;
  /** Quotes one identifier. */
  quoteId(name: string): string;
  /** The form in which a value is bound. Throws a ConvertError for a value that the database cannot hold. */
  encode(value: SqlValue): Primitive;
  /**
   * Makes a check of a `write`'s encoded parameters, which throws a ConvertError for one that its column would
   * silently change. It answers at once unless it must ask the database, and remembers the answer: make a new one
   * when the schema may have changed.
   */
  storageCheck?(statement: StatementInfo, query: RunQuery): (values: readonly Primitive[]) => Awaitable<void>;
  /** The decoder for a type that the database names, for drivers that receive text. */
  textDecoder?(typeName: string): TextDecoder;
  /** Describes a type that the database names, with its numeric modifier, for the columns of a result. */
  describeType?(typeName: string, modifier: number): SqlColDesc;
  /** For a database whose routines give several results as the names of cursors: how to tell and read one. */
  readonly namedCursors?: { isCursor(column: ResultColumn): boolean; fetchAll(name: string): string };
  /** The kind of a database error, where its SQLSTATE alone does not tell. */
  errorKind?(error: { seState: string; seNativeError: number; seErrorMsg: string }): SqlErrorKind | undefined;
  /** Every table and view but the system's own. The library lower-cases, qualifies and resolves the names. */
  listTables(query: RunQuery): Promise<TableName[]>;
  /** The columns of a table that `listTables` gave, in order. */
  describeTable(query: RunQuery, table: TableName): Promise<[string, SqlColDesc][]>;
  /** How `hdbc/relational` writes queries. Without it, standard SQL. */
  readonly queries?: QueryDialect;
  /** Column types and the catalogue, for `hdbc/entity` and `hdbc generate`. Without it, the standard's. */
  readonly schema?: SchemaDialect;
}
