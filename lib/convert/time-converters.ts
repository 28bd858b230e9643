import type { CalendarDiffTime, Converter, SqlValue, StorageKind } from '../../types';
import {
  isFiniteDecimal,
  parseSpan,
  parseTime,
  posixOfParts,
  secondsText,
  SqlCalendarDiffTime,
  SqlDiffTime,
  SqlLocalDate,
  SqlLocalTime,
  SqlLocalTimeOfDay,
  SqlPOSIXTime,
  SqlUTCTime,
  SqlZonedLocalTimeOfDay,
  SqlZonedTime,
  timeForms,
  valueText,
} from '../values';
import type { TimeParts, TimeTag } from '../values';
import { defineConverter, naturalConverter, refusal } from './define-converter';
import { readDecimal } from './read-number';
import { isDated, readDated, readInstant, readTime } from './read-time';

function isoConverter(
  kind: StorageKind,
  tag: TimeTag,
  write: (text: string) => SqlValue,
  read: (value: SqlValue, name: string) => TimeParts | string,
): Converter<string> {
  return defineConverter(`t.${kind}`, { kind }, write, (value, name) => {
    if (value.tag === tag) return value.value;
    const time = read(value, name);
    return typeof time === 'string' ? time : timeForms[tag].write(time);
  });
}

function readClock(value: SqlValue, name: string): TimeParts {
  const time = readTime(value, name);
  if (typeof time !== 'string' && time.second !== undefined) return time;
  throw refusal(value, 'has no time of day', name, 't.localDate');
}

function readZonedClock(value: SqlValue, name: string): TimeParts {
  const time = readClock(value, name);
  if (time.offset !== undefined || time.day !== undefined) return time;
  throw refusal(value, 'has no offset', name, 't.timeOfDay');
}

const textOf = (value: SqlValue): string =>
  value.tag === 'SqlString' || value.tag === 'SqlByteString' ? valueText(value).trim() : '';

function readSeconds(value: SqlValue, name: string): string {
  const decimal = readDecimal(value, name);
  if (decimal === 'NaN') throw refusal(value, 'is NaN', name, 't.double');
  return isFiniteDecimal(decimal) ? secondsText(decimal) : decimal.toLowerCase();
}

function readPosixTime(value: SqlValue, name: string): string {
  if (value.tag === 'SqlPOSIXTime') return value.value;
  if (value.tag === 'SqlEpochTime' || (!isDated(value) && parseTime(textOf(value)) === undefined)) {
    return readSeconds(value, name);
  }
  const time = readDated(value, name);
  return typeof time === 'string' ? time : posixOfParts(time);
}

/** The seconds may be infinite. A time of day is a span too, since MySQL's TIME serves as both. */
function readSpan(value: SqlValue, name: string): CalendarDiffTime {
  if (value.tag === 'SqlCalendarDiffTime') return value.value;
  if (isDated(value)) throw refusal(value, 'is a point in time', name, naturalConverter(value));
  const span = parseSpan(value.tag === 'SqlLocalTimeOfDay' ? value.value : textOf(value));
  return span ?? { months: 0, days: 0, seconds: readSeconds(value, name) };
}

function readDiffTime(value: SqlValue, name: string): string {
  if (value.tag === 'SqlDiffTime') return value.value;
  const { months, days, seconds } = readSpan(value, name);
  if (months === 0 && days === 0) return seconds;
  throw refusal(value, 'has months or days, which have no fixed length', name, 't.calendarDiffTime');
}

function readCalendarDiffTime(value: SqlValue, name: string): CalendarDiffTime {
  const span = readSpan(value, name);
  if (isFiniteDecimal(span.seconds)) return span;
  throw refusal(value, 'is infinite', name, 't.diffTime');
}

export const localDate = isoConverter('localDate', 'SqlLocalDate', SqlLocalDate, readDated);
export const timeOfDay = isoConverter('timeOfDay', 'SqlLocalTimeOfDay', SqlLocalTimeOfDay, readClock);
export const zonedTimeOfDay = isoConverter(
  'zonedTimeOfDay',
  'SqlZonedLocalTimeOfDay',
  SqlZonedLocalTimeOfDay,
  readZonedClock,
);
export const localTime = isoConverter('localTime', 'SqlLocalTime', SqlLocalTime, readDated);
export const zonedTime = isoConverter('zonedTime', 'SqlZonedTime', SqlZonedTime, readDated);
export const utcTime = isoConverter('utcTime', 'SqlUTCTime', SqlUTCTime, readInstant);
export const posixTime = defineConverter<string>('t.posixTime', { kind: 'posixTime' }, SqlPOSIXTime, readPosixTime);
export const diffTime = defineConverter<string>('t.diffTime', { kind: 'diffTime' }, SqlDiffTime, readDiffTime);
export const calendarDiffTime = defineConverter(
  't.calendarDiffTime',
  { kind: 'calendarDiffTime' },
  SqlCalendarDiffTime,
  readCalendarDiffTime,
);
