import type { SqlValue } from '../../types';
import {
  ConvertError,
  parseSpan,
  SqlCalendarDiffTime,
  SqlDiffTime,
  SqlLocalDate,
  SqlLocalTime,
  SqlLocalTimeOfDay,
  SqlUTCTime,
  SqlZonedTime,
} from '../values';

interface TemporalObject {
  readonly [Symbol.toStringTag]?: unknown;
  /** Exact, whereas `toString` rounds the offset to minutes. */
  readonly offset: string;
  toString(options?: object): string;
}

// Without its calendar's name, the text of a date is in the ISO calendar.
const BARE = { calendarName: 'never', timeZoneName: 'never', offset: 'never' };

function durationToSql(text: string): SqlValue {
  const span = parseSpan(text);
  if (span === undefined) throw new ConvertError('the Temporal.Duration is too long to store');
  return span.months === 0 && span.days === 0 ? SqlDiffTime(span.seconds) : SqlCalendarDiffTime(span);
}

/** Converts a Temporal object, native or from a polyfill. Gives undefined for any other object. */
export function temporalToSql(value: object): SqlValue | undefined {
  const temporal = value as TemporalObject;
  switch (temporal[Symbol.toStringTag]) {
    case 'Temporal.Instant':
      return SqlUTCTime(temporal.toString());
    case 'Temporal.PlainDate':
      return SqlLocalDate(temporal.toString(BARE));
    case 'Temporal.PlainTime':
      return SqlLocalTimeOfDay(temporal.toString());
    case 'Temporal.PlainDateTime':
      return SqlLocalTime(temporal.toString(BARE));
    case 'Temporal.ZonedDateTime':
      return SqlZonedTime(temporal.toString(BARE) + temporal.offset);
    case 'Temporal.Duration':
      return durationToSql(temporal.toString());
    default:
      return undefined;
  }
}
