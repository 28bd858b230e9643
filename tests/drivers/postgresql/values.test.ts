import fc from 'fast-check';
import * as v from 'hdbc';
import { quickQuery, t, toSql, type IConnection, type SqlParam } from 'hdbc';
import { failure } from '../../support/probes';
import { targets, useDatabase } from '../../support/targets';

describe.each(targets.filter(({ name }) => name === 'pg'))('$name', (target) => {
  const database = useDatabase(target);
  let conn: IConnection;
  const value = async (sql: string, ...params: SqlParam[]) => (await quickQuery(conn, `SELECT ${sql}`, params))[0][0];
  const ints = (...values: number[]) => v.SqlArray(values.map(v.SqlInt32));

  beforeAll(async () => {
    conn = await database.connect({ autoCommit: true });
    await conn.runRaw(`CREATE TYPE mood AS ENUM ('fine', 'a,"b'); CREATE DOMAIN day AS date NOT NULL; CREATE DOMAIN days AS day[];
      CREATE SCHEMA own; CREATE TYPE own.int4 AS ENUM ('x')`);
  });

  test.each([
    ["'0044-03-15 BC'::date", v.SqlLocalDate('-000043-03-15')],
    ["'0001-01-01 10:00 BC'::timestamptz", v.SqlUTCTime('0000-01-01T10:00:00Z')],
    ["'5874897-12-31'::date", v.SqlLocalDate('+5874897-12-31')],
    ["'12345-01-01 00:00:00.5'::timestamp", v.SqlLocalTime('+012345-01-01T00:00:00.5')],
    ["'infinity'::timestamp", v.SqlLocalTime('infinity')],
    ["'24:00'::time", v.SqlLocalTimeOfDay('24:00:00')],
    ["'10:00+05'::timetz", v.SqlZonedLocalTimeOfDay('10:00:00+05:00')],
    ["'-1.5 seconds'::interval", v.SqlDiffTime('-1.5')],
    ["'NaN'::numeric", v.SqlDecimal('NaN')],
    ["'-0'::float8", v.SqlDouble(-0)],
    ["'-9223372036854775808'::int8", v.SqlInt64(-(2n ** 63n))],
    ["'{{1,2},{3,4}}'::int[]", v.SqlArray([ints(1, 2), ints(3, 4)])],
    [String.raw`ARRAY['NULL', NULL, '', '{"\ }']`, toSql(['NULL', null, '', '{"\\ }'])],
    [`ARRAY['fine', 'a,"b']::mood[]`, toSql(['fine', 'a,"b'])],
    ["ARRAY['2031-05-06']::days", v.SqlArray([v.SqlLocalDate('2031-05-06')])],
    ["'x'::own.int4", v.SqlString('x')],
    ["'1 2'::int2vector", v.SqlString('1 2')],
  ])('reads %s, and writes it back', async (sql, expected) => {
    expect(await value(sql)).toEqual(expected);
    expect(await value(`(CASE WHEN false THEN ${sql} ELSE ? END)::text = (${sql})::text`, expected)).toEqual(
      v.SqlBool(true),
    );
  });

  test.each<[string, SqlParam[], v.SqlValue]>([
    ['?', [5], v.SqlInt64(5n)],
    ['?', [0.5], v.SqlDouble(0.5)],
    ['?', ['5'], v.SqlString('5')],
    ['?', [Uint8Array.of(0, 255)], v.SqlByteString(Uint8Array.of(0, 255))],
    ['?', [[1, 2]], toSql([1, 2])],
    ['? < ?', [9, 10], v.SqlBool(true)],
    ['? + ?', [1, 2], v.SqlInt64(3n)],
    ['? IS NULL OR 1 = ?', [null, null], v.SqlBool(true)],
    ["DATE '2031-05-06' + ?", [1], v.SqlLocalDate('2031-05-07')],
    ["'5'::text = ?", [5], v.SqlBool(true)],
    ["substr('abc', ?::int)", [2], v.SqlString('bc')],
    ['?::int', [true], v.SqlInt32(1)],
    ['?::date', [new Date('2031-05-06')], v.SqlLocalDate('2031-05-06')],
    ['?::timestamp', [v.SqlZonedTime('2031-05-06T10:00:00+05:30')], v.SqlLocalTime('2031-05-06T04:30:00')],
    ['?::timestamptz', [v.SqlPOSIXTime('1.5')], v.SqlUTCTime('1970-01-01T00:00:01.5Z')],
    ['?::numeric', [v.SqlRational({ numerator: 3n, denominator: 4n })], v.SqlDecimal('0.75')],
    ['?::real', [0.1], v.SqlDouble(0.1)],
    ['?::bytea', ['\\x41'], v.SqlByteString(new TextEncoder().encode('\\x41'))],
    ['?::jsonb ?? ?', [toSql({ a: 1 }, t.json()), 'a'], v.SqlBool(true)],
  ])(
    'SELECT %s with parameters %# means what the values mean, inside a transaction too',
    async (sql, params, expected) => {
      expect(await value(sql, ...params)).toEqual(expected);
      const inBlock = v.withTransaction(conn, async () => (await value('1'), value(`${sql} AS again`, ...params)));
      expect(await inBlock).toEqual(expected);
    },
  );

  test.each<[string, SqlParam, RegExp]>([
    ['date', new Date('2031-05-06T10:00:00Z'), /t\.localDate/],
    ['day', new Date('2031-05-06T10:00:00Z'), /t\.localDate/],
    ['date[]', [new Date(1)], /t\.localDate/],
    ['time', v.SqlZonedLocalTimeOfDay('10:00:00+01:00'), /t\.timeOfDay/],
    ['timestamp', v.SqlLocalTime('2031-05-06T10:00:00.1234567'), /microseconds/],
    ['real', 0.123456789, /Math\.fround/],
    ['float8', 9007199254740993n, /t\.double/],
    ['jsonb', [], /t\.json\(\)/],
    ['text', 'a\0', /NUL/],
    ['int[]', [[]], /empty array/],
  ])('refuses a parameter that %s would change', async (type, param, wayOut) => {
    const error = await failure(value(`?::${type}`, param));
    expect(error).toBeInstanceOf(v.ConvertError);
    expect(error.message).toMatch(/^parameter 1: /);
    expect(error.message).toMatch(wayOut);
  });

  test('reads an array of boxes, whose delimiter is a semicolon', async () => {
    expect(await value("ARRAY['(1,1),(0,0)'::box, '(2,2),(0,0)']")).toEqual(toSql(['(1,1),(0,0)', '(2,2),(0,0)']));
  });

  test('refuses an array whose bounds would be lost', () =>
    expect(value("'[0:1]={1,2}'::int[] AS a")).rejects.toThrow(/column "a" \(row 1\).*index 1/));

  test.each(['postgres', 'postgres_verbose', 'sql_standard', 'iso_8601'])(
    'reads intervals in the style %s',
    async (style) => {
      const own = await database.connect();
      await own.run(`SET IntervalStyle = ${style}`);
      const part = (limit: number) => fc.oneof(fc.constant(0), fc.integer({ min: -limit, max: limit }));
      const spans = fc
        .sample(fc.tuple(part(1e6), part(1e6), part(1e15)), { seed: 3, numRuns: 300 })
        .map(([months, days, micros]) => {
          const seconds = `${micros}e-6`;
          return months || days ? v.SqlCalendarDiffTime({ months, days, seconds }) : v.SqlDiffTime(seconds);
        });
      expect(await quickQuery(own, 'SELECT ?::interval[]', [spans])).toEqual([[v.SqlArray(spans)]]);
    },
  );

  test("copes with a session's own settings, and restores ours after RESET", async () => {
    const own = await database.connect({ autoCommit: true });
    await own.runRaw("SET TimeZone = 'Europe/Amsterdam'; SET bytea_output = escape");
    expect(await quickQuery(own, String.raw`SELECT '1900-01-01Z'::timestamptz, '\x005cfe41'::bytea`)).toEqual([
      [v.SqlUTCTime('1900-01-01T00:00:00Z'), v.SqlByteString(Uint8Array.of(0, 0x5c, 0xfe, 0x41))],
    ]);
    await own.run('SET DateStyle = German');
    await expect(quickQuery(own, 'SELECT now()')).rejects.toThrow(/DateStyle/);
    await own.run('RESET ALL');
    expect(await quickQuery(own, 'SHOW extra_float_digits')).toEqual([[v.SqlString('3')]]);
  });

  test('describes columns, through domains, in any schema', async () => {
    await conn.run(
      'CREATE TABLE own."Mixed" ("A" numeric(10, 2), b varchar(5) NOT NULL, c interval year to month, d day, e mood)',
    );
    expect(await conn.getTables()).toContain('own.mixed');
    expect(await conn.describeTable('own.mixed')).toMatchObject([
      ['a', { colType: { tag: 'SqlNumericT' }, colSize: 10, colDecDigits: 2, colNullable: true }],
      ['b', { colType: { tag: 'SqlVarCharT' }, colSize: 5, colOctetLength: 20, colNullable: false }],
      ['c', { colType: { tag: 'SqlIntervalT', interval: 'SqlIntervalYearToMonthT' } }],
      ['d', { colType: { tag: 'SqlDateT' }, colNullable: false }],
      ['e', { colType: { tag: 'SqlUnknownT', name: 'mood' } }],
    ]);
  });
});
