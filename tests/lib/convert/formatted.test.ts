import { fromSql, t, toSql } from '../../../lib/convert';
import { SqlLocalDate, SqlString } from '../../../lib/values';

test.each([
  ['dd/MM/yyyy', '03/04/2031', '2031-04-03T00:00:00Z'],
  ['MM/dd/yy', '03/04/31', '2031-03-04T00:00:00Z'],
  ['yyyy-MM-dd', '0031-03-04', '0031-03-04T00:00:00Z'],
  ['HH:mm', '02:30', '1970-01-01T02:30:00Z'],
  ["'Day' d MMM yyyy, h:mm a xxx", 'Day 9 Mar 2031, 2:30 AM +00:00', '2031-03-09T02:30:00Z'],
])('%s reads and writes %s', (pattern, text, iso) => {
  expect(fromSql(SqlString(text), t.formatted(pattern))).toStrictEqual(new Date(iso));
  expect(toSql(new Date(iso), t.formatted(pattern))).toStrictEqual(SqlString(text));
});

test('an offset in the text is honoured, and a real date column needs no pattern', () => {
  const converter = t.formatted('dd/MM/yyyy HH:mm xxx');
  expect(fromSql(SqlString('06/05/2031 10:00 +05:30'), converter)).toEqual(new Date('2031-05-06T04:30:00Z'));
  expect(fromSql(SqlLocalDate('2031-05-06'), converter)).toEqual(new Date('2031-05-06T00:00:00Z'));
});

test.each(['30/02/2031', '2031-04-03', '03/04/31', '03/04/2031 10:00', ''])('%j does not fit dd/MM/yyyy', (text) => {
  expect(() => fromSql(SqlString(text), t.formatted('dd/MM/yyyy'))).toThrow('is not a real time in this pattern');
});

test.each([
  ['dd/MM/yyyy', '2031-04-03T10:00:00Z'],
  ['dd/MM/yy', '2131-04-03T00:00:00Z'],
  ['dd/MM/yyyy', '-000043-03-15T00:00:00Z'],
])('%s refuses to write %s, of which it would lose a part', (pattern, iso) => {
  expect(() => toSql(new Date(iso), t.formatted(pattern))).toThrow('would drop part of the Date');
});

test.each([
  ['DD/MM/YYYY', 'write y and d'],
  ['yyyy jj', 'not a pattern that date-fns can both write and read'],
  ['', 'takes a date-fns pattern'],
])('the pattern %j is refused at once', (pattern, message) => {
  expect(() => t.formatted(pattern)).toThrow(message);
});
