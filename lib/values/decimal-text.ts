import { ConvertError } from './convert-error';
import { limits } from './limits';

// Anchored, and neighbouring parts share no character, so matching is linear.
const NUMBER = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
const SHORT_CANONICAL = /^(?:-?[1-9]\d{0,39}(?:\.\d{1,40})?|0(?:\.\d{1,40})?)$/;
const ZERO = 48;

/** Whether text is a decimal of everyday length that `decimalText` would leave as it is. */
export function isShortDecimal(text: string): boolean {
  return SHORT_CANONICAL.test(text);
}

/**
 * A finite number written out, with its scale kept and no exponent, leading zeros or negative zero.
 * Gives undefined for text that is not a number, and throws for one past the limits.
 */
export function decimalText(text: string): string | undefined {
  if (isShortDecimal(text)) return text;
  const match = NUMBER.exec(text);
  if (match === null) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  if (whole === '' && fraction === '') return undefined;

  const digits = withoutLeadingZeros(whole + fraction);
  const scale = fraction.length - Number(exponent);
  if (digits.length - scale > limits.integerDigits || scale > limits.fractionDigits) throw tooManyDigits();

  const minus = sign === '-' && digits !== '' ? '-' : '';
  if (scale <= 0) return digits === '' ? '0' : minus + digits + '0'.repeat(-scale);
  const padded = digits.padStart(scale + 1, '0');
  return `${minus}${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}

/** The error for a number past the limits. */
export function tooManyDigits(): ConvertError {
  return new ConvertError(
    `the number is past the limit of ${limits.integerDigits} digits before the point and ` +
      `${limits.fractionDigits} after it; keep it as text, with t.string`,
  );
}

/** The shortest decimal that reads back as this double, written out, or `NaN`, `Infinity` or `-Infinity`. */
export function decimalOfDouble(value: number): string {
  const text = String(value);
  return text.includes('e') ? decimalText(text)! : text;
}

/** `NaN`, `Infinity` or `-Infinity` for any usual spelling of them. */
export function nonFiniteText(text: string): string | undefined {
  if (/^nan$/i.test(text)) return 'NaN';
  if (!/^[+-]?inf(?:inity)?$/i.test(text)) return undefined;
  return text.startsWith('-') ? '-Infinity' : 'Infinity';
}

/** Whether a canonical decimal or count of seconds is finite: only then does it end in a digit. */
export function isFiniteDecimal(decimal: string): boolean {
  return decimal.charCodeAt(decimal.length - 1) <= ZERO + 9;
}

/** A canonical decimal without the zeros that only carry its scale. */
export function withoutScale(decimal: string): string {
  if (!decimal.includes('.')) return decimal;
  const trimmed = withoutTrailingZeros(decimal);
  return trimmed.endsWith('.') ? trimmed.slice(0, -1) : trimmed;
}

/** The decimal `units / 10^scale`, without trailing zeros. */
export function decimalOfUnits(units: bigint, scale: number): string {
  return withoutScale(decimalText(`${units}e-${scale}`)!);
}

/** A finite canonical decimal times `10^scale`. Digits past that scale are dropped, towards minus infinity. */
export function unitsOfDecimal(decimal: string, scale: number): bigint {
  const [whole, fraction = ''] = withoutScale(decimal).split('.');
  const units = BigInt(whole + fraction.slice(0, scale).padEnd(scale, '0'));
  return fraction.length > scale && decimal.startsWith('-') ? units - 1n : units;
}

// A loop, because /0+$/ takes quadratic time.
export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (end > 0 && digits.charCodeAt(end - 1) === ZERO) end--;
  return digits.slice(0, end);
}

export function withoutLeadingZeros(digits: string): string {
  return digits.replace(/^0+/, '');
}
