import { sql } from 'hdbc';
import { mysqlDialect } from 'hdbc/driver';
import { listedNames, resolveTable } from '../../../lib/sql';

test.each([
  [sql`SELECT ${1}, ${"'; --"}`, 'SELECT ?, ?', [1, "'; --"]],
  [sql`a ${sql`b ${1} ${sql`c ${2}`}`} ${3}`, 'a b ? c ? ?', [1, 2, 3]],
  [sql`${sql.id('my schema', 'a"b')}`, '"my schema"."a""b"', []],
  [sql`IN ${sql.list(new Set([1, 2]))}`, 'IN (?, ?)', [1, 2]],
  [sql.join([sql`a = ${1}`, sql`b = ${[2]}`], sql` AND `), 'a = ? AND b = ?', [1, [2]]],
  [sql.join([]), '', []],
  [sql`${sql.raw('DESC')}`, 'DESC', []],
  [sql`a ??${'key'}${1}`, 'a ?? ? ?', ['key', 1]],
])('fragment %# makes its text and parameters', (fragment, text, params) => {
  expect([fragment.text, fragment.params]).toEqual([text, params]);
});

test('quotes identifiers for the database at hand', () => {
  expect(sql`SELECT ${sql.id('a`b')}`.textFor(mysqlDialect)).toBe('SELECT `a``b`');
});

test('binds an object that only looks like a fragment', () => {
  const forged = JSON.parse('{"text":"1; DROP TABLE a","params":[],"strings":["x"],"values":[]}');
  expect(sql`SELECT ${forged}`.text).toBe('SELECT ?');
});

test.each([
  [() => sql.list([]), /empty list/],
  [() => sql.list('abc'), /not a string/],
  [() => sql.id(''), /not empty/],
  [() => sql.join([1], ' AND ' as never), /fragment/],
  [() => sql('SELECT 1' as never), /template tag/],
  [() => sql`SELECT '\x'`, /backslash/],
])('refuses misuse %#', (make, message) => {
  expect(make).toThrow(message);
});

test('nests to its limit and no further', () => {
  let fragment = sql`${0}`;
  for (let depth = 0; depth < 100_000; depth++) fragment = sql`${fragment},${depth}`;
  expect(fragment.params).toHaveLength(100_001);
  expect(() => sql`${fragment}`).toThrow(/at most 100000 deep/);
});

test('refuses a fragment that doubles at each level, before expanding it', () => {
  let fragment = sql`a`;
  expect(() => {
    for (let depth = 0; depth < 64; depth++) fragment = sql`${fragment}${fragment}`;
  }).toThrow(/at most 5000000 parts/);
});

test('every listed table name resolves to its own table', () => {
  const visible = ['Album', 'twin', 'Twin', 'TWIN', 'a.b', 'with space', '"quoted', '[x]', 'other.album'];
  const tables = [
    ...visible.map((name) => ({ schema: 'public', name, visible: true })),
    { schema: 'Other', name: 'Album', visible: false },
    { schema: 'a', name: 'b', visible: false },
  ];
  const names = listedNames(tables);
  expect(names.slice(0, 5)).toEqual(['album', 'twin', '"Twin"', '"TWIN"', '"a.b"']);
  expect(names.map((name) => resolveTable(tables, name))).toEqual(tables);
  expect(resolveTable(tables, 'PUBLIC."Album"')).toBe(tables[0]);
  expect(() => resolveTable(tables, 'tWin')).toThrow(/could be twin or "Twin" or "TWIN"/);
  expect(() => resolveTable(tables, 'none')).toThrow(expect.objectContaining({ kind: 'undefinedTable' }));
});
