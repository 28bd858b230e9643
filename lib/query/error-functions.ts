import { SqlError, type SqlErrorFields } from '../sql';

/** Work that may fail: a promise, or a function that starts it. */
type Action<T> = Promise<T> | (() => T | Promise<T>);

/** The error if it is a SqlError, and otherwise null. */
export function sqlExceptions(error: unknown): SqlError | null {
  return error instanceof SqlError ? error : null;
}

/** Runs an action, and gives the handler's result if it fails with a SqlError. Other errors pass through. */
export async function catchSql<T, U = T>(
  action: Action<T>,
  handler: (error: SqlError) => U | Promise<U>,
): Promise<T | U> {
  try {
    return await (typeof action === 'function' ? action() : action);
  } catch (error) {
    if (error instanceof SqlError) return handler(error);
    throw error;
  }
}

/** `catchSql` with the handler first. */
export function handleSql<T, U = T>(handler: (error: SqlError) => U | Promise<U>, action: Action<T>): Promise<T | U> {
  return catchSql(action, handler);
}

/** Runs an action, and turns a SqlError into a plain Error whose message holds the state and code too. */
export function handleSqlError<T>(action: Action<T>): Promise<T> {
  return catchSql(action, (cause) => {
    throw new Error(`SQL error: ${cause.seErrorMsg} (state ${cause.seState}, code ${cause.seNativeError})`, { cause });
  });
}

/** Throws a SqlError, or one made from its fields. */
export function throwSqlError(error: SqlError | SqlErrorFields): never {
  throw error instanceof SqlError ? error : new SqlError(error);
}
