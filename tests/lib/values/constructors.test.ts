import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import * as v from '../../../lib/values';

const nest = (depth: number) => Array.from({ length: depth }).reduce((inner) => v.SqlArray([inner]), v.SqlNull);

test.each([
  ['SqlInt32', -0, 0],
  ['SqlInt32', -(2n ** 31n), -(2 ** 31)],
  ['SqlWord32', 2 ** 32 - 1, 2 ** 32 - 1],
  ['SqlInt64', 7, 7n],
  ['SqlWord64', 2n ** 64n - 1n, 2n ** 64n - 1n],
  ['SqlDouble', -0, -0],
  ['SqlChar', '😀', '😀'],
  ['SqlRational', { numerator: 6n, denominator: -8n }, { numerator: -3n, denominator: 4n }],
  ['SqlRational', { numerator: 0n, denominator: -8n }, { numerator: 0n, denominator: 1n }],
  ['SqlDecimal', '61.750', '61.750'],
  ['SqlDecimal', '+007.50', '7.50'],
  ['SqlDecimal', '-0.00', '0.00'],
  ['SqlDecimal', '.5', '0.5'],
  ['SqlDecimal', '5.', '5'],
  ['SqlDecimal', '1.50e1', '15.0'],
  ['SqlDecimal', '-15E-4', '-0.0015'],
  ['SqlDecimal', 1e21, '1000000000000000000000'],
  ['SqlDecimal', '-inf', '-Infinity'],
  ['SqlDecimal', 'NaN', 'NaN'],
  ['SqlLocalDate', '0000-02-29', '0000-02-29'],
  ['SqlLocalDate', '+002031-05-06', '2031-05-06'],
  ['SqlLocalDate', '-000043-03-15', '-000043-03-15'],
  ['SqlLocalDate', '+5874897-12-31', '+5874897-12-31'],
  ['SqlLocalDate', '-infinity', '-infinity'],
  ['SqlLocalTimeOfDay', '24:00', '24:00:00'],
  ['SqlLocalTimeOfDay', '10:20:30.123456789000000', '10:20:30.123456789'],
  ['SqlZonedLocalTimeOfDay', '10:20:30 -004430', '10:20:30-00:44:30'],
  ['SqlZonedLocalTimeOfDay', '10:20:30-00', '10:20:30+00:00'],
  ['SqlLocalTime', '2031-05-06 10:20:30.500', '2031-05-06T10:20:30.5'],
  ['SqlZonedTime', '2031-05-06T10:20Z', '2031-05-06T10:20:00+00:00'],
  ['SqlUTCTime', '2031-05-06 10:20:30', '2031-05-06T10:20:30Z'],
  ['SqlUTCTime', '9999-12-31T23:00:00.000-01:00', '+010000-01-01T00:00:00Z'],
  ['SqlDiffTime', '-1.500', '-1.5'],
  ['SqlDiffTime', '100', '100'],
  ['SqlPOSIXTime', Infinity, 'infinity'],
  ['SqlCalendarDiffTime', { months: 1, days: -0, seconds: '3.50' }, { months: 1, days: 0, seconds: '3.5' }],
  ['SqlJson', ' {"a": 1.0} ', ' {"a": 1.0} '],
])('%s(%p) has the payload %p', (tag, argument, payload) => {
  expect({ ...v[tag](argument) }).toStrictEqual({ tag, value: payload });
});

