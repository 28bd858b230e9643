import type { IConnection, TransactionOptions } from '../../types';
import {
  blockEnded,
  controlOf,
  GuardedConnection,
  ignore,
  isPromise,
  publicCall,
  type Control,
  type Scope,
} from '../connection';
import { retrying } from './retrying';

/** The body of a block. */
export type Block<T> = (tx: IConnection) => T | Promise<T>;

/** Calls a decorator's commit or rollback in a scope that lets it end the block. */
async function endThrough(decorator: IConnection, block: Scope, keep: boolean): Promise<void> {
  const finisher = block.nested();
  finisher.isFinisher = true;
  finisher.hold();
  try {
    await finisher.run(() => (keep ? decorator.commit() : decorator.rollback()));
  } finally {
    finisher.close();
  }
}

async function runHolding<T>(
  connection: IConnection,
  control: Control,
  block: Scope,
  body: Block<T>,
  options: TransactionOptions | undefined,
): Promise<T> {
  block.hold();
  try {
    const depth = await publicCall(() => control.enter(options));
    if (block.state === 'closed') throw blockEnded();
    const isDecorated = connection !== control.connection && depth === 1 && options !== undefined;
    const end = (keep: boolean): Promise<void> =>
      publicCall(() => control.leave(depth, keep, isDecorated ? () => endThrough(connection, block, keep) : undefined));
    let result: T;
    try {
      result = await block.run(() => body(new GuardedConnection(connection, block)));
      if (!block.beginEnding()) throw blockEnded();
      // A nested block that was not awaited still counts as part of this one.
      const nested = block.whenFree(ignore);
      if (isPromise(nested)) await nested;
    } catch (error) {
      if (block.beginEnding()) {
        block.abandonNested();
        await end(false).catch(ignore);
      }
      throw error;
    }
    await end(true);
    return result;
  } finally {
    block.close();
  }
}

/** Runs a block that owns a connection: a transaction with options, and otherwise a level that is all or nothing. */
export function runBlock<T>(connection: IConnection, body: Block<T>, options?: TransactionOptions): Promise<T> {
  if (connection instanceof GuardedConnection) {
    return connection.guard.join(() => runBlock(connection.inner, body, options));
  }
  try {
    const control = controlOf(connection);
    const parent = control.scope.current();
    const attempt = (): Promise<T> => {
      const block = parent.nested();
      return parent.pass(() => runHolding(connection, control, block, body, options)) as Promise<T>;
    };
    // Only the outermost block can start afresh; a nested one passes the failure up to it.
    return options?.retries && parent === control.scope ? retrying(attempt, options.retries) : attempt();
  } catch (error) {
    return Promise.reject(error);
  }
}
