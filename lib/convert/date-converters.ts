import { types } from 'node:util';
import type { SqlValue } from '../../types';
import {
  commonTextOfMillis,
  ConvertError,
  epochSecond,
  isFiniteDecimal,
  SqlDouble,
  SqlInt64,
  SqlUTCTime,
  uncheckedValue,
  unitsOfDecimal,
  wrongType,
} from '../values';
import { defineConverter, naturalConverter, refusal } from './define-converter';
import { readDecimal, readDouble } from './read-number';
import { isDated, readInstant } from './read-time';

const MILLIS_PER_DAY = 86_400_000;
const JULIAN_MILLIS_AT_EPOCH = 2_440_587.5 * MILLIS_PER_DAY;

/** Whether a value is a Date of any realm. The first test is only the quicker one. */
export function isDate(value: unknown): value is Date {
  return value instanceof Date || types.isDate(value);
}

/** The time value of a valid Date. */
export function millisOf(name: string, date: Date): number {
  if (!isDate(date)) throw wrongType(name, 'a Date', date);
  const millis = date.getTime();
  if (Number.isNaN(millis)) throw new ConvertError('an invalid Date stands for no time; pass a valid one, or null');
  return millis;
}

function dateAt(millis: number, value: SqlValue, name: string, instead: string): Date {
  const date = new Date(millis);
  if (Number.isNaN(date.getTime())) throw refusal(value, 'is outside the range of a Date', name, instead);
  return date;
}

export function writeDate(date: Date): SqlValue {
  const text = commonTextOfMillis(millisOf('t.date', date));
  return text === undefined ? SqlUTCTime(date.toISOString()) : uncheckedValue('SqlUTCTime', text);
}

/** Digits finer than a millisecond are dropped, so that a time never moves into the next second. */
export function readDate(value: SqlValue, name: string): Date {
  const time = readInstant(value, name);
  if (typeof time === 'string') throw refusal(value, 'is infinite', name, 't.utcTime');
  return dateAt(epochSecond(time) * 1000 + Number(time.fraction.slice(0, 3).padEnd(3, '0')), value, name, 't.utcTime');
}

/** A value that is a time by its own tag needs no unit, so it is read as it is. */
function counting(toMillis: (value: SqlValue, name: string) => number): (value: SqlValue, name: string) => Date {
  return (value, name) =>
    isDated(value) ? readDate(value, name) : dateAt(toMillis(value, name), value, name, naturalConverter(value));
}

function scaled(digits: number): (value: SqlValue, name: string) => number {
  return (value, name) => {
    const count = readDecimal(value, name);
    return isFiniteDecimal(count) ? Number(unitsOfDecimal(count, digits)) : NaN;
  };
}

function writeEpochSeconds(date: Date): SqlValue {
  const millis = millisOf('t.epochSeconds', date);
  if (millis % 1000 === 0) return SqlInt64(millis / 1000);
  throw new ConvertError('the Date has milliseconds, which t.epochSeconds would drop; round it, or use t.epochMillis');
}

const millisOfJulianDay = (day: number): number => Math.round(day * MILLIS_PER_DAY) - JULIAN_MILLIS_AT_EPOCH;

function writeJulianDay(date: Date): SqlValue {
  const millis = millisOf('t.julianDay', date);
  const day = (millis + JULIAN_MILLIS_AT_EPOCH) / MILLIS_PER_DAY;
  if (millisOfJulianDay(day) === millis) return SqlDouble(day);
  throw new ConvertError('the Date is too far off for t.julianDay to keep its milliseconds; use t.epochMillis');
}

export const date = defineConverter('t.date', { kind: 'utcTime' }, writeDate, readDate);
export const epochSeconds = defineConverter(
  't.epochSeconds',
  { kind: 'int64' },
  writeEpochSeconds,
  counting(scaled(3)),
);
export const epochMillis = defineConverter<Date>(
  't.epochMillis',
  { kind: 'int64' },
  (value) => SqlInt64(millisOf('t.epochMillis', value)),
  counting(scaled(0)),
);
export const julianDay = defineConverter(
  't.julianDay',
  { kind: 'double' },
  writeJulianDay,
  counting((value, name) => millisOfJulianDay(readDouble(value, name))),
);
