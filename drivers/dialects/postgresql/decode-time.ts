import type { SqlValue } from '../../../types';
import {
  ConvertError,
  decimalOfUnits,
  isInfinity,
  parseSpan,
  SqlCalendarDiffTime,
  SqlDiffTime,
  SqlUTCTime,
} from '../../../lib/values';
import { SqlZonedLocalTimeOfDay, unitsOfDecimal } from '../../../lib/values';

const ISO_DATE = /^(\d{4,7})(-\d\d-\d\d)(?: (\d[\d:.+-]*))?( BC)?$/;

/** A date or timestamp as ISO 8601, with its offset as it was. */
export function isoTime(text: string): string {
  if (text[4] === '-' && !text.endsWith('C'))
    return text.length === 10 ? text : `${text.slice(0, 10)}T${text.slice(11)}`;
  if (isInfinity(text)) return text;
  const match = ISO_DATE.exec(text) as (string | undefined)[] | null;
  if (match === null) throw new ConvertError("the session's DateStyle is no longer ISO; run SET DateStyle = ISO");
  const year = match[4] === undefined ? Number(match[1]) : 1 - Number(match[1]);
  const digits = String(Math.abs(year));
  const yearText =
    year >= 0 && year <= 9999 ? digits.padStart(4, '0') : (year < 0 ? '-' : '+') + digits.padStart(6, '0');
  return yearText + match[2] + (match[3] === undefined ? '' : `T${match[3]}`);
}

export function utcTime(text: string): string {
  const iso = isoTime(text);
  return iso.endsWith('+00') ? `${iso.slice(0, -3)}Z` : SqlUTCTime(iso).value;
}

export const zonedTimeOfDay = (text: string): string => SqlZonedLocalTimeOfDay(text).value;

interface Span {
  months: number;
  days: number;
  micros: bigint;
}

const UNIT_MICROS = new Map([
  ['hour', 3600n],
  ['min', 60n],
  ['sec', 1n],
]);

function addPart(span: Span, part: string, unit: string | undefined, negative: boolean): void {
  const sign = part.startsWith('-') !== negative ? -1 : 1;
  const size = part.replace(/^[+-]/, '');
  const perSecond = unit === undefined ? undefined : UNIT_MICROS.get(unit);
  if (size.includes(':')) {
    const [hours, minutes, seconds] = size.split(':');
    span.micros += BigInt(sign) * ((BigInt(hours) * 60n + BigInt(minutes)) * 60_000_000n + unitsOfDecimal(seconds, 6));
  } else if (size.includes('-')) {
    const [years, months] = size.split('-');
    span.months += sign * (Number(years) * 12 + Number(months));
  } else if (perSecond !== undefined) span.micros += BigInt(sign) * unitsOfDecimal(size, 6) * perSecond;
  else if (unit === 'year' || unit === 'mon') span.months += sign * Number(size) * (unit === 'year' ? 12 : 1);
  else span.days += sign * Number(size);
}

/** Reads the styles `postgres`, `postgres_verbose` and `sql_standard`. */
function parseWords(text: string): Span {
  const span = { months: 0, days: 0, micros: 0n };
  const parts = Array.from(text.matchAll(/([+-]?\d[\d:.-]*)(?: (year|mon|day|hour|min|sec)s?)?/g));
  // In the standard's `-1 2:03:04` the one sign covers both parts.
  const sharedSign = /^-\d+ \d+:/.test(text);
  parts.forEach(([, part, unit], at) => addPart(span, part, unit, text.endsWith('ago') || (sharedSign && at > 0)));
  return span;
}

/** Reads an interval in any IntervalStyle: behind a pooler, the session's own cannot be set. */
export function interval(text: string): SqlValue {
  if (isInfinity(text)) return SqlDiffTime(text);
  const words = text.startsWith('P') ? undefined : parseWords(text);
  const span = words === undefined ? parseSpan(text) : { ...words, seconds: decimalOfUnits(words.micros, 6) };
  if (span === undefined) throw new ConvertError('the server printed an interval in an unknown style; cast it to text');
  const { months, days, seconds } = span;
  return months === 0 && days === 0 ? SqlDiffTime(seconds) : SqlCalendarDiffTime({ months, days, seconds });
}
