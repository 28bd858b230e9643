import { type Primitive, type ResultColumn, type RowSink, sqliteDialect } from '../../index';
import type { EngineCursor, EngineStatement, Sql } from '../engine';
import { hasStar, isQuery } from '../sql-text';
import type { Compiled, NativeColumn, NativeStatement, SyncDatabase } from './sync-database';

/** Up to this many rows, taking them all at once is quicker. Past it, holding them all costs more than it saves. */
const FEW_ROWS = 200;

/** What a statement needs of its engine. */
interface Owner {
  readonly database: SyncDatabase;
  readonly iterators: Set<Iterator<Primitive[]>>;
  schemaVersion(): Primitive;
}

/** A statement of better-sqlite3 or node:sqlite. */
export class SyncStatement implements EngineStatement {
  private readonly isQuery: boolean;
  /** SQLite compiles a statement again when the schema changes, and does not say so. */
  private readonly columnsMayChange: boolean;
  /** Absent while a cursor has it, and for a PRAGMA, which does its work as it is compiled. */
  private compiled: Compiled | undefined;
  private nativeColumns: readonly NativeColumn[] = [];
  private columns: readonly ResultColumn[] | undefined;
  /** The schema version for which `columns` is known to be right. */
  private version: Primitive = null;
  private lastRowCount = Infinity;

  constructor(
    private readonly owner: Owner,
    private readonly sql: Sql,
  ) {
    this.isQuery = isQuery(sql);
    this.columnsMayChange = hasStar(sql);
  }

  execute(values: readonly Primitive[], sink: RowSink): number {
    const { native, hasRows } = this.compiled ?? this.compile();
    const isWrite = this.sql.kind === 'write';
    if (!hasRows) {
      // After any other statement, SQLite still reports the last write's count.
      const { changes } = native.run(...values);
      return isWrite ? Number(changes) : 0;
    }
    const isLocked = this.columnsMayChange && this.owner.database.inTransaction();
    // Outside a transaction, an iterator holds the lock under which the schema version can be trusted.
    if (this.isQuery && (this.lastRowCount > FEW_ROWS || (this.columnsMayChange && !isLocked))) {
      this.lastRowCount = this.start(native, native.iterate(...values), sink, Infinity);
      return 0;
    }
    const rows = native.all(...values);
    sink.columns(this.describe(native, isLocked));
    for (let index = 0; index < rows.length; index++) sink.row(rows[index]);
    this.lastRowCount = rows.length;
    return isWrite ? rows.length : 0;
  }

  openCursor(values: readonly Primitive[], sink: RowSink, count: number): EngineCursor | null {
    if (!this.isQuery) {
      this.execute(values, sink);
      return null;
    }
    const compiled = this.compiled ?? this.compile();
    const iterator = compiled.native.iterate(...values);
    if (this.start(compiled.native, iterator, sink, count) < count) return null;

    const { iterators } = this.owner;
    iterators.add(iterator);
    this.compiled = undefined;
    const close = (): void => {
      if (!iterators.delete(iterator)) return;
      iterator.return?.();
      this.compiled ??= compiled;
    };
    const fetch = (wanted: number, to: RowSink): boolean => {
      let more = false;
      try {
        return (more = drain(iterator, to, wanted) === wanted);
      } finally {
        if (!more) close();
      }
    };
    return { fetch, close };
  }

  private compile(): Compiled {
    const compiled = this.owner.database.compile(this.sql.text);
    if (this.sql.verb !== 'PRAGMA') this.compiled = compiled;
    return compiled;
  }

  /** Gives the columns, which are certain only after the first step, and up to `count` rows. Counts the rows. */
  private start(native: NativeStatement, iterator: Iterator<Primitive[]>, sink: RowSink, count: number): number {
    try {
      const first = iterator.next();
      sink.columns(this.describe(native, !first.done));
      if (first.done) return 0;
      sink.row(first.value);
      return 1 + drain(iterator, sink, count - 1);
    } catch (error) {
      iterator.return?.();
      throw error;
    }
  }

  private describe(native: NativeStatement, isLocked: boolean): readonly ResultColumn[] {
    if (this.columns !== undefined && !this.columnsMayChange) return this.columns;
    const version = isLocked && this.columnsMayChange ? this.owner.schemaVersion() : null;
    if (this.columns !== undefined && version !== null && version === this.version) return this.columns;

    const [before, now] = [this.nativeColumns, native.columns()];
    const isSame = ({ name, type }: NativeColumn, at: number): boolean =>
      name === before[at].name && type === before[at].type;
    if (this.columns === undefined || now.length !== before.length || !now.every(isSame)) {
      this.nativeColumns = now;
      this.columns = now.map(({ name, type }) => ({ name, description: sqliteDialect.describeType(type ?? '') }));
    }
    this.version = now.every(({ database }) => database === null || database === 'main') ? version : null;
    return this.columns;
  }
}

function drain(iterator: Iterator<Primitive[]>, sink: RowSink, count: number): number {
  for (let given = 0; given < count; given++) {
    const { done, value } = iterator.next();
    if (done) return given;
    sink.row(value);
  }
  return count;
}
