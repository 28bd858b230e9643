import type { Storage, StorageKind } from './converter';
import type { SqlValue } from './sql-value';

/** Makes SQL from the SQL of an operand, which is atomic or in parentheses and may be repeated. So is the result. */
export type SqlFunction = (operand: string) => string;

/** Applies an aggregate function to the current group or window, and gives SQL for its result. */
export type ApplyAggregate = (name: string, argument: string) => string;

/** The kinds of number. `decimal` also stands for integers wider than 64 bits. */
export type NumberFamily = 'integer' | 'decimal' | 'double';

/** An operand's SQL, or an operation. `/` is of doubles, `quot` and `rem` of integers; a divisor is never zero. */
export type Arithmetic =
  | string
  | {
      readonly operator: '+' | '-' | '*' | '/' | 'quot' | 'rem';
      readonly left: Arithmetic;
      readonly right: Arithmetic;
    };

/** What to compare in place of a stored value, where the database's own comparison would be wrong. */
export interface ComparisonKeys {
  readonly equality?: SqlFunction;
  readonly order?: SqlFunction;
  /** The key only sets a collation: it stands for the value, and one side of a comparison is enough. */
  readonly collation?: boolean;
  /** A column under that collation cannot use its index, so two columns are compared both ways round. */
  readonly hidesIndex?: boolean;
}

/** The conversions of `cast`. Those to an integer or from text fail, rather than round or guess. */
export type CastName =
  | `${'integer' | 'decimal'} to double`
  | `${'integer' | 'text'} to decimal`
  | `${'decimal' | 'double' | 'boolean'} to integer`
  | `${'integer' | 'decimal' | 'uuid' | 'localDate'} to text`
  | `${'localTime' | 'utcTime'} to localDate`;

/** A way to pass a list of any length as one parameter. */
export interface ListParameter {
  encode(values: SqlValue[]): SqlValue;
  contains(list: string, operand: string): string;
}

/** The parts of an insert that may meet an existing row. Names are quoted. */
export interface Upsert {
  readonly table: string;
  readonly key: readonly string[];
  /** `column = value`, or none to leave the existing row alone. */
  readonly assignments: readonly string[];
}

/** How a database spells expressions, so that they mean the same on all. A kind is undefined for a custom converter. */
export interface ExpressionDialect {
  /** Gives a placeholder its type. `besideColumn` is true when it is compared with a column as that is stored. */
  parameter(placeholder: string, storage: Storage, besideColumn: boolean): string;
  listParameter?(kind: StorageKind): ListParameter | undefined;
  comparisonKeys(kind: StorageKind): ComparisonKeys;
  /** One value of a group whose values have the same equality key. */
  anyValue: SqlFunction;
  /** The operand as text that is compared by code point. */
  text: SqlFunction;
  /** Null if any part is. */
  concat(parts: readonly string[]): string;
  /** A case-sensitive match, in which a backslash escapes the next character. */
  like(text: string, pattern: string): string;
  /** Text with A to Z made a to z, and nothing else changed. */
  lowerAscii: SqlFunction;
  /** The exact result, or a failure of the statement. Integers have 64 bits. */
  arithmetic(tree: Arithmetic, family: NumberFamily): string;
  sum(operand: string, family: NumberFamily, aggregate: ApplyAggregate): string;
  extreme(name: 'MIN' | 'MAX', operand: string, kind: StorageKind | undefined, aggregate: ApplyAggregate): string;
  /** A duration in seconds, as a decimal. */
  seconds: SqlFunction;
  /** The reverse of `seconds`. */
  duration: SqlFunction;
  /** One that is undefined is refused. */
  readonly casts: Readonly<Record<CastName, SqlFunction | undefined>>;
  /** Decimals and zoned times are handled in subqueries, which cannot hold the aggregates of the query around them. */
  readonly usesSubqueries?: boolean;
}

/** How a database spells the queries of `hdbc/relational`. What it lacks is emulated or refused. */
export interface QueryDialect extends ExpressionDialect {
  /** `equality`: only on a condition that equates two columns. */
  readonly fullJoin: boolean | 'equality';
  /** INTERSECT ALL and EXCEPT ALL. */
  readonly bagOperations: boolean;
  /** GROUPING SETS, and LATERAL. */
  readonly groupingSets: boolean;
  /** NULLS FIRST and NULLS LAST. */
  readonly nullsOrdering: boolean;
  /** A subquery in FROM may refer to the queries around the one that it belongs to. */
  readonly correlatedFrom: boolean;
  readonly updateReturning: boolean;
  /** PERCENT_RANK and CUME_DIST, to the full precision of a double. */
  readonly relativeRanks: boolean;
  /** What stands in a row of VALUES for a column's default, and for its next number, if anything can. */
  readonly omittedValue?: { readonly default: string; readonly identity: string };
  /** Each assignment of an update sees those before it. */
  readonly sequentialAssignment?: boolean;
  /** What follows the table in an insert that gives no column. */
  readonly defaultRow: string;
  /** What follows the assignments of an update with subqueries, so that these see no row changed. */
  readonly snapshotUpdate?: string;
  /** The prefix that has a statement checked and not run. */
  readonly explain?: string;
  /** The clause for at least one of the two. */
  limit(count: string | undefined, offset: string | undefined): string;
  /** The value of a query's one column, where the database would take the first of several rows without failing. */
  onlyValue?(query: string, column: string): string;
  /** A column of a recursive query, in a type that holds every value of its storage. */
  widest(operand: string, storage: Storage): string;
  /** The clause after the rows of an insert. A clash on any key but the given one must fail. */
  upsert?(upsert: Upsert): string;
  /** In `upsert`, a column of the row that was to be inserted. */
  excluded(table: string, column: string): string;
  /** For a database that miscounts an `upsert`: an expression for RETURNING that is true of the rows left alone. */
  readonly skippedRow?: string;
  /** A query that makes rows of one array parameter for each column, if that is faster than VALUES. */
  rowsOfArrays?(table: string, columns: readonly string[]): string;
  /** The most rows worth putting in one VALUES. */
  readonly rowsPerInsert: number;
}
