import type { SqlTag, SqlValue } from '../../../types';

const NUMBERS_AND_BOOLEANS: Partial<Record<SqlTag, string>> = {
  SqlInt32: 'int4',
  SqlWord32: 'int8',
  SqlInt64: 'int8',
  SqlWord64: 'numeric',
  SqlInteger: 'numeric',
  SqlDecimal: 'numeric',
  SqlDouble: 'float8',
  SqlBool: 'bool',
};

const ALL: Partial<Record<SqlTag, string>> = {
  ...NUMBERS_AND_BOOLEANS,
  SqlByteString: 'bytea',
  SqlJson: 'json',
  SqlLocalDate: 'date',
  SqlLocalTimeOfDay: 'time',
  SqlZonedLocalTimeOfDay: 'timetz',
  SqlLocalTime: 'timestamp',
  SqlUTCTime: 'timestamptz',
  SqlDiffTime: 'interval',
  SqlCalendarDiffTime: 'interval',
};

function elementType(value: SqlValue): string | undefined {
  if (value.tag !== 'SqlArray') return value.tag === 'SqlNull' ? undefined : (ALL[value.tag] ?? 'text');
  const types = new Set(value.value.map(elementType));
  types.delete(undefined);
  if (types.size <= 1) return [...types][0];
  return [...types].every((type) => ['int4', 'int8', 'numeric', 'float8'].includes(type as string))
    ? 'numeric'
    : 'text';
}

/** The type that a value has of itself, for a parameter whose type the statement does not tell. */
export function naturalType(value: SqlValue): string | undefined {
  return value.tag === 'SqlArray' ? `${elementType(value) ?? 'text'}[]` : ALL[value.tag];
}

/** Whether the server, storing a value of its natural type in a text column, would write what this library does. */
export function printsAsStored(value: SqlValue): boolean {
  return NUMBERS_AND_BOOLEANS[value.tag] !== undefined;
}
