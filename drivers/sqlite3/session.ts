import { SqlError, type SqlValue, toSql } from '../../lib/index';
import {
  type Awaitable,
  encodeParams,
  type Primitive,
  type RowSink,
  type RunQuery,
  type Session,
  type SessionCursor,
  sqliteDialect,
  type StatementInfo,
} from '../index';
import { andThen, orElse } from './awaitable';
import { type Engine, type EngineStatement, NO_ROWS, queryOnce, type Sql } from './engine';
import { cancelled, hasCode, toSqlError } from './errors';
import { executeMany } from './execute-many';
import { LockWait } from './lock-wait';
import { MultiRowInsert } from './multi-row-insert';
import { tokensOf } from './sql-text';
import { TextWatch } from './text-watch';
import { watchedCursor } from './watched-cursor';

export interface Handle {
  readonly info: StatementInfo;
  readonly statement: EngineStatement;
  multiRow?: MultiRowInsert;
}

type Encoder = (params: readonly SqlValue[]) => Awaitable<Primitive[]>;

const LOOK_UP: Sql = { text: '', kind: 'read', verb: 'SELECT' };
const encode = (params: readonly SqlValue[]): Primitive[] => encodeParams(params, sqliteDialect.encode);

/** What the engines share: the stored format and its checks, the wait for locks, and errors. */
export class SqliteSession implements Session<Handle> {
  readonly dialect = sqliteDialect;
  readonly isPrivate: boolean;
  clientVersion = '';
  serverVersion = '';
  private readonly lockWait: LockWait;
  /** What writes have learnt of their columns. It holds only in a transaction, where no one else alters a table. */
  private encoders: WeakMap<Handle, Encoder> | undefined;
  private isCancelled = false;
  private latest: Sql = LOOK_UP;

  constructor(
    private readonly engine: Engine,
    path: string,
    busyTimeout: number,
  ) {
    this.isPrivate = path === ':memory:';
    this.lockWait = new LockWait(engine, path, busyTimeout);
  }

  get inTransaction(): boolean | undefined {
    return this.engine.inTransaction;
  }

  /** Reads the file, which opening it does not, so that one that is no database is found out now. */
  async start(): Promise<void> {
    const [[version]] = await this.query('SELECT sqlite_version(), count(*) FROM sqlite_master');
    this.clientVersion = this.serverVersion = String(version.value);
  }

  prepare(info: StatementInfo): Handle {
    if (info.pieces.some((piece) => piece.includes('?') && tokensOf(piece).some((token) => token.text === '?'))) {
      throw new SqlError({
        kind: 'syntax',
        seErrorMsg: '?? stands for a question mark, and SQLite has no such operator',
      });
    }
    return { info, statement: this.engine.prepare(info) };
  }

  execute(handle: Handle, params: readonly SqlValue[], sink: RowSink): Awaitable<number> {
    const { info, statement } = handle;
    if (info.kind === 'write') {
      return andThen(this.encoderOf(handle)(params), (values) =>
        this.call(info, () => statement.execute(values, sink)),
      );
    }
    const values = encode(params);
    if (info.kind !== 'read') return this.control(info, () => statement.execute(values, sink));
    const watch = new TextWatch(this.engine, info, values, sink);
    const result = this.call(info, () => statement.execute(values, watch));
    return typeof result === 'number' ? watch.verify(0) : result.then(() => watch.verify(0));
  }

  command(sql: Sql): Awaitable<void> {
    return this.control(sql, () => this.engine.exec(sql));
  }

  executeMany(
    handle: Handle,
    rows: readonly (readonly SqlValue[])[],
    failedAt: (index: number) => void,
  ): Awaitable<number> {
    this.isCancelled = false;
    if (handle.info.kind === 'other') this.encoders = undefined;
    return executeMany({
      statement: handle.statement,
      multiRow: (handle.multiRow ??= new MultiRowInsert(this.engine, handle.info)),
      rows,
      failedAt,
      encode: handle.info.kind === 'write' ? this.encoderOf(handle) : encode,
      command: (sql) => this.call(sql, () => this.engine.exec(sql)),
      run: (statement, values) => {
        // An interrupt is lost if it comes between two statements.
        if (this.isCancelled) throw cancelled();
        return this.call(handle.info, () => statement.execute(values, NO_ROWS));
      },
    });
  }

  openCursor(
    handle: Handle,
    params: readonly SqlValue[],
    sink: RowSink,
    count: number,
  ): Awaitable<SessionCursor | null> {
    const values = encode(params);
    const watch = new TextWatch(this.engine, handle.info, values, sink);
    return andThen(
      this.call(handle.info, () => handle.statement.openCursor(values, watch, count)),
      (rest) => watchedCursor(rest, watch),
    );
  }

  release({ statement, multiRow }: Handle): Awaitable<void> {
    return andThen(statement.finalize?.(), () => multiRow?.finalize());
  }

  cancel(): void {
    this.isCancelled = true;
    this.lockWait.cancel();
    // The statements that clean up after a cancelled call must run to their end.
    if (['read', 'write', 'other'].includes(this.latest.kind)) this.engine.interrupt?.();
  }

  close(): Awaitable<void> {
    return andThen(this.engine.close(), () => this.lockWait.released());
  }

  private readonly query: RunQuery = async (text, params = []) => {
    const values = encode(params.map((param) => toSql(param)));
    const rows = await this.call(LOOK_UP, () => queryOnce(this.engine, text, values));
    return rows.map((row) => row.map((cell) => toSql(cell)));
  };

  private encoderOf(handle: Handle): Encoder {
    let encoder = this.encoders?.get(handle);
    if (encoder === undefined) {
      const check = sqliteDialect.storageCheck(handle.info, this.query);
      encoder = (params) => {
        const values = encode(params);
        return check(values)?.then(() => values) ?? values;
      };
      this.encoders?.set(handle, encoder);
    }
    return encoder;
  }

  /** Runs a statement that may begin or end a transaction, or change the schema. */
  private control<T>(sql: Sql, work: () => Awaitable<T>): Awaitable<T> {
    const done = orElse(
      () => this.call(sql, work),
      (error) => this.retryOnFreshSchema(sql, work, error),
    );
    return andThen(done, (result) => {
      const ends = sql.kind === 'commit' || sql.kind === 'rollback';
      const isOpen = sql.kind === 'begin' || (!ends && this.encoders !== undefined);
      this.encoders = isOpen ? new WeakMap() : undefined;
      return ends ? andThen(this.lockWait.released(), () => result) : result;
    });
  }

  /** ALTER TABLE looks for a column in this connection's copy of the schema, and does not ask whether that is old. */
  private retryOnFreshSchema<T>(sql: Sql, work: () => Awaitable<T>, error: unknown): Promise<T> {
    if (sql.verb !== 'ALTER' || !hasCode((error as Error).cause ?? error, 'ERROR')) throw error;
    return this.query('SELECT 1 FROM sqlite_master LIMIT 0').then(() => this.call(sql, work));
  }

  private call<T>(sql: Sql, work: () => Awaitable<T>): Awaitable<T> {
    this.latest = sql;
    try {
      const result = work();
      return result instanceof Promise ? result.catch((error) => this.recover(sql, work, error)) : result;
    } catch (error) {
      return this.recover(sql, work, error);
    }
  }

  private recover<T>(sql: Sql, work: () => Awaitable<T>, error: unknown): Promise<T> {
    // SQLite may have rolled the transaction back.
    this.encoders = undefined;
    if (hasCode(error, 'BUSY')) return this.lockWait.retry(sql, work, error);
    throw toSqlError(error);
  }
}
