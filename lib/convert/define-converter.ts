import type { Converter, SqlValue, Storage } from '../../types';
import { ConvertError, wrongType } from '../values';

/** Makes one of the library's converters. It is frozen, since `cellReader` knows converters by identity. */
export function defineConverter<T>(
  name: string,
  storage: Storage | undefined,
  toSql: (value: T) => SqlValue,
  read: (value: SqlValue, name: string) => T,
): Converter<T> {
  const fromSql = (value: SqlValue): T => {
    if (value.tag === 'SqlNull') throw refusal(value, 'is NULL', name, `t.nullable(${name})`);
    return read(value, name);
  };
  return Object.freeze({ name, storage, toSql, fromSql });
}

/** The error for a value that a converter cannot read: what it is, why not, and what to use instead. */
export function refusal(value: SqlValue, reason: string, name: string, instead: string): ConvertError {
  return new ConvertError(`${value.tag} ${reason}, so it is not a ${name}; use ${instead}`);
}

/** The converter that reads a value as what it is, to name as the way out. */
export function naturalConverter({ tag }: SqlValue): string {
  return NATURAL_CONVERTERS[tag] ?? 't.string';
}

const NATURAL_CONVERTERS: Partial<Record<SqlValue['tag'], string>> = {
  SqlByteString: 't.bytes',
  SqlInt32: 't.int',
  SqlWord32: 't.int',
  SqlInt64: 't.int64',
  SqlWord64: 't.word64',
  SqlInteger: 't.bigint',
  SqlDouble: 't.double',
  SqlDecimal: 't.decimal',
  SqlRational: 't.rational',
  SqlBool: 't.boolean',
  SqlLocalDate: 't.localDate',
  SqlLocalTimeOfDay: 't.timeOfDay',
  SqlZonedLocalTimeOfDay: 't.zonedTimeOfDay',
  SqlLocalTime: 't.localTime',
  SqlZonedTime: 't.zonedTime',
  SqlUTCTime: 't.utcTime',
  SqlEpochTime: 't.posixTime',
  SqlPOSIXTime: 't.posixTime',
  SqlTimeDiff: 't.diffTime',
  SqlDiffTime: 't.diffTime',
  SqlCalendarDiffTime: 't.calendarDiffTime',
  SqlJson: 't.json()',
  SqlArray: 't.array',
};

/** Whether a value has both methods of a converter. */
export function isConverter(value: unknown): value is Converter<unknown> {
  const candidate = value as Partial<Converter<unknown>> | null | undefined;
  return typeof candidate?.toSql === 'function' && typeof candidate.fromSql === 'function';
}

/** Refuses an argument that is not a converter, such as `t.json` left uncalled. */
export function checkConverter(name: string, converter: unknown): void {
  if (!isConverter(converter)) throw wrongType(name, 'a converter, such as t.int or t.json()', converter);
}
