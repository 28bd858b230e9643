import { createTableFor, setupTableFor } from './create-tables';
import { deleteById, deleteMany, deleteOne } from './delete';
import { entitiesFromRows } from './entities-from-rows';
import { insert, insertMany } from './insert';
import { persist } from './persist';
import { PersistenceError } from './persistence-error';
import type { PersistenceResult, SafeOperations } from './safe-operations';
import { saveGraph } from './save-graph';
import { count, select, selectById } from './select';
import { update, updateMany } from './update';

function failure(error: unknown): PersistenceResult<never> {
  if (error instanceof PersistenceError) return { ok: false, error };
  throw error;
}

function safely<A extends unknown[], T>(
  operation: (...args: A) => Promise<T>,
): (...args: A) => Promise<PersistenceResult<T>> {
  return async (...args) => {
    try {
      return { ok: true, value: await operation(...args) };
    } catch (error) {
      return failure(error);
    }
  };
}

function safelyAtOnce<A extends unknown[], T>(operation: (...args: A) => T): (...args: A) => PersistenceResult<T> {
  return (...args) => {
    try {
      return { ok: true, value: operation(...args) };
    } catch (error) {
      return failure(error);
    }
  };
}

/** Each operation in a form that gives a PersistenceError as its result, rather than throwing it. */
export const safe: SafeOperations = Object.freeze({
  selectById: safely(selectById),
  select: safely(select),
  count: safely(count),
  entitiesFromRows: safelyAtOnce(entitiesFromRows),
  insert: safely(insert),
  insertMany: safely(insertMany),
  update: safely(update),
  updateMany: safely(updateMany),
  persist: safely(persist),
  saveGraph: safely(saveGraph),
  deleteOne: safely(deleteOne),
  deleteById: safely(deleteById),
  deleteMany: safely(deleteMany),
  createTableFor: safely(createTableFor),
  setupTableFor: safely(setupTableFor),
});
