import { fromSql, safeFromSql, t } from '../../../lib/convert';
import * as v from '../../../lib/values';

const text = v.SqlString;
const at = (iso: string) => new Date(iso);
const named = (rows) => rows.map(([value, converter, result]) => [value, converter.name, result, converter]);

test.each(
  named([
    [v.SqlDecimal('42.00'), t.int, 42],
    [text(' 1e3 '), t.int32, 1000],
    [v.SqlDouble(-0), t.int, 0],
    [v.SqlDouble(0.99), t.decimal, '0.99'],
    [v.SqlDouble(1.5e-7), t.decimal, '0.00000015'],
    [v.SqlRational(-3, 8), t.decimal, '-0.375'],
    [v.SqlRational(100, 1), t.decimal, '100'],
    [v.SqlDecimal('-0.3750'), t.rational, { numerator: -3n, denominator: 8n }],
    [text('6/8'), t.rational, { numerator: 3n, denominator: 4n }],
    [text('(-6) % 8'), t.rational, { numerator: -3n, denominator: 4n }],
    [v.SqlRational(2n ** 53n * 10n ** 900n + 10n ** 900n + 1n, 10n ** 900n), t.double, 2 ** 53 + 2],
    [v.SqlDecimal('1.0'), t.boolean, true],
    [v.SqlDouble(-0), t.boolean, false],
    [text('0190B1C2-7D3E-4F5A-8B6C-9D0E1F2A3B4C'), t.uuid, '0190b1c2-7d3e-4f5a-8b6c-9d0e1f2a3b4c'],
    [v.SqlByteString(new Uint8Array(16).fill(0xab)), t.uuid, 'abababab-abab-abab-abab-abababababab'],
    [text('\\x00'), t.bytes, Uint8Array.of(92, 120, 48, 48)],
    [text('2031-05-06 10:00:00 +05:30'), t.utcTime, '2031-05-06T04:30:00Z'],
    [text('2031-05-06 10:00:00 UTC'), t.zonedTime, '2031-05-06T10:00:00+00:00'],
    [v.SqlLocalDate('2031-05-06'), t.localTime, '2031-05-06T00:00:00'],
    [v.SqlLocalTime('-infinity'), t.utcTime, '-infinity'],
    [v.SqlPOSIXTime('-0.25'), t.utcTime, '1969-12-31T23:59:59.75Z'],
    [v.SqlUTCTime('1969-12-31T23:59:59.75Z'), t.posixTime, '-0.25'],
    [text('1970-01-01 01:00:00+01'), t.posixTime, '0'],
    [v.SqlUTCTime('1969-12-31T23:59:59.9999Z'), t.date, new Date(-1)],
    [v.SqlInt64(1_935_829_230n), t.date, at('2031-05-06T10:20:30Z')],
    [v.SqlDouble(1_935_829_230.123), t.epochSeconds, at('2031-05-06T10:20:30.123Z')],
    [v.SqlDecimal('-0.0001'), t.epochSeconds, new Date(-1)],
    [v.SqlEpochTime(5n), t.epochMillis, new Date(5_000)],
    [v.SqlDouble(2_451_545), t.julianDay, at('2000-01-01T12:00:00Z')],
    [text('-838:59:59.50'), t.diffTime, '-3020399.5'],
    [v.SqlLocalTimeOfDay('01:00:00'), t.diffTime, '3600'],
    [text('-P1Y2M1W-1DT1H1M0.5S'), t.calendarDiffTime, { months: -14, days: -6, seconds: '-3660.5' }],
    [v.SqlDiffTime('90'), t.calendarDiffTime, { months: 0, days: 0, seconds: '90' }],
    [text('[9007199254740993, -1e2]'), t.array(t.int64), [9_007_199_254_740_993n, -100n]],
    [v.SqlJson('[1.50, "2.5"]'), t.array(t.decimal), ['1.50', '2.5']],
    [text('[{"a": ["]", {}]}, 2]'), t.array(t.json()), [{ a: [']', {}] }, 2]],
    [v.SqlInt64(5n), t.json(), 5],
    [v.SqlJson('[1e23, 1.50, 0e999, "9007199254740993"]'), t.json(), [1e23, 1.5, 0, '9007199254740993']],
    [v.SqlNull, t.nullable(t.date), null],
  ]),
)('%p as %s is %p', (value, _, result, converter) => {
  expect(fromSql(value, converter)).toStrictEqual(result);
});

