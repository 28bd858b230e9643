import type {
  CallOptions,
  Database,
  IConnection,
  Pool,
  PoolCounts,
  PoolOptions,
  SqlColDesc,
  SqlParams,
  SqlText,
} from '../../types';
import { GuardedConnection, isPromise, misuse, plainCall, publicCall, Scope, startClock } from '../connection';
import { Lender, type Member } from './lender';

/** What becomes of work on a borrowed connection: each statement commits, or the borrower must commit. */
export type CommitMode = 'auto' | 'manual';

/** A connection for as long as some work lasts. Whoever takes one ends it. */
export interface Loan {
  readonly connection: IConnection;
  /** `succeeded` says whether a connection that cannot commit by itself should do so now. */
  end(succeeded: boolean): void | Promise<void>;
}

class PoolLoan implements Loan {
  readonly connection: IConnection;
  private readonly mustCommit: boolean;

  constructor(
    private readonly lender: Lender,
    private readonly member: Member,
    mode: CommitMode,
  ) {
    this.connection = member.connection;
    this.mustCommit = !member.control.lendAutoCommit(mode === 'auto') && mode === 'auto';
  }

  end(succeeded: boolean): void | Promise<void> {
    return this.member.control.isClean ? this.lender.giveBack(this.member) : this.clean(succeeded);
  }

  private async clean(succeeded: boolean): Promise<void> {
    const { member } = this;
    try {
      if (succeeded && this.mustCommit) await member.connection.commit();
    } finally {
      await member.control.discard('returning a connection to its pool').catch(() => (member.spoiled = true));
      this.lender.giveBack(member);
    }
  }
}

export class ConnectionPool implements Pool {
  readonly #lender: Lender;

  constructor(connect: () => Promise<IConnection>, options: PoolOptions) {
    this.#lender = new Lender(connect, options);
  }

  get counts(): PoolCounts {
    return this.#lender.counts;
  }

  /** The connection of the block, on this pool, that the running code is in. */
  joined(): IConnection | undefined {
    const { members } = this.#lender;
    const block = Scope.find((scope) => members.has(scope.root));
    return block && new GuardedConnection((members.get(block.root) as Member).connection, block);
  }

  async borrow(mode: CommitMode, options?: CallOptions): Promise<Loan> {
    return new PoolLoan(this.#lender, await publicCall(() => this.#lender.borrow(options)), mode);
  }

  async use<T>(mode: CommitMode, work: (connection: IConnection) => T | Promise<T>, options?: CallOptions): Promise<T> {
    const joined = this.joined();
    if (joined !== undefined) return await work(joined);
    const loan = await this.borrow(mode, options);
    let succeeded = false;
    try {
      const result = await work(loan.connection);
      succeeded = true;
      return result;
    } finally {
      const ended = loan.end(succeeded);
      if (isPromise(ended)) await ended;
    }
  }

  run(sql: SqlText, params?: SqlParams, callOptions?: CallOptions): Promise<number> {
    const options = startClock(callOptions);
    const fixed = Array.isArray(params) ? params.slice() : params;
    return this.use('auto', (connection) => connection.run(...plainCall(connection, sql, fixed), options), options);
  }

  runRaw(script: SqlText): Promise<void> {
    return this.use('auto', (connection) => connection.runRaw(script));
  }

  getTables(): Promise<string[]> {
    return this.use('auto', (connection) => connection.getTables());
  }

  describeTable(name: string): Promise<[string, SqlColDesc][]> {
    return this.use('auto', (connection) => connection.describeTable(name));
  }

  close(): Promise<void> {
    if (this.joined() === undefined) return this.#lender.close();
    return Promise.reject(misuse('close() waits for every block of the pool, so it cannot be called inside one'));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

export function isPool(db: Database): db is ConnectionPool {
  return db instanceof ConnectionPool;
}
