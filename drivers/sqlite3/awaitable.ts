import type { Awaitable } from '../index';

// Two of the engines answer at once. These keep it so, where `await` would put the answer off.

/** Goes on from a result, or from a promise of it. */
export function andThen<T, U>(result: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return result instanceof Promise ? result.then(next) : next(result);
}

/** Runs `work`, and hands its failure to `recover`, whether it throws or rejects. */
export function orElse<T>(work: () => Awaitable<T>, recover: (error: unknown) => Awaitable<T>): Awaitable<T> {
  let result: Awaitable<T>;
  try {
    result = work();
  } catch (error) {
    return recover(error);
  }
  return result instanceof Promise ? result.catch(recover) : result;
}

/** Adds up `step` for each index below `count`, one step after the other. */
export function sumInTurn(count: number, step: (index: number) => Awaitable<number>): Awaitable<number> {
  const finish = async (from: number, sum: number, pending: Promise<number>): Promise<number> => {
    sum += await pending;
    for (let index = from; index < count; index++) {
      const result = step(index);
      sum += typeof result === 'number' ? result : await result;
    }
    return sum;
  };
  let sum = 0;
  for (let index = 0; index < count; index++) {
    const result = step(index);
    if (typeof result !== 'number') return finish(index + 1, sum, result);
    sum += result;
  }
  return sum;
}
