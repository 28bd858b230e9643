import fc from 'fast-check';
import { t } from '../../../lib/convert';
import type { Converter } from '../../../types';

const pad = (value: number) => String(value).padStart(2, '0');
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((texts) => texts.join(''));
const gcd = (a: bigint, b: bigint): bigint => (b === 0n ? (a < 0n ? -a : a) : gcd(b, a % b));

/**
 * Each converter with values in canonical form. `portable` keeps to what every database holds: microseconds,
 * four-digit years, finite numbers, and no NUL.
 */
export function convertersWithValues(portable: boolean): [Converter<unknown>, fc.Arbitrary<unknown>][] {
  const wide = <T>(narrow: fc.Arbitrary<T>, ...more: fc.Arbitrary<T>[]) =>
    portable ? narrow : fc.oneof(narrow, ...more);
  const digits = portable ? 6 : 12;
  const fraction = fc
    .bigInt(0n, 10n ** BigInt(digits) - 1n)
    .map((n) => `.${String(n).padStart(digits, '0')}`.replace(/\.?0*$/, ''));
  const nearDate = fc.date({ min: new Date('1000-01-01Z'), max: new Date('9999-12-31Z'), noInvalidDate: true });
  const date = wide(nearDate, fc.date({ noInvalidDate: true }));
  const day = date.map((value) => value.toISOString().split('T')[0]);
  const clock = joined(
    fc.tuple(fc.nat(23), fc.nat(59), fc.nat(59)).map((fields) => fields.map(pad).join(':')),
    fraction,
  );
  const offset = fc
    .integer({ min: -899, max: 899 })
    .map(
      (minutes) =>
        `${minutes < 0 ? '-' : '+'}${pad(Math.floor(Math.abs(minutes) / 60))}:${pad(Math.abs(minutes) % 60)}`,
    );
  const timestamp = joined(day, fc.constant('T'), clock);
  const infinite = fc.constantFrom('infinity', '-infinity');
  const seconds = joined(fc.integer().map(String), fraction);
  const char = fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }).filter((c) => !portable || c !== '\0');
  const text = fc.string({ unit: fc.oneof(char, fc.constantFrom(...`'"\\?{},% \n`)) });
  const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
  const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => !Object.is(value, -0));
  const json = fc.jsonValue().map((value) => JSON.parse(JSON.stringify(value)));
  const wholeSeconds = date.map((value) => new Date(Math.trunc(value.getTime() / 1000) * 1000));
  const rational = fc.tuple(int64, fc.bigInt(1n, 2n ** 70n)).map(([above, below]) => ({
    numerator: above / gcd(above, below),
    denominator: below / gcd(above, below),
  }));

  return [
    [t.string, text],
    [t.char, char],
    [t.uuid, fc.uuid()],
    [t.bytes, fc.uint8Array()],
    [t.boolean, fc.boolean()],
    [t.int, fc.maxSafeInteger()],
    [t.int32, fc.integer()],
    [t.word32, fc.integer({ min: 0, max: 2 ** 32 - 1 })],
    [t.int64, int64],
    [t.word64, fc.bigInt(0n, 2n ** (portable ? 63n : 64n) - 1n)],
    [t.bigint, wide(int64, fc.bigInt())],
    [t.double, wide(finite, fc.double())],
    [
      t.decimal,
      wide(joined(int64.map(String), fc.stringMatching(/^(\.\d{1,20})?$/)), fc.constantFrom('NaN', '-Infinity')),
    ],
    [t.rational, rational],
    [t.localDate, wide(day, infinite)],
    [t.timeOfDay, wide(clock, fc.constant('24:00:00'))],
    [t.zonedTimeOfDay, joined(clock, offset)],
    [t.localTime, wide(timestamp, infinite)],
    [t.zonedTime, wide(joined(timestamp, offset), infinite)],
    [t.utcTime, wide(joined(timestamp, fc.constant('Z')), infinite)],
    [t.posixTime, wide(seconds, infinite)],
    [t.diffTime, wide(seconds, infinite)],
    [t.calendarDiffTime, fc.record({ months: fc.integer(), days: fc.integer(), seconds }, { noNullPrototype: true })],
    [t.date, date],
    [t.epochSeconds, wholeSeconds],
    [t.epochMillis, date],
    [t.julianDay, nearDate],
    [t.formatted('dd/MM/yyyy HH:mm:ss.SSS'), nearDate],
    [t.enumeration(['draft', 'sent']), fc.constantFrom('draft', 'sent')],
    [t.json(), json],
    [t.nullable(t.int), fc.option(fc.integer())],
    [t.array(t.nullable(t.string)), fc.array(fc.option(text))],
    [t.array(t.double), fc.array(finite)],
  ];
}
