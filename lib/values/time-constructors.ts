import type { CalendarDiffTime, SqlValueOf } from '../../types';
import { commonLocalText, commonUtcText, isCommonDate, isCommonTimestamp } from './common-time';
import { ConvertError, wrongType } from './convert-error';
import { isFiniteDecimal } from './decimal-text';
import { calendarSpan, secondsText } from './duration-text';
import { decimalArgument } from './number-constructors';
import { uncheckedValue } from './sql-value';
import { clockText, dateText, isInfinity, localText, offsetText, parseTime, utcText } from './time-parts';
import type { TimeParts } from './time-parts';

interface TimeForm {
  readonly example: string;
  readonly day: boolean;
  readonly clock: boolean;
  /** Undefined when the text may have an offset or not. */
  readonly offset?: boolean;
  readonly write: (parts: TimeParts) => string;
}

/** The parts that each tag's text has, and how its canonical text is written. */
export const timeForms = {
  SqlLocalDate: { example: '2031-05-06', day: true, clock: false, offset: false, write: ({ day }) => dateText(day!) },
  SqlLocalTimeOfDay: { example: '10:20:30', day: false, clock: true, offset: false, write: clockText },
  SqlZonedLocalTimeOfDay: {
    example: '10:20:30+05:30',
    day: false,
    clock: true,
    offset: true,
    write: (parts) => clockText(parts) + offsetText(parts),
  },
  SqlLocalTime: { example: '2031-05-06T10:20:30', day: true, clock: true, offset: false, write: localText },
  SqlZonedTime: {
    example: '2031-05-06T10:20:30+05:30',
    day: true,
    clock: true,
    offset: true,
    write: (parts) => localText(parts) + offsetText(parts),
  },
  SqlUTCTime: { example: '2031-05-06T10:20:30Z', day: true, clock: true, write: utcText },
} satisfies Record<string, TimeForm>;

/** The tags whose payload is ISO 8601 text. */
export type TimeTag = keyof typeof timeForms;

function timeValue<Tag extends TimeTag>(tag: Tag, text: string): SqlValueOf<Tag> {
  const form: TimeForm = timeForms[tag];
  if (typeof text !== 'string') throw wrongType(tag, `text such as ${form.example}`, text);
  if (form.day && isInfinity(text)) return uncheckedValue(tag, text);
  const parts = parseTime(text);
  if (parts === undefined || !fits(parts, form)) {
    const fault = parts === undefined ? 'is not a real time in that form' : 'has other parts';
    throw new ConvertError(`${tag} takes ISO 8601 text such as ${form.example}, and this text ${fault}`);
  }
  return uncheckedValue(tag, form.write(parts));
}

function fits({ day, second, offset }: TimeParts, form: TimeForm): boolean {
  const zoned = offset !== undefined;
  return form.day === (day !== undefined) && form.clock === (second !== undefined) && (form.offset ?? zoned) === zoned;
}

/** A day without a zone: `2031-05-06`. */
export function SqlLocalDate(text: string): SqlValueOf<'SqlLocalDate'> {
  if (typeof text === 'string' && isCommonDate(text)) return uncheckedValue('SqlLocalDate', text);
  return timeValue('SqlLocalDate', text);
}

/** A time of day without a zone, from `00:00:00` to `24:00:00`. */
export function SqlLocalTimeOfDay(text: string): SqlValueOf<'SqlLocalTimeOfDay'> {
  return timeValue('SqlLocalTimeOfDay', text);
}

/** A time of day with an offset: `10:20:30+05:30`. */
export function SqlZonedLocalTimeOfDay(text: string): SqlValueOf<'SqlZonedLocalTimeOfDay'> {
  return timeValue('SqlZonedLocalTimeOfDay', text);
}

/** A date and time without a zone: `2031-05-06T10:20:30.654321`. */
export function SqlLocalTime(text: string): SqlValueOf<'SqlLocalTime'> {
  const common = typeof text === 'string' && isCommonTimestamp(text) && !text.endsWith('Z');
  return common ? uncheckedValue('SqlLocalTime', commonLocalText(text)) : timeValue('SqlLocalTime', text);
}

/** A date and time with an offset: `2031-05-06T10:20:30+05:30`. */
export function SqlZonedTime(text: string): SqlValueOf<'SqlZonedTime'> {
  return timeValue('SqlZonedTime', text);
}

/** An instant: `2031-05-06T10:20:30Z`. Text with an offset is moved to UTC, and text without one is in UTC. */
export function SqlUTCTime(text: string): SqlValueOf<'SqlUTCTime'> {
  if (typeof text === 'string' && isCommonTimestamp(text)) return uncheckedValue('SqlUTCTime', commonUtcText(text));
  return timeValue('SqlUTCTime', text);
}

function secondsArgument(name: string, seconds: string | number | bigint): string {
  const decimal = decimalArgument(name, seconds);
  if (decimal === 'NaN') throw new ConvertError(`${name} takes a count of seconds, and NaN is not one`);
  return isFiniteDecimal(decimal) ? secondsText(decimal) : decimal.toLowerCase();
}

/** A duration, as decimal seconds: `-1.5`. */
export function SqlDiffTime(seconds: string | number | bigint): SqlValueOf<'SqlDiffTime'> {
  return uncheckedValue('SqlDiffTime', secondsArgument('SqlDiffTime', seconds));
}

/** An instant, as decimal seconds since 1970-01-01 UTC. */
export function SqlPOSIXTime(seconds: string | number | bigint): SqlValueOf<'SqlPOSIXTime'> {
  return uncheckedValue('SqlPOSIXTime', secondsArgument('SqlPOSIXTime', seconds));
}

/** A span of months, days and decimal seconds, each with its own sign. */
export function SqlCalendarDiffTime(span: CalendarDiffTime): SqlValueOf<'SqlCalendarDiffTime'> {
  if (typeof span?.months !== 'number' || typeof span.days !== 'number') {
    throw wrongType('SqlCalendarDiffTime', 'months and days as numbers, and seconds as text', span);
  }
  const seconds = secondsArgument('SqlCalendarDiffTime', span.seconds);
  if (isInfinity(seconds)) throw new ConvertError('SqlCalendarDiffTime must be finite; use SqlDiffTime');
  return uncheckedValue('SqlCalendarDiffTime', calendarSpan(span.months, span.days, seconds));
}
