import type { Rational } from '../../types';
import { ConvertError } from './convert-error';
import { decimalOfUnits, withoutScale } from './decimal-text';
import { limits } from './limits';

const RATIO = /^(-?\d+|\(-\d+\)) ?[%/] ?(\d+)$/;
const BOUND = 10n ** BigInt(limits.rationalDigits);

const abs = (value: bigint): bigint => (value < 0n ? -value : value);
const bitLength = (value: bigint): number => value.toString(2).length;

function tooLong(): ConvertError {
  return new ConvertError(
    `a rational is limited to ${limits.rationalDigits} digits above and below the line; use t.decimal or t.string`,
  );
}

/** A fraction in lowest terms with a positive denominator. */
export function reduce(numerator: bigint, denominator: bigint): Rational {
  if (denominator === 0n) throw new ConvertError('a rational needs a denominator other than zero');
  let divisor = abs(numerator);
  let rest = abs(denominator);
  if (divisor >= BOUND || rest >= BOUND) throw tooLong();
  while (rest !== 0n) [divisor, rest] = [rest, divisor % rest];
  if (denominator < 0n) divisor = -divisor;
  return { numerator: numerator / divisor, denominator: denominator / divisor };
}

/** Reads `3 % 4`, Haskell's `(-3) % 4`, or `3/4`. Gives undefined for other text. */
export function parseRational(text: string): Rational | undefined {
  const match = RATIO.exec(text);
  if (match === null) return undefined;
  if (text.length > 2 * limits.rationalDigits + 6) throw tooLong();
  return reduce(BigInt(match[1].replace(/[()]/g, '')), BigInt(match[2]));
}

export function rationalOfDecimal(decimal: string): Rational {
  const [whole, fraction = ''] = withoutScale(decimal).split('.');
  if (whole.length + fraction.length > limits.rationalDigits + 1) throw tooLong();
  return reduce(BigInt(whole + fraction), 10n ** BigInt(fraction.length));
}

/** The exact value of a finite double. */
export function rationalOfDouble(value: number): Rational {
  let doublings = 0n;
  for (; !Number.isInteger(value); doublings++) value *= 2;
  return { numerator: BigInt(value), denominator: 1n << doublings };
}

/** The decimal expansion, or undefined if it never ends. */
export function decimalOfRational({ numerator, denominator }: Rational): string | undefined {
  // A denominator made of twos and fives has fewer of either than it has bits.
  const scale = bitLength(denominator);
  const scaled = numerator * 10n ** BigInt(scale);
  return scaled % denominator === 0n ? decimalOfUnits(scaled / denominator, scale) : undefined;
}

/** The nearest double. Dividing two rounded doubles would round three times. */
export function doubleOfRational({ numerator, denominator }: Rational): number {
  // A tie between two doubles has at most 1,075 decimal places, so a last 1 for any remainder keeps the side.
  const scaled = abs(numerator) * 10n ** 1075n;
  const sticky = scaled % denominator === 0n ? 0 : 1;
  return Number(`${numerator < 0n ? '-' : ''}${scaled / denominator}${sticky}e-1076`);
}
