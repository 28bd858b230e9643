import { decimalText, withoutScale } from '../../../lib/values';
import { shortestFloat } from './text-decoder';

/** Says what a column would do to a value, if it would change it. */
export type Rule = (value: string | number | bigint) => string | undefined;

const fractionDigits = (text: string): number => /\.(\d*[1-9])/.exec(text)?.[1].length ?? 0;

const scaleRule =
  (scale: number): Rule =>
  (value) =>
    typeof value !== 'bigint' && fractionDigits(decimalText(String(value).trim()) ?? '') > scale
      ? `round it to ${scale} decimal places; round it first, or widen the column`
      : undefined;

const secondsRule =
  (digits: number): Rule =>
  (value) =>
    fractionDigits(String(value)) > digits
      ? `cut its fraction of a second to ${digits} digits; round it first, or declare the column with (6)`
      : undefined;

const dateRule: Rule = (value) =>
  /[ T]\d\d:[0:.]*[1-9]|[ T](?!00)\d\d:/.test(String(value)) ? 'drop its time of day; pass a t.localDate' : undefined;

const timeRule =
  (digits: number): Rule =>
  (value) => {
    if (/^-?[\d.]+$/.test(String(value))) return 'read its digits as hhmmss; write SEC_TO_TIME(?) for seconds';
    return /^\d{4}-/.test(String(value)) ? 'drop its date; pass a t.timeOfDay' : secondsRule(digits)(value);
  };

const floatRule =
  (nearest: (value: number) => number): Rule =>
  (value) => {
    const [given, number] = [decimalText(String(value)), Number(value)];
    if (given === undefined || !Number.isFinite(Math.fround(number))) return undefined;
    const isHeld = typeof value === 'number' && Math.fround(value) === value;
    const isKept = isHeld || withoutScale(given) === decimalText(String(nearest(number)));
    return isKept ? undefined : 'round it to the nearest value that it holds; round it first, or use a wider type';
  };

/** The server itself refuses other text that is too long, but it drops spaces, and digits of a double. */
const lengthRule =
  (size: number): Rule =>
  (value) => {
    const text = String(value);
    const excess = text.length > size ? Array.from(text).slice(size).join('') : '';
    const isCut = typeof value === 'number' ? excess !== '' : /^ +$/.test(excess);
    return isCut ? `cut it to ${size} characters; shorten it first, or widen the column` : undefined;
  };

const onlyText =
  (rule: Rule): Rule =>
  (value) =>
    typeof value === 'string' ? rule(value) : 'read its digits as a date; pass a Date or a t.localDate';

/** Takes a type as SHOW COLUMNS gives it. */
export function ruleFor(type: string): Rule | undefined {
  const [, name, size = '0', scale] = /^(\w*)(?:\((\d+)(?:,(\d+))?\))?/.exec(type)!;
  if (scale !== undefined) return scaleRule(Number(scale));
  if (/^(tiny|small|medium|big)?int$|^year$|^bit$/.test(name)) return scaleRule(0);
  if (name === 'datetime' || name === 'timestamp') return onlyText(secondsRule(Number(size)));
  if (name === 'time') return timeRule(Number(size));
  if (name === 'date') return onlyText(dateRule);
  if (name === 'char' || name === 'varchar') return lengthRule(Number(size));
  if (name === 'float') return floatRule(shortestFloat);
  return name === 'double' ? floatRule((value) => value) : undefined;
}
