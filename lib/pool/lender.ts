import type { Pool as Tarn } from 'tarn';
import type { CallOptions, IConnection, PoolCounts, PoolOptions } from '../../types';
import {
  controlOf,
  countOption,
  delayOption,
  ignore,
  Interruption,
  isInterruptible,
  misuse,
  SqlError,
} from '../connection';
import type { Control, Scope } from '../connection';

/** A connection that has been idle this long may have died unnoticed, and is tried before it is lent. */
const PING_AFTER = 1000;

/** One connection of a pool. */
export interface Member {
  readonly connection: IConnection;
  readonly control: Control;
  readonly createdAt: number;
  returnedAt: number;
  /** It could not be cleaned, and is not lent again. */
  spoiled: boolean;
}

/** Opens, checks, lends and closes the connections of a pool, on tarn. */
export class Lender {
  /** The members, by the root scope of their connections. */
  readonly members = new Map<Scope, Member>();
  private readonly tarn: Tarn<Member>;
  private readonly max: number;
  private readonly lifetime: number;
  private readonly acquireTimeout: number;
  /** Loans that are out or waited for. */
  private outstanding = 0;
  private drained: (() => void) | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly connect: () => Promise<IConnection>,
    options: PoolOptions,
  ) {
    const idleTimeoutMillis = delayOption('idleTimeout', options.idleTimeout, 30_000);
    this.max = countOption('max', options.max, 1, 10);
    this.lifetime = delayOption('lifetimeTimeout', options.lifetimeTimeout, Infinity);
    this.acquireTimeout = delayOption('acquireTimeout', options.acquireTimeout, 30_000);
    // Loaded here, so that programs without a pool do not pay for it.
    const { Pool } = require('tarn') as typeof import('tarn');
    this.tarn = new Pool<Member>({
      create: () => this.create(),
      validate: ((member: Member) => this.validate(member)) as (member: Member) => boolean,
      destroy: (member) => this.destroy(member),
      min: 0,
      max: this.max,
      idleTimeoutMillis,
      reapIntervalMillis: Math.min(1000, idleTimeoutMillis),
      acquireTimeoutMillis: this.acquireTimeout,
      createTimeoutMillis: this.acquireTimeout,
      createRetryIntervalMillis: 20,
      propagateCreateError: true,
    });
  }

  get counts(): PoolCounts {
    const { tarn } = this;
    return {
      idle: tarn.numFree(),
      inUse: tarn.numUsed(),
      connecting: tarn.numPendingCreates(),
      waiting: tarn.numPendingAcquires(),
    };
  }

  /** Whoever borrows gives back. */
  borrow(options?: CallOptions): Promise<Member> {
    if (this.closing !== undefined) return Promise.reject(misuse('the pool is closed'));
    if (!isInterruptible(options)) return this.acquire();
    return Interruption.during(options, (interruption) => {
      const acquired = this.acquire();
      // Aborting in tarn can destroy a sound connection or strand the next waiter, so the loan is taken and returned.
      return new Promise<Member>((resolve, reject) => {
        interruption.listener = reject;
        acquired.then(
          (member) => (interruption.reason === undefined ? resolve(member) : this.giveBack(member)),
          reject,
        );
      });
    });
  }

  giveBack(member: Member): void {
    member.returnedAt = performance.now();
    this.tarn.release(member);
    this.settleLoan();
  }

  close(): Promise<void> {
    return (this.closing ??= (async () => {
      if (this.outstanding > 0) await new Promise<void>((resolve) => (this.drained = resolve));
      await this.tarn.destroy();
    })());
  }

  private acquire(): Promise<Member> {
    this.outstanding++;
    return this.tarn.acquire().promise.catch((error: unknown) => {
      this.settleLoan();
      const { TimeoutError } = require('tarn') as typeof import('tarn');
      if (!(error instanceof TimeoutError)) throw error;
      const { inUse, connecting } = this.counts;
      const seErrorMsg =
        `no connection of the pool came free within ${this.acquireTimeout} ms (${inUse} of ${this.max} in use, ` +
        `${connecting} connecting); finish streams and blocks sooner, or raise max or acquireTimeout`;
      throw new SqlError({ kind: 'timeout', seErrorMsg });
    });
  }

  private settleLoan(): void {
    if (--this.outstanding === 0) this.drained?.();
  }

  private async create(): Promise<Member> {
    const connection = await this.connect();
    const control = controlOf(connection);
    if (this.members.has(control.scope))
      throw misuse('the function given to createPool must open a new connection each time');
    if (control.isPrivate) {
      if (this.max > 1) {
        await connection.disconnect();
        throw misuse('each connection to a database in memory would see its own data; use a file, or max: 1');
      }
      // Closing it for being idle would lose the database.
      (this.tarn as unknown as { min: number }).min = 1;
    }
    // What the connect function did, such as SET, is kept rather than rolled back by the first borrower.
    if (!control.isClean && connection.dbTransactionSupport) {
      await connection.commit().catch(async (error: unknown) => {
        await connection.disconnect().catch(ignore);
        throw error;
      });
    }
    const now = performance.now();
    const member = { connection, control, createdAt: now, returnedAt: now, spoiled: false };
    this.members.set(control.scope, member);
    return member;
  }

  private validate(member: Member): boolean | Promise<boolean> {
    const { control } = member;
    const now = performance.now();
    // A new connection is always lent once, however short the lifetime.
    const isOld = now - member.createdAt > this.lifetime && member.returnedAt > member.createdAt && !control.isPrivate;
    if (member.spoiled || !control.isUsable || isOld) return false;
    if (now - member.returnedAt < PING_AFTER) return true;
    return control.ping().then(
      () => control.isUsable,
      () => false,
    );
  }

  private destroy(member: Member): Promise<void> {
    this.members.delete(member.control.scope);
    return member.connection.disconnect().catch(ignore);
  }
}
