import type { SqlValue } from '../../types';
import { decimalText, isInfinity, parseTime, partsOfPosix, utcParts, valueText } from '../values';
import type { TimeParts } from '../values';
import { naturalConverter, refusal } from './define-converter';

// An integer counts seconds, as in HDBC, but only from 0001 to 9999: milliseconds since 1978 fall outside.
const FIRST_SECOND = -62_135_596_800;
const LAST_SECOND = 253_402_300_799;

const COUNTS = 't.epochSeconds, t.epochMillis or t.julianDay';

/** Reads the parts of any time or ISO 8601 text. `infinity` and `-infinity` come back as they are. */
export function readTime(value: SqlValue, name: string): TimeParts | string {
  switch (value.tag) {
    case 'SqlPOSIXTime':
    case 'SqlEpochTime': {
      const seconds = String(value.value);
      return isInfinity(seconds) ? seconds : partsOfPosix(seconds);
    }
    case 'SqlLocalDate':
    case 'SqlLocalTimeOfDay':
    case 'SqlZonedLocalTimeOfDay':
    case 'SqlLocalTime':
    case 'SqlZonedTime':
    case 'SqlUTCTime':
      return readText(value, value.value, name);
    case 'SqlString':
    case 'SqlByteString':
      return readText(value, valueText(value).trim(), name);
    case 'SqlDouble':
    case 'SqlDecimal':
    case 'SqlRational':
      throw refusal(value, 'is a number of no known unit', name, COUNTS);
    default:
      if (isInteger(value)) throw refusal(value, 'is a number of no known unit', name, COUNTS);
      throw refusal(value, 'does not hold a time', name, naturalConverter(value));
  }
}

function readText(value: SqlValue, text: string, name: string): TimeParts | string {
  const time = isInfinity(text) ? text : parseTime(text);
  if (time !== undefined) return time;
  if (text.length < 32 && decimalText(text) !== undefined) throw refusal(value, 'is a number', name, COUNTS);
  throw refusal(value, 'is not a real time in ISO 8601 form', name, 't.formatted with its pattern, or t.string');
}

/** As `readTime`, for a value that must have a date. */
export function readDated(value: SqlValue, name: string): TimeParts | string {
  const time = readTime(value, name);
  if (typeof time === 'string' || time.day !== undefined) return time;
  throw refusal(value, 'has no date', name, time.offset === undefined ? 't.timeOfDay' : 't.zonedTimeOfDay');
}

/** As `readDated`, and an integer counts seconds since the epoch. */
export function readInstant(value: SqlValue, name: string): TimeParts | string {
  if (!isInteger(value)) return readDated(value, name);
  const seconds = Number(value.value);
  if (seconds >= FIRST_SECOND && seconds <= LAST_SECOND) return utcParts(seconds, '');
  throw refusal(value, 'taken as seconds is outside the years 1 to 9999', name, 't.epochMillis if it is milliseconds');
}

function isInteger({ tag }: SqlValue): boolean {
  return tag === 'SqlInt32' || tag === 'SqlInt64' || tag === 'SqlWord32' || tag === 'SqlWord64' || tag === 'SqlInteger';
}

/** Whether a value is a date or a timestamp, rather than a number or text that may stand for one. */
export function isDated({ tag }: SqlValue): boolean {
  return (
    tag === 'SqlLocalDate' ||
    tag === 'SqlLocalTime' ||
    tag === 'SqlZonedTime' ||
    tag === 'SqlUTCTime' ||
    tag === 'SqlPOSIXTime' ||
    tag === 'SqlEpochTime'
  );
}
