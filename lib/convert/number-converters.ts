import type { Rational, SqlValue } from '../../types';
import {
  ConvertError,
  SqlBool,
  SqlDecimal,
  SqlDouble,
  SqlInt32,
  SqlInt64,
  SqlInteger,
  SqlRational,
  SqlWord32,
  SqlWord64,
  uncheckedValue,
  valueText,
  wrongType,
} from '../values';
import { defineConverter, naturalConverter, refusal } from './define-converter';
import { readDecimal, readDouble, readInteger, readRational } from './read-number';

type Read<T> = (value: SqlValue, name: string) => T;

function bigintWithin(min: bigint, max: bigint): Read<bigint> {
  return (value, name) => {
    const integer = readInteger(value, name);
    if (integer >= min && integer <= max) return integer;
    throw refusal(value, 'is out of range', name, BigInt.asIntN(64, integer) === integer ? 't.int64' : 't.bigint');
  };
}

function numberWithin(min: number, max: number): Read<number> {
  const read = bigintWithin(BigInt(min), BigInt(max));
  return (value, name) => Number(read(value, name));
}

function writeInt(value: number): SqlValue {
  if (Number.isSafeInteger(value)) return uncheckedValue('SqlInt64', BigInt(value));
  if (typeof value !== 'number') throw wrongType('t.int', 'a number', value);
  throw new ConvertError(
    Number.isInteger(value)
      ? 'the number is past 2^53 - 1, so it is not a t.int; use t.int64 with a bigint'
      : 'the number is not an integer, so it is not a t.int; use t.decimal or t.double',
  );
}

function readBoolean(value: SqlValue, name: string): boolean {
  if (value.tag === 'SqlBool') return value.value;
  const text = valueText(value).trim();
  if (/^(?:t|true|1(?:\.0+| % 1)?)$/i.test(text)) return true;
  if (/^(?:f|false|-?0(?:\.0+| % 1)?)$/i.test(text)) return false;
  throw refusal(value, 'is none of 0, 1, true, false, t and f', name, naturalConverter(value));
}

export const int = defineConverter(
  't.int',
  { kind: 'int' },
  writeInt,
  numberWithin(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
);
export const int32 = defineConverter<number>(
  't.int32',
  { kind: 'int32' },
  SqlInt32,
  numberWithin(-(2 ** 31), 2 ** 31 - 1),
);
export const word32 = defineConverter<number>('t.word32', { kind: 'word32' }, SqlWord32, numberWithin(0, 2 ** 32 - 1));
export const int64 = defineConverter<bigint>(
  't.int64',
  { kind: 'int64' },
  SqlInt64,
  bigintWithin(-(2n ** 63n), 2n ** 63n - 1n),
);
export const word64 = defineConverter<bigint>(
  't.word64',
  { kind: 'word64' },
  SqlWord64,
  bigintWithin(0n, 2n ** 64n - 1n),
);
export const bigint = defineConverter<bigint>('t.bigint', { kind: 'bigint' }, SqlInteger, readInteger);
export const double = defineConverter('t.double', { kind: 'double' }, SqlDouble, readDouble);
export const decimal = defineConverter<string>('t.decimal', { kind: 'decimal' }, SqlDecimal, readDecimal);
export const rational = defineConverter<Rational>('t.rational', { kind: 'rational' }, SqlRational, readRational);
export const boolean = defineConverter('t.boolean', { kind: 'boolean' }, SqlBool, readBoolean);
