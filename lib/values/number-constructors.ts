import type { Rational, SqlValueOf } from '../../types';
import { ConvertError, wrongType } from './convert-error';
import { decimalOfDouble, decimalText, nonFiniteText, tooManyDigits } from './decimal-text';
import { limits } from './limits';
import { reduce } from './rational';
import { uncheckedValue } from './sql-value';

// Any integer of this many bits is within the limit on digits, which spares nearly all of them the exact test.
const SURELY_SHORT_BITS = Math.floor(limits.integerDigits * Math.log2(10));

function integer(name: string, value: number | bigint): bigint {
  if (typeof value === 'bigint') {
    if (BigInt.asIntN(SURELY_SHORT_BITS, value) === value) return value;
    if ((value < 0n ? -value : value) < 10n ** BigInt(limits.integerDigits)) return value;
    throw tooManyDigits();
  }
  if (typeof value !== 'number') throw wrongType(name, 'an integer', value);
  if (Number.isSafeInteger(value)) return BigInt(value);
  throw new ConvertError(
    Number.isInteger(value)
      ? `${name} takes a number only up to 2^53 - 1, past which it may already be rounded; pass a bigint`
      : `${name} takes an integer, and this number is not one; use SqlDouble or SqlDecimal`,
  );
}

function outOfRange(name: string, range: string, wider: string): ConvertError {
  return new ConvertError(`${name} holds ${range}, and the value is out of that range; use ${wider}`);
}

/** A signed 32-bit integer. */
export function SqlInt32(value: number | bigint): SqlValueOf<'SqlInt32'> {
  if (typeof value === 'number' && (value | 0) === value) return uncheckedValue('SqlInt32', value | 0);
  const whole = integer('SqlInt32', value);
  if (BigInt.asIntN(32, whole) !== whole) throw outOfRange('SqlInt32', '-2^31 to 2^31 - 1', 'SqlInt64');
  return uncheckedValue('SqlInt32', Number(whole));
}

/** An unsigned 32-bit integer. */
export function SqlWord32(value: number | bigint): SqlValueOf<'SqlWord32'> {
  const whole = integer('SqlWord32', value);
  if (BigInt.asUintN(32, whole) !== whole) throw outOfRange('SqlWord32', '0 to 2^32 - 1', 'SqlInt64');
  return uncheckedValue('SqlWord32', Number(whole));
}

/** A signed 64-bit integer. */
export function SqlInt64(value: bigint | number): SqlValueOf<'SqlInt64'> {
  const whole = integer('SqlInt64', value);
  if (BigInt.asIntN(64, whole) !== whole) throw outOfRange('SqlInt64', '-2^63 to 2^63 - 1', 'SqlInteger');
  return uncheckedValue('SqlInt64', whole);
}

/** An unsigned 64-bit integer. */
export function SqlWord64(value: bigint | number): SqlValueOf<'SqlWord64'> {
  const whole = integer('SqlWord64', value);
  if (BigInt.asUintN(64, whole) !== whole) throw outOfRange('SqlWord64', '0 to 2^64 - 1', 'SqlInteger');
  return uncheckedValue('SqlWord64', whole);
}

/** An integer of any size. */
export function SqlInteger(value: bigint | number): SqlValueOf<'SqlInteger'> {
  return uncheckedValue('SqlInteger', integer('SqlInteger', value));
}

/** An instant, as whole seconds since 1970-01-01 UTC. */
export function SqlEpochTime(seconds: bigint | number): SqlValueOf<'SqlEpochTime'> {
  return uncheckedValue('SqlEpochTime', integer('SqlEpochTime', seconds));
}

/** A duration in whole seconds. */
export function SqlTimeDiff(seconds: bigint | number): SqlValueOf<'SqlTimeDiff'> {
  return uncheckedValue('SqlTimeDiff', integer('SqlTimeDiff', seconds));
}

/** A double, NaN and the infinities included. */
export function SqlDouble(value: number): SqlValueOf<'SqlDouble'> {
  if (typeof value !== 'number') throw wrongType('SqlDouble', 'a number', value);
  return uncheckedValue('SqlDouble', value);
}

/** An exact fraction, which is brought to lowest terms. */
export function SqlRational(value: Rational): SqlValueOf<'SqlRational'>;
/** An exact fraction from its two parts, which is brought to lowest terms. */
export function SqlRational(numerator: bigint | number, denominator: bigint | number): SqlValueOf<'SqlRational'>;
export function SqlRational(value: Rational | bigint | number, below?: bigint | number): SqlValueOf<'SqlRational'> {
  const [numerator, denominator] =
    typeof value === 'object' && value !== null ? [value.numerator, value.denominator] : [value, below];
  if (numerator === undefined || denominator === undefined) {
    throw wrongType('SqlRational', 'a numerator and a denominator', value);
  }
  return uncheckedValue('SqlRational', reduce(integer('SqlRational', numerator), integer('SqlRational', denominator)));
}

/** An exact decimal that keeps its scale, such as `61.750`, or `NaN`, `Infinity` or `-Infinity`. */
export function SqlDecimal(value: string | bigint | number): SqlValueOf<'SqlDecimal'> {
  return uncheckedValue('SqlDecimal', decimalArgument('SqlDecimal', value));
}

/** The canonical decimal for a constructor's argument. A number stands for its shortest decimal. */
export function decimalArgument(name: string, value: string | bigint | number): string {
  if (typeof value === 'number') return decimalOfDouble(value);
  if (typeof value === 'bigint') return String(integer(name, value));
  if (typeof value !== 'string') throw wrongType(name, 'decimal text', value);
  const decimal = decimalText(value) ?? nonFiniteText(value);
  if (decimal === undefined)
    throw new ConvertError(`${name} takes decimal text such as -1.5, and this text is not that`);
  return decimal;
}
