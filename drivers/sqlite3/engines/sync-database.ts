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

/** Where the two synchronous packages differ. */
export interface SyncDatabase {
  inTransaction(): boolean;
  compile(text: string): Compiled;
  exec(text: string): void;
  close(): void;
}