test.each(
  named([
    [v.SqlNull, t.int, 'use t.nullable(t.int)'],
    [v.SqlDecimal('61.750'), t.int, 'SqlDecimal has a fraction, so it is not a t.int; use t.decimal or t.double'],
    [v.SqlInt64(2n ** 53n), t.int, 'use t.int64'],
    [v.SqlDouble(2 ** 63), t.int64, 'use t.bigint'],
    [v.SqlDecimal('NaN'), t.bigint, 'not finite'],
    [v.SqlDiffTime('infinity'), t.rational, 'not finite'],
    [text('03/04'), t.double, 'does not hold a number'],
    [text('0x10'), t.int, 'does not hold a number'],
    [text('1e400'), t.double, 'out of range'],
    [text('1e-400'), t.double, 'out of range'],
    [v.SqlRational(1, 3), t.decimal, 'no finite decimal expansion'],
    [v.SqlLocalDate('2031-05-06'), t.int, 'use t.localDate'],
    [v.SqlInt64(2n), t.boolean, 'none of 0, 1'],
    [text('10'), t.boolean, 'none of 0, 1'],
    [text('t.'), t.boolean, 'none of 0, 1'],
    [v.SqlByteString(Uint8Array.of(0xff)), t.string, 'use t.bytes'],
    [text('ab'), t.char, 'use t.string'],
    [text('other'), t.enumeration(['a', 'b']), 't.enumeration(["a", "b"])'],
    [v.SqlInt64(20_310_506n), t.localDate, 't.epochSeconds'],
    [text('1935829230'), t.date, 't.epochSeconds'],
    [v.SqlDouble(2_451_545), t.date, 't.julianDay'],
    [v.SqlUTCTime('infinity'), t.date, 'use t.utcTime'],
    [v.SqlLocalDate('+300000-01-01'), t.date, 'outside the range of a Date'],
    [v.SqlDouble(NaN), t.epochMillis, 'outside the range of a Date'],
    [v.SqlPOSIXTime('1e30'), t.utcTime, 'year is past the limit'],
    [v.SqlLocalTimeOfDay('10:20:30'), t.utcTime, 'has no date'],
    [v.SqlLocalTimeOfDay('10:20:30'), t.zonedTimeOfDay, 'has no offset'],
    [v.SqlLocalDate('2031-05-06'), t.timeOfDay, 'has no time of day'],
    [text('P1D'), t.diffTime, 'use t.calendarDiffTime'],
    [text('PT'), t.diffTime, 'does not hold a number'],
    [v.SqlPOSIXTime('5'), t.diffTime, 'is a point in time'],
    [text('{1,2}'), t.array(t.int), 'neither an array nor JSON array text'],
    [text('[[1], [2, null]]'), t.array(t.array(t.int)), 'element [1]: element [1]: SqlNull'],
    [v.SqlJson('["1"]'), t.array(t.json()), 'use t.json()'],
    [text('{a}'), t.json(), 'not valid JSON'],
    [v.SqlArray([]), t.json(), 'use t.array'],
    ...['9007199254740993', '{"a":[0.1234567890123456789]}', '1e400', '1e-400', '4e-324'].map((json) => [
      v.SqlJson(json),
      t.json(),
      'a double would round',
    ]),
  ]),
)('%p as %s is refused with %j', (value, _, message, converter) => {
  expect(() => fromSql(value, converter)).toThrow(message);
  expect(safeFromSql(value, converter)).toEqual({ ok: false, error: expect.any(v.ConvertError) });
});

// Quadratic work on text of this length would outlast the test's timeout by far.
test.each(['0', '9', ' ', '[', '1.', '0 ', '"', 'P1'])(
  'two million of %j are read or refused by every converter',
  (unit) => {
    const long = unit.repeat(2_000_000);
    const converters = [...Object.values(t).filter((c) => 'fromSql' in c), t.json(), t.array(t.int), t.formatted('y')];
    const outcomes = [long, `1.${long}1`, `${long}x`, `1 % ${long}`, `2031-05-06 10:20:30.${long}1`].flatMap((input) =>
      converters.map((converter) => safeFromSql(text(input), converter)),
    );
    expect(outcomes.filter((outcome) => !outcome.ok && outcome.error.cause !== undefined)).toEqual([]);
  },
);

test('stored arrays nested past the limit are refused', () => {
  expect(() => fromSql(text(`${'['.repeat(50_000)}${']'.repeat(50_000)}`), t.array(t.string))).toThrow('limit of 32');
});

test('safeFromSql gives the value, and wraps what a converter of the user throws', () => {
  const cause = new RangeError('no');
  const failing = {
    toSql: text,
    fromSql: jest.fn(() => {
      throw cause;
    }),
  };
  expect(safeFromSql(text('7'), t.int)).toEqual({ ok: true, value: 7 });
  expect(safeFromSql(text('7'), failing)).toMatchObject({ ok: false, error: { name: 'ConvertError', cause } });
});

test('fromSql refuses a look-alike of a SqlValue, and a converter left uncalled', () => {
  expect(() => fromSql({ tag: 'SqlString', value: 'a' } as never, t.string)).toThrow('not a plain object');
  expect(() => fromSql(text('1'), t.json as never)).toThrow('json is neither a converter nor a registered class');
});
