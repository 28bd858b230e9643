// Nearly every timestamp has a four-digit year, whole fields and no offset. These routes read and write that form
// by character codes, several times faster than `parseTime`, `Date.parse` and `toISOString`.

import { civilDate, daysInMonth, epochDay } from './calendar';

const DATE = String.raw`\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])`;
const CLOCK = String.raw`(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{0,11}[1-9])?`;
const COMMON_DATE = new RegExp(`^${DATE}$`);
const COMMON_TIMESTAMP = new RegExp(`^${DATE}[T ]${CLOCK}Z?$`);

const MILLIS_PER_DAY = 86_400_000;
const [DASH, POINT, ZERO, COLON, T, Z] = Array.from('-.0:TZ', (char) => char.charCodeAt(0));

const twoDigits = (text: string, at: number): number => text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 11 * ZERO;
const yearOf = (text: string): number => twoDigits(text, 0) * 100 + twoDigits(text, 2);

function dayExists(text: string): boolean {
  const day = twoDigits(text, 8);
  return day <= 28 || day <= daysInMonth(yearOf(text), twoDigits(text, 5));
}

/** Whether text is a real date of the form `2031-05-06`. */
export function isCommonDate(text: string): boolean {
  return COMMON_DATE.test(text) && dayExists(text);
}

/** Whether text is a real time of the form `2031-05-06 10:20:30.5`, with a space or `T`, and with or without `Z`. */
export function isCommonTimestamp(text: string): boolean {
  return COMMON_TIMESTAMP.test(text) && dayExists(text);
}

const endsInZ = (text: string): boolean => text.charCodeAt(text.length - 1) === Z;
const withT = (text: string): string => (text.charCodeAt(10) === T ? text : `${text.slice(0, 10)}T${text.slice(11)}`);

/** A common timestamp as the payload of a SqlLocalTime. */
export function commonLocalText(text: string): string {
  return withT(endsInZ(text) ? text.slice(0, -1) : text);
}

/** A common timestamp as the payload of a SqlUTCTime. */
export function commonUtcText(text: string): string {
  return endsInZ(text) ? withT(text) : `${withT(text)}Z`;
}

/** A common timestamp as milliseconds since the epoch. Finer digits are dropped. */
export function commonMillis(text: string): number {
  const end = endsInZ(text) ? text.length - 1 : text.length;
  let millis = 0;
  for (let at = 20; at < 23; at++) millis = millis * 10 + (at < end ? text.charCodeAt(at) - ZERO : 0);
  const seconds = twoDigits(text, 11) * 3600 + twoDigits(text, 14) * 60 + twoDigits(text, 17);
  return epochDay(yearOf(text), twoDigits(text, 5), twoDigits(text, 8)) * MILLIS_PER_DAY + seconds * 1000 + millis;
}

const ones = (value: number): number => ZERO + (value % 10);
const tens = (value: number): number => ones((value / 10) | 0);

/** The payload of a SqlUTCTime for a Date's time value, or undefined if its year has not four digits. */
export function commonTextOfMillis(time: number): string | undefined {
  const days = Math.floor(time / MILLIS_PER_DAY);
  const { year, month, day } = civilDate(days);
  if (year < 0 || year > 9999) return undefined;
  const sinceMidnight = (time - days * MILLIS_PER_DAY) | 0;
  const century = (year / 100) | 0;
  const hour = (sinceMidnight / 3_600_000) | 0;
  const minute = ((sinceMidnight / 60_000) | 0) % 60;
  const second = ((sinceMidnight / 1000) | 0) % 60;
  const millis = sinceMidnight % 1000;
  // Z takes the place of the first character that is not needed, and the text is cut after it.
  const length = millis === 0 ? 20 : millis % 100 === 0 ? 22 : millis % 10 === 0 ? 23 : 24;
  // prettier-ignore
  const text = String.fromCharCode(
    tens(century), ones(century), tens(year), ones(year), DASH, tens(month), ones(month), DASH, tens(day), ones(day),
    T, tens(hour), ones(hour), COLON, tens(minute), ones(minute), COLON, tens(second), ones(second),
    length === 20 ? Z : POINT, ones((millis / 100) | 0), length === 22 ? Z : tens(millis),
    length === 23 ? Z : ones(millis), Z,
  );
  return text.slice(0, length);
}
