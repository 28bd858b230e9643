import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import {
  converterOf,
  createRegistry,
  fromSql,
  iToSql,
  nToSql,
  posixToSql,
  registerType,
  t,
  toSql,
} from '../../../lib/convert';
import * as v from '../../../lib/values';

// Jest cannot import the polyfill's ES modules, so its script runs in a realm of its own.
const polyfill = readFileSync(join(__dirname, '../../../node_modules/temporal-polyfill/global.js'), 'utf8');
const Temporal = runInNewContext(`${polyfill}; Temporal`);

const cyclic: unknown[] = [];
cyclic.push(cyclic);

test.each([
  ['a', v.SqlString('a')],
  [false, v.SqlBool(false)],
  [null, v.SqlNull],
  [2 ** 53 - 1, v.SqlInt64(2n ** 53n - 1n)],
  [2 ** 53, v.SqlDouble(2 ** 53)],
  [NaN, v.SqlDouble(NaN)],
  [-(2n ** 63n), v.SqlInt64(-(2n ** 63n))],
  [2n ** 63n, v.SqlInteger(2n ** 63n)],
  [v.SqlChar('a'), v.SqlChar('a')],
  [Buffer.of(1), v.SqlByteString(Uint8Array.of(1))],
  [
    runInNewContext('[new Date(120), [null]]'),
    v.SqlArray([v.SqlUTCTime('1970-01-01T00:00:00.12Z'), v.SqlArray([v.SqlNull])]),
  ],
  [Temporal.Instant.fromEpochNanoseconds(1n), v.SqlUTCTime('1970-01-01T00:00:00.000000001Z')],
  [Temporal.PlainDate.from('-000043-03-15').withCalendar('gregory'), v.SqlLocalDate('-000043-03-15')],
  [Temporal.PlainTime.from('10:20'), v.SqlLocalTimeOfDay('10:20:00')],
  [Temporal.PlainDateTime.from('2031-03-09T02:30'), v.SqlLocalTime('2031-03-09T02:30:00')],
  [Temporal.ZonedDateTime.from('1970-01-01T00:00[Africa/Monrovia]'), v.SqlZonedTime('1970-01-01T00:00:00-00:44:30')],
  [Temporal.Duration.from({ hours: -1, nanoseconds: -5 }), v.SqlDiffTime('-3600.000000005')],
  [Temporal.Duration.from({ years: 1, weeks: 1 }), v.SqlCalendarDiffTime({ months: 12, days: 7, seconds: '0' })],
])('toSql(%p) goes by runtime type', (value, expected) => {
  expect(toSql(value)).toStrictEqual(expected);
});

test.each([
  [undefined, 'for NULL, pass null'],
  [new Date(NaN), 'invalid Date'],
  [{ tag: 'SqlInt32', value: 1 }, 't.json()'],
  [{ [Symbol.toStringTag]: 'Date' }, 't.json()'],
  [new Map(), 'an instance of Map is not a SQL value; give its class a converter with registerType'],
  [new Float64Array(1), 'registerType'],
  [Temporal.PlainYearMonth.from('2031-05'), 'registerType'],
  [Symbol('a'), 'a symbol is not a SQL value'],
  [[1, [undefined]], 'element [1]: element [0]: undefined'],
  [cyclic, 'holds itself'],
])('toSql(%p) is refused with %j', (value, message) => {
  expect(() => toSql(value)).toThrow(v.ConvertError);
  expect(() => toSql(value)).toThrow(message);
});

test.each([
  [1.5, t.int, 'use t.decimal or t.double'],
  [2 ** 53, t.int, 'use t.int64'],
  ['1', t.int, 'not a string'],
  [null, t.string, 't.nullable'],
  [undefined, t.nullable(t.string), 'not undefined'],
  ['secret', t.uuid, '8-4-4-4-12'],
  ['secret', t.enumeration(['a']), 'not a member'],
  ['secret', t.date, 'takes a Date'],
  ['secret', t.array(t.char), 'takes an array'],
  [new Date(1_500), t.epochSeconds, 'use t.epochMillis'],
  [new Date(8.64e15 - 2), t.julianDay, 'use t.epochMillis'],
  [1, { toSql: (n) => n, fromSql: () => 1 }, 'must give a SqlValue'],
  [1, t.json, 'takes a converter'],
])('toSql(%p, converter) is refused without showing the value', (value, converter, message) => {
  expect(() => toSql(value, converter)).toThrow(message);
  expect(() => toSql(value, converter)).not.toThrow('secret');
});

test("HDBC's shorthands give HDBC's tags, and toSql can be mapped", () => {
  expect([nToSql(1), iToSql(1), posixToSql(1.5)]).toStrictEqual([
    v.SqlInteger(1n),
    v.SqlInt64(1n),
    v.SqlPOSIXTime('1.5'),
  ]);
  expect(['a', 'b'].map(toSql)).toStrictEqual([v.SqlString('a'), v.SqlString('b')]);
});

test('a composed converter passes on its name and storage', () => {
  expect(t.nullable(t.array(t.enumeration(['a'])))).toMatchObject({
    name: 't.nullable(t.array(t.enumeration(["a"])))',
    storage: { kind: 'array', nullable: true, element: { kind: 'string', members: ['a'] } },
  });
});

describe('the registry', () => {
  class Money {
    constructor(readonly amount: string) {}
  }
  class Tip extends Money {}
  const money = {
    toSql: ({ amount }: Money) => v.SqlDecimal(amount),
    fromSql: (value) => new Money(fromSql(value, t.decimal)),
  };
  registerType(Money, money);

  test('converts a registered class both ways, and writes its subclasses', () => {
    expect(toSql([new Money('1.50'), new Tip('2')])).toStrictEqual(
      v.SqlArray([v.SqlDecimal('1.50'), v.SqlDecimal('2')]),
    );
    expect(fromSql(v.SqlInt32(3), Money)).toStrictEqual(new Money('3'));
    expect(converterOf(Money)).toBe(money);
    expect(() => fromSql(v.SqlInt32(3), Tip)).toThrow('Tip is neither a converter nor a registered class');
  });

  test('keeps a separate registry apart, where even Date can be stored another way', () => {
    const registry = createRegistry();
    registry.registerType(Date, t.epochMillis);
    expect(registry.toSql(new Date(5))).toStrictEqual(v.SqlInt64(5n));
    expect(toSql(new Date(5)).tag).toBe('SqlUTCTime');
    expect(() => registry.toSql(new Money('1'))).toThrow('registerType');
  });

  test('refuses what is not a class, or not a converter', () => {
    expect(() => registerType(new Money('1') as never, money)).toThrow('takes a class');
    expect(() => registerType(Money, {} as never)).toThrow('takes a converter');
  });
});
