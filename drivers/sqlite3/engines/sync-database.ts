import type { Primitive } from '../../index';

export interface NativeColumn {
  readonly name: string;
  /** The declared type, and the schema that holds the table. Both are null for an expression. */
  readonly type: string | null;
  readonly database: string | null;
}

/** A compiled statement, as better-sqlite3 and node:sqlite both offer it. */
export interface NativeStatement {
  run(...values: readonly Primitive[]): { changes: number | bigint };
  all(...values: readonly Primitive[]): Primitive[][];
  iterate(...values: readonly Primitive[]): Iterator<Primitive[]>;
  columns(): NativeColumn[];
}

export interface Compiled {
  /** Gives rows as arrays and integers as bigints. */
  readonly native: NativeStatement;
  readonly hasRows: boolean;
}

/** Runs a query, and calls `take` with each row. */
export type PushRows = (values: readonly Primitive[], take: RowTaker) => void;

export interface RowTaker {
  row(cells: readonly Primitive[]): void;
}

/** Where the two synchronous packages differ. */
export interface SyncDatabase {
  inTransaction(): boolean;
  compile(text: string): Compiled;
  /** A quicker way to read a query whole, if there is one for it. It costs a second compilation. */
  compilePush?(query: string, width: number): PushRows | undefined;
  exec(text: string): void;
  close(): void;
}