test.each([
  ['SqlInt32', 2 ** 31, /out of that range; use SqlInt64/],
  ['SqlInt32', 1.5, /takes an integer/],
  ['SqlInt32', '7', /not a string/],
  ['SqlWord32', -1, /out of that range/],
  ['SqlInt64', 2n ** 63n, /use SqlInteger/],
  ['SqlInt64', 2 ** 53, /pass a bigint/],
  ['SqlWord64', -1n, /out of that range/],
  ['SqlDouble', 1n, /not a bigint/],
  ['SqlBool', 1, /not a number/],
  ['SqlString', null, /use SqlNull/],
  ['SqlString', 'a\ud800', /lone surrogate/],
  ['SqlChar', 'ab', /one character/],
  ['SqlChar', '', /one character/],
  ['SqlByteString', new Uint16Array(1), /instance of Uint16Array/],
  ['SqlRational', { numerator: 1n, denominator: 0n }, /other than zero/],
  ['SqlRational', 3n, /and a denominator/],
  ...['', '.', '1,5', '0x10', ' 1', '1e', '--1', '1\n'].map((text) => ['SqlDecimal', text, /decimal text/]),
  ...['2031-02-29', '1900-02-29', '2031-13-01', '31-05-06', '12345-01-01', '2031-05-06T'].map((text) => [
    'SqlLocalDate',
    text,
    /not a real time/,
  ]),
  ['SqlLocalDate', '2031-05-06T10:20:30', /other parts/],
  ['SqlLocalTimeOfDay', '24:00:00.1', /not a real time/],
  ['SqlLocalTimeOfDay', '23:59:60', /not a real time/],
  ['SqlLocalTimeOfDay', 'infinity', /not a real time/],
  ['SqlLocalTimeOfDay', '10:20:30.1234567890123', /limited to 12 digits/],
  ['SqlZonedLocalTimeOfDay', '10:20:30+24:00', /not a real time/],
  ['SqlLocalTime', '2031-05-06T10:20:30Z', /other parts/],
  ['SqlLocalTime', '2031-05-06T24:00:00', /not a real time/],
  ['SqlZonedTime', '2031-05-06T10:20:30', /other parts/],
  ['SqlUTCTime', '2031-04-31T10:20:30Z', /not a real time/],
  ['SqlUTCTime', '+9999999-12-31T23:00:00-02:00', /year is past the limit/],
  ['SqlUTCTime', new Date(0), /instance of Date/],
  ['SqlDiffTime', NaN, /NaN is not one/],
  ['SqlDiffTime', 0.1 + 0.2, /round it first/],
  ['SqlCalendarDiffTime', { months: 2 ** 31, days: 0, seconds: '0' }, /32-bit/],
  ['SqlCalendarDiffTime', { months: 0, days: 0, seconds: 'infinity' }, /finite/],
  ['SqlJson', '{secret}', /^(?!.*secret).*not valid JSON/],
  ['SqlArray', [1], /SqlValues as elements/],
  ['SqlArray', new Array(1), /not undefined/],
])('%s(%p) is refused', (tag, argument, message) => {
  expect(() => v[tag](argument)).toThrow(v.ConvertError);
  expect(() => v[tag](argument)).toThrow(message);
});

test('numbers and arrays are taken up to their limits, and refused past them', () => {
  expect(v.SqlDecimal('1e131071').value).toHaveLength(131_072);
  expect(v.SqlDecimal('1e-16383').value).toHaveLength(16_385);
  expect(v.SqlInteger(10n ** 131_072n - 1n).tag).toBe('SqlInteger');
  expect(nest(32).tag).toBe('SqlArray');
  for (const text of ['1e131072', '1e-16384', '1e999999999', '0e-999999999', `1e${'9'.repeat(400)}`]) {
    expect(() => v.SqlDecimal(text)).toThrow(/past the limit/);
  }
  expect(() => v.SqlInteger(-(10n ** 131_072n))).toThrow(/past the limit/);
  expect(() => v.SqlRational(10n ** 2_000n, 3n)).toThrow(/limited to 2000 digits/);
  expect(() => nest(33)).toThrow(/limit of 32 levels/);
});

test('bytes of another realm, and Buffers, become plain Uint8Arrays', () => {
  expect(v.SqlByteString(runInNewContext('Uint8Array.of(1, 2)')).value).toStrictEqual(Uint8Array.of(1, 2));
  expect(v.SqlByteString(Buffer.from('abc').subarray(1)).value).toStrictEqual(Uint8Array.of(98, 99));
});

test('an array is not changed by a later change to its argument', () => {
  const elements = [v.SqlInt32(1)];
  const array = v.SqlArray(elements);
  elements.pop();
  expect(array.value).toHaveLength(1);
});

test('only a constructor makes a SqlValue', () => {
  expect([v.SqlNull, v.SqlInt32(1)].map(v.isSqlValue)).toEqual([true, true]);
  const copies = [JSON.parse(JSON.stringify(v.SqlInt32(1))), { ...v.SqlInt32(1) }, structuredClone(v.SqlNull), null];
  expect(copies.map(v.isSqlValue)).toEqual([false, false, false, false]);
});

test('console.log shows the constructor call', () => {
  const row = [v.SqlInt64(7n), v.SqlNull, v.SqlArray([v.SqlString('a')])];
  expect(inspect(row)).toBe("[ SqlInt64(7n), SqlNull, SqlArray([ SqlString('a') ]) ]");
});

test('JSON.stringify loses nothing of a payload', () => {
  const values = [v.SqlInt64(2n ** 60n), v.SqlByteString(Uint8Array.of(0, 255)), v.SqlDouble(NaN), v.SqlRational(1, 3)];
  expect(JSON.parse(JSON.stringify(v.SqlArray(values))).value.map(({ value }) => value)).toEqual([
    '1152921504606846976',
    '00ff',
    'NaN',
    { numerator: '1', denominator: '3' },
  ]);
});
