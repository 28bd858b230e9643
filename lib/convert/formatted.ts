import type { Converter, SqlValue } from '../../types';
import { ConvertError, SqlString, valueText } from '../values';
import { millisOf, readDate } from './date-converters';
import { defineConverter, refusal } from './define-converter';
import { isDated } from './read-time';

interface DateFns {
  format(date: Date, pattern: string): string;
  parse(text: string, pattern: string, reference: Date): Date;
  UTCDateMini: new (millis: number) => Date;
}

const MAX_TEXT_LENGTH = 1_000;

let loaded: DateFns | undefined;

/** Loaded on first use: these take longer to load than the rest of the library. */
function dateFns(): DateFns {
  return (loaded ??= {
    format: (require('date-fns/format') as DateFns).format,
    parse: (require('date-fns/parse') as DateFns).parse,
    UTCDateMini: (require('@date-fns/utc/date/mini') as DateFns).UTCDateMini,
  });
}

/** A Date stored as text in a date-fns pattern, in UTC. A Date that the pattern cannot keep whole is refused. */
export function formatted(pattern: string): Converter<Date> {
  if (typeof pattern !== 'string' || pattern === '') {
    throw new ConvertError("t.formatted takes a date-fns pattern, such as 'dd/MM/yyyy'");
  }
  const name = `t.formatted(${JSON.stringify(pattern)})`;
  const tokens = pattern.replace(/'[^']*'/g, '');
  if (/[YD]/.test(tokens)) {
    throw new ConvertError(`${name}: Y is the week-numbering year and D the day of the year; write y and d`);
  }
  const { format, parse, UTCDateMini } = dateFns();
  // What the pattern leaves out comes from here, never from today. It puts two-digit years in 1950 to 2049.
  const reference = new UTCDateMini(tokens.includes('y') ? Date.UTC(2000, 0, 1) : 0);
  const print = (millis: number): string => format(new UTCDateMini(millis), pattern);
  const scan = (text: string): number => parse(text, pattern, reference).getTime();

  try {
    scan(print(reference.getTime()));
  } catch (cause) {
    throw new ConvertError(`${name} is not a pattern that date-fns can both write and read`, { cause });
  }

  const write = (date: Date): SqlValue => {
    const millis = millisOf(name, date);
    const text = print(millis);
    if (scan(text) === millis) return SqlString(text);
    throw new ConvertError(`${name} would drop part of the Date; round it in UTC first, or use a fuller pattern`);
  };
  return defineConverter(name, { kind: 'string' }, write, (value) => {
    if (isDated(value)) return readDate(value, name);
    const text = valueText(value);
    const date = new Date(text.length > MAX_TEXT_LENGTH ? NaN : scan(text));
    // date-fns lets yyyy match "31", which would silently be the year 31.
    const shortYear = date.getUTCFullYear() < 1000 && print(date.getTime()) !== text;
    if (!Number.isNaN(date.getTime()) && !shortYear) return date;
    throw refusal(value, 'is not a real time in this pattern', name, 'the pattern that it was written in');
  });
}
