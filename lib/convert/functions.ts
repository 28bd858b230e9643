import type { Class, Converter, SqlValue, SqlValueOf } from '../../types';
import { ConvertError, SqlInt64, SqlInteger, SqlPOSIXTime } from '../values';
import { checkConverter } from './define-converter';
import { globalRegistry, writeWith } from './registry';

/** What `safeFromSql` gives. */
export type ConvertResult<T> =
  { readonly ok: true; readonly value: T } | { readonly ok: false; readonly error: ConvertError };

/** Converts a value with a converter. */
export function toSql<T>(value: NoInfer<T>, converter: Converter<T>): SqlValue;
/** Converts a value by its runtime type. A SqlValue stays as it is. */
export function toSql(value: unknown): SqlValue;
export function toSql(value: unknown, converter?: Converter<unknown>): SqlValue {
  // In `values.map(toSql)` the second argument is an index.
  if (converter === undefined || typeof converter === 'number') return globalRegistry.toSql(value);
  checkConverter('toSql', converter);
  return writeWith(converter, value);
}

/** Reads a SqlValue with a converter, or as a registered class. Throws a ConvertError unless it is exact. */
export function fromSql<T>(value: SqlValue, target: Converter<T> | Class<T>): T {
  return globalRegistry.fromSql(value, target);
}

/** As `fromSql`, but returns the error rather than throwing it. */
export function safeFromSql<T>(value: SqlValue, target: Converter<T> | Class<T>): ConvertResult<T> {
  try {
    return { ok: true, value: fromSql(value, target) };
  } catch (cause) {
    if (cause instanceof ConvertError) return { ok: false, error: cause };
    return { ok: false, error: new ConvertError(`${target.name ?? 'the converter'} threw; see \`cause\``, { cause }) };
  }
}

/** Makes instances of a class, and of its subclasses, usable in `toSql`, in `fromSql` and as parameters. */
export function registerType<T extends object>(type: Class<T>, converter: Converter<T>): void {
  globalRegistry.registerType(type, converter);
}

/** Any integer as a SqlInteger. */
export function nToSql(value: number | bigint): SqlValueOf<'SqlInteger'> {
  return SqlInteger(value);
}

/** An integer as a SqlInt64. */
export function iToSql(value: number | bigint): SqlValueOf<'SqlInt64'> {
  return SqlInt64(value);
}

/** Seconds since 1970-01-01 UTC as a SqlPOSIXTime. */
export function posixToSql(seconds: string | number | bigint): SqlValueOf<'SqlPOSIXTime'> {
  return SqlPOSIXTime(seconds);
}
