import type { Primitive, ResultColumn, RowSink } from '../../index';
import type { EngineCursor, EngineStatement, Sql } from '../engine';
import { hasStar, isQuery } from '../sql-text';
import { ResultColumns } from './result-columns';
import type { Compiled, NativeStatement, PushRows, RowTaker, SyncDatabase } from './sync-database';

/** Up to this many rows, taking them all at once is quicker. Past it, holding them all costs more than it saves. */
const FEW_ROWS = 200;
/** After so many executions and rows, a second compilation has paid for itself. */
const WORK_BEFORE_PUSH = 100;
/** A fetch costs no round trip here, and V8 enlarges its young heap by the rows that it finds alive. */
const MOST_PER_FETCH = 16;

/** What a statement needs of its engine. */
interface Owner {
  readonly database: SyncDatabase;
  readonly iterators: Set<Iterator<Primitive[]>>;
  schemaVersion(): Primitive;
}

/** A statement of better-sqlite3 or node:sqlite. */
export class SyncStatement implements EngineStatement {
  private readonly isQuery: boolean;
  private readonly columns: ResultColumns;
  /** Absent while a cursor has it, and for a PRAGMA, which does its work as it is compiled. */
  private compiled: Compiled | undefined;
  private push: { readonly columns: readonly ResultColumn[]; readonly rows: PushRows | undefined } | undefined;
  private lastRowCount = Infinity;
  private work = 0;

  constructor(
    private readonly owner: Owner,
    private readonly sql: Sql,
  ) {
    this.isQuery = isQuery(sql);
    this.columns = new ResultColumns(hasStar(sql), () => owner.schemaVersion());
  }

  execute(values: readonly Primitive[], sink: RowSink): number {
    const { native, hasRows } = this.compiled ?? this.compile();
    const isWrite = this.sql.kind === 'write';
    if (!hasRows) {
      // After any other statement, SQLite still reports the last write's count.
      const { changes } = native.run(...values);
      return isWrite ? Number(changes) : 0;
    }
    const { mayChange } = this.columns;
    const isLocked = mayChange && this.owner.database.inTransaction();
    if (this.isQuery && this.work > WORK_BEFORE_PUSH && this.pushed(values, sink, isLocked)) return 0;

    // Outside a transaction, only an iterator keeps the lock while the columns are checked.
    const iterates = this.isQuery && (this.lastRowCount > FEW_ROWS || (mayChange && !isLocked));
    this.lastRowCount = iterates
      ? this.start(native, native.iterate(...values), sink, Infinity)
      : this.readAll(native, values, sink, isLocked);
    this.work += 1 + this.lastRowCount;
    return isWrite ? this.lastRowCount : 0;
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
      const most = Math.min(wanted, MOST_PER_FETCH);
      let more = false;
      try {
        return (more = drain(iterator, to, most) === most);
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
      sink.columns(this.columns.of(native, !first.done));
      if (first.done) return 0;
      sink.row(first.value);
      return 1 + drain(iterator, sink, count - 1);
    } catch (error) {
      iterator.return?.();
      throw error;
    }
  }

  private readAll(native: NativeStatement, values: readonly Primitive[], sink: RowSink, isLocked: boolean): number {
    const rows = native.all(...values);
    sink.columns(this.columns.of(native, isLocked));
    for (let index = 0; index < rows.length; index++) sink.row(rows[index]);
    return rows.length;
  }

  private compilePush(width: number): PushRows | undefined {
    try {
      return this.owner.database.compilePush?.(this.sql.text, width);
    } catch {
      // The query is at one of SQLite's limits, or has a fault that running it the plain way will report.
      return undefined;
    }
  }

  /** Reads the result the quick way, if the package has one and the columns are known beforehand. */
  private pushed(values: readonly Primitive[], sink: RowSink, isLocked: boolean): boolean {
    const columns = this.columns.unchanged(isLocked);
    if (columns === undefined) return false;
    if (this.push?.columns !== columns) {
      this.push = { columns, rows: this.compilePush(columns.length) };
    }
    if (this.push.rows === undefined) return false;
    const result = new PushedResult(columns, sink);
    this.push.rows(values, result);
    result.begin();
    return true;
  }
}

/** Gives a sink its columns only once the statement has its lock, so that a call that met one can be made again. */
class PushedResult implements RowTaker {
  private hasBegun = false;

  constructor(
    private readonly columns: readonly ResultColumn[],
    private readonly sink: RowSink,
  ) {}

  begin(): void {
    if (!this.hasBegun) this.sink.columns(this.columns);
    this.hasBegun = true;
  }

  row(cells: readonly Primitive[]): void {
    this.begin();
    this.sink.row(cells);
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
