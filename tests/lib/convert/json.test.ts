import { runInNewContext } from 'node:vm';
import { fromSql, t, toSql } from '../../../lib/convert';
import { SqlJson, SqlNull } from '../../../lib/values';

const cyclic = { self: [] as unknown[] };
cyclic.self.push(cyclic);

test.each([
  [{ a: [1, NaN] }, 'NaN or an infinity at $.a[1]'],
  [{ a: undefined }, 'undefined at $.a'],
  [new Array(1), 'undefined at $[0]'],
  [1n, 'a bigint'],
  [{ a: new Map() }, 'an instance of Map'],
  [new Date(0), 'an instance of Date'],
  [{ toJSON: () => 1 }, 'a function at $.toJSON'],
  [cyclic, 'holds itself'],
])('writing %p is refused, since JSON would lose it', (value, message) => {
  expect(() => toSql(value, t.json())).toThrow(message);
});

test('odd but sound documents come back as they were', () => {
  const shared = { zero: -0 };
  const value = [shared, shared, '\ud800', JSON.parse('{"__proto__": 1}'), runInNewContext('({ a: [] })')];
  expect(toSql(value, t.json()).value).toBe('[{"zero":-0},{"zero":-0},"\\ud800",{"__proto__":1},{"a":[]}]');
  expect(fromSql(toSql(value, t.json()), t.json())).toEqual(value);
});

test("JSON's null is not SQL's", () => {
  expect([toSql(null, t.json()), toSql(null, t.nullable(t.json()))]).toStrictEqual([SqlJson('null'), SqlNull]);
  expect(() => fromSql(SqlNull, t.json())).toThrow('t.nullable');
});

describe('with a Standard Schema', () => {
  const schemaOf = (validate) => ({ '~standard': { version: 1 as const, vendor: 'test', validate } });
  const sized = t.json(
    schemaOf((value) =>
      typeof value.size === 'number'
        ? { value: { unit: 'cm', ...value } }
        : { issues: [{ message: `${value.size} is no number`, path: [{ key: 'size' }] }] },
    ),
  );

  test('reading gives the output of the schema, or its first issue', () => {
    expect(fromSql(SqlJson('{"size":1}'), sized)).toEqual({ size: 1, unit: 'cm' });
    expect(() => fromSql(SqlJson('{"size":"big"}'), sized)).toThrow('at $.size: big is no number');
  });

  test('writing is checked too, and keeps the value out of the message', () => {
    expect(() => toSql({ size: 'secret' }, sized)).toThrow(/^(?!.*secret).*at \$\.size/);
  });

  test('an asynchronous schema, and what is no schema, are refused', () => {
    expect(() => toSql(1, t.json(schemaOf(() => Promise.reject(new Error('late')))))).toThrow('asynchronous');
    expect(() => t.json({} as never)).toThrow('takes a Standard Schema');
  });
});
