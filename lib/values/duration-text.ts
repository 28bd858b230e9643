import type { CalendarDiffTime } from '../../types';
import { ConvertError } from './convert-error';
import { decimalOfUnits, decimalText, unitsOfDecimal, withoutScale } from './decimal-text';
import { limits } from './limits';
import { tooFine } from './time-parts';

const part = (unit: string): string => String.raw`(?:([+-]?\d{1,20})${unit})?`;
const SECONDS = String.raw`(?:([+-]?\d{1,30}(?:\.\d{1,64})?)S)?`;
const ISO_SPAN = new RegExp(
  `^([+-]?)P(?!$)${part('Y')}${part('M')}${part('W')}${part('D')}(?:T(?!$)${part('H')}${part('M')}${SECONDS})?$`,
);
const CLOCK_SPAN = /^(-?)(\d{1,20}):([0-5]\d):([0-5]\d(?:\.\d{1,64})?)$/;

/** A canonical decimal as a count of seconds: no trailing zeros, and no finer than the limit. */
export function secondsText(decimal: string): string {
  const text = withoutScale(decimal);
  const point = text.indexOf('.');
  if (point >= 0 && text.length - point - 1 > limits.secondDigits) throw tooFine();
  return text;
}

/** Checks the range of a span's months and days. */
export function calendarSpan(months: number, days: number, seconds: string): CalendarDiffTime {
  if ((months | 0) !== months || (days | 0) !== days) {
    throw new ConvertError('the months and days of a SqlCalendarDiffTime must be 32-bit integers');
  }
  return { months: months | 0, days: days | 0, seconds };
}

/** ISO 8601 text in which each part has its own sign. */
export function spanText({ months, days, seconds }: CalendarDiffTime): string {
  return `P${months}M${days}DT${seconds}S`;
}

/** Reads an ISO 8601 duration, or hours of any length as `-838:59:59`. Gives undefined for other text. */
export function parseSpan(text: string): CalendarDiffTime | undefined {
  const clock = CLOCK_SPAN.exec(text);
  const match = ISO_SPAN.exec(clock === null ? text : `${clock[1]}PT${clock[2]}H${clock[3]}M${clock[4]}S`);
  if (match === null) return undefined;
  const sign = match[1] === '-' ? -1n : 1n;
  const [years, months, weeks, days, hours, minutes] = match.slice(2, 8).map((count = '0') => BigInt(count));
  const scale = limits.secondDigits;
  const units =
    (hours * 3600n + minutes * 60n) * 10n ** BigInt(scale) +
    unitsOfDecimal(secondsText(decimalText(match[8] ?? '0')!), scale);
  return calendarSpan(
    Number(sign * (years * 12n + months)),
    Number(sign * (weeks * 7n + days)),
    decimalOfUnits(sign * units, scale),
  );
}
