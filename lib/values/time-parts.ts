import { civilDate, daysInMonth, epochDay, SECONDS_PER_DAY } from './calendar';
import { ConvertError } from './convert-error';
import { decimalOfUnits, unitsOfDecimal, withoutTrailingZeros } from './decimal-text';
import { limits } from './limits';

/** A date, a time of day or both, as a wall clock shows them. What the text left out is undefined. */
export interface TimeParts {
  /** Days since 1970-01-01. */
  readonly day: number | undefined;
  /** Whole seconds since midnight. */
  readonly second: number | undefined;
  /** The digits after the point of the second, without trailing zeros. */
  readonly fraction: string;
  /** Seconds east of UTC. */
  readonly offset: number | undefined;
}

// Every repetition is bounded, so text of any length is refused in constant time.
const DATE = /^(\d{4}|[+-]\d{6,7})-(\d\d)-(\d\d)(?:[Tt ](?=\d)|$)/;
const TIME = /^(\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,64}))?)?(?: ?([Zz]|UTC)| ?([+-])(\d\d)(?::?(\d\d)(?::?(\d\d))?)?)?$/;

/** Whether text is one of the two times beyond every other. */
export function isInfinity(text: string): boolean {
  return text === 'infinity' || text === '-infinity';
}

/** Reads ISO 8601 text, with `T` or a space. Gives undefined for other text, and for a time that does not exist. */
export function parseTime(text: string): TimeParts | undefined {
  const date = DATE.exec(text);
  if (date === null) return parseClock(text, undefined);
  const [year, month, day] = [Number(date[1]), Number(date[2]), Number(date[3])];
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  const days = epochDay(year, month, day);
  if (date[0].length === text.length) return { day: days, second: undefined, fraction: '', offset: undefined };
  return parseClock(text.slice(date[0].length), days);
}

function parseClock(text: string, day: number | undefined): TimeParts | undefined {
  const match = TIME.exec(text);
  if (match === null) return undefined;
  const second = clockSeconds(match[1], match[2], match[3]);
  const fraction = withoutTrailingZeros(match[4] ?? '');
  const endOfDay = second === SECONDS_PER_DAY && fraction === '' && day === undefined;
  if (!(second < SECONDS_PER_DAY || endOfDay)) return undefined;
  if (fraction.length > limits.secondDigits) throw tooFine();
  if (match[6] === undefined) return { day, second, fraction, offset: match[5] === undefined ? undefined : 0 };
  const distance = clockSeconds(match[7], match[8], match[9]);
  if (distance >= SECONDS_PER_DAY) return undefined;
  return { day, second, fraction, offset: match[6] === '-' ? 0 - distance : distance };
}

/** Infinite when the minutes or the seconds are out of range. */
function clockSeconds(hours: string, minutes = '00', seconds = '00'): number {
  if (minutes > '59' || seconds > '59') return Infinity;
  return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
}

/** The error for a fraction of a second past the limit. */
export function tooFine(): ConvertError {
  return new ConvertError(`a fraction of a second is limited to ${limits.secondDigits} digits; round it first`);
}

/** Whole seconds since the epoch, of parts that have a day. Without an offset they are in UTC. */
export function epochSecond({ day, second = 0, offset = 0 }: TimeParts): number {
  return day! * SECONDS_PER_DAY + second - offset;
}

export function utcParts(seconds: number, fraction: string): TimeParts {
  const day = Math.floor(seconds / SECONDS_PER_DAY);
  return { day, second: seconds - day * SECONDS_PER_DAY, fraction, offset: 0 };
}

/** The UTC time at a finite decimal count of seconds since the epoch. */
export function partsOfPosix(seconds: string): TimeParts {
  const whole = unitsOfDecimal(seconds, 0);
  const rest = unitsOfDecimal(seconds, limits.secondDigits) - whole * 10n ** BigInt(limits.secondDigits);
  if (!Number.isSafeInteger(Number(whole))) throw yearOutOfRange();
  return utcParts(Number(whole), decimalOfUnits(rest, limits.secondDigits).slice(2));
}

/** Seconds since the epoch as decimal text, of parts that have a day. */
export function posixOfParts(parts: TimeParts): string {
  const scale = parts.fraction.length;
  return decimalOfUnits(BigInt(epochSecond(parts)) * 10n ** BigInt(scale) + BigInt(parts.fraction), scale);
}

function yearOutOfRange(): ConvertError {
  return new ConvertError(`the year is past the limit of ±${limits.year}; keep the time as a count, with t.posixTime`);
}

const pad = (value: number, width = 2): string => String(value).padStart(width, '0');

function hoursAndMinutes(seconds: number): string {
  return `${pad(Math.floor(seconds / 3600))}:${pad(Math.floor(seconds / 60) % 60)}`;
}

export function dateText(days: number): string {
  const { year, month, day } = civilDate(days);
  if (Math.abs(year) > limits.year) throw yearOutOfRange();
  const yearText = year >= 0 && year <= 9999 ? pad(year, 4) : (year < 0 ? '-' : '+') + pad(Math.abs(year), 6);
  return `${yearText}-${pad(month)}-${pad(day)}`;
}

export function clockText({ second = 0, fraction }: TimeParts): string {
  return `${hoursAndMinutes(second)}:${pad(second % 60)}${fraction === '' ? '' : '.'}${fraction}`;
}

export function offsetText({ offset = 0 }: TimeParts): string {
  const distance = Math.abs(offset);
  return `${offset < 0 ? '-' : '+'}${hoursAndMinutes(distance)}${distance % 60 === 0 ? '' : `:${pad(distance % 60)}`}`;
}

export function localText(parts: TimeParts): string {
  return `${dateText(parts.day!)}T${clockText(parts)}`;
}

export function utcText(parts: TimeParts): string {
  return `${localText(parts.offset ? utcParts(epochSecond(parts), parts.fraction) : parts)}Z`;
}
