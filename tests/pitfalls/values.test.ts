// What the conformance kit does not already assert on every target: columns and text that other programs made.
import { ConvertError, query, queryOne, quickQuery, SqlByteString, SqlString, t, toSql, type IConnection } from 'hdbc';
import { queryPostgres } from '../support/postgres';
import { forEachTarget } from './for-each-target';

forEachTarget((target, database, connection) => {
  let conn: IConnection;
  beforeAll(() => void (conn = connection()));
  const select = async (expression, converter, params = []) =>
    (await queryOne(conn, `SELECT ${expression} AS v`, { v: converter }, { params })).v;

  test('an integer past 2^53 is exact, and is refused as a number', async () => {
    expect(await select('9007199254740995', t.int64)).toBe(9_007_199_254_740_995n);
    await expect(select('9007199254740995', t.int)).rejects.toThrow(/column "v".*t\.int64/);
  });

  test('a double computed by the database keeps every bit', async () => {
    const type = target.database === 'postgresql' ? 'DOUBLE PRECISION' : 'DOUBLE';
    expect(await select(`CAST(0.1 AS ${type}) + CAST(0.2 AS ${type})`, t.double)).toBe(0.1 + 0.2);
  });

  test.each([
    ['2031-05-06 10:00:00 +05:30', t.utcTime, '2031-05-06T04:30:00Z'],
    ['2031-05-06T10:00:00.000Z', t.date, new Date('2031-05-06T10:00:00Z')],
    ['2031-05-06 10:00', t.date, new Date('2031-05-06T10:00:00Z')],
    ['2031-05-06', t.date, new Date('2031-05-06T00:00:00Z')],
  ])('the text %s is read in UTC', async (text, converter, expected) => {
    expect(await select(`'${text}'`, converter)).toEqual(expected);
  });

  test.each([
    ["'03/04/2031'", 't.formatted'],
    ['1935829230000', 't.epochMillis'],
  ])('%s is refused as a Date, naming %s', async (literal, advice) => {
    const reading = select(literal, t.date);
    await expect(reading).rejects.toThrow(ConvertError);
    await expect(reading).rejects.toThrow(advice);
  });

  test.each([
    ['DOUBLE PRECISION', 2n ** 53n + 1n, t.int64],
    ['DOUBLE PRECISION', '12345678901234567890.123456789', t.decimal],
    ['BIGINT', 1.5, t.double],
    ['TEXT', 0.1 + 0.2, t.double],
    ['TEXT', Uint8Array.of(0xff, 0, 1), t.bytes],
    ['DATE', '2031-05-06T10:20:30Z', t.utcTime],
    ['TIME', '10:20:30+05:30', t.zonedTimeOfDay],
    ['TIMESTAMP', '2031-05-06T23:20:30-05:30', { ...t.utcTime, toSql: t.zonedTime.toSql }],
  ])('a %s column keeps %p exactly, or the write is refused', async (type, value, converter) => {
    await conn.runRaw(`DROP TABLE IF EXISTS misfit; CREATE TABLE misfit (v ${type})`);
    await conn.commit();
    const written = toSql(value, converter);
    const refusal = await conn.run('INSERT INTO misfit VALUES (?)', [written]).then(
      () => undefined,
      (error) => error,
    );
    if (refusal !== undefined) return expect(['ConvertError', 'SqlError']).toContain(refusal.name);
    expect(await query(conn, 'SELECT v FROM misfit', { v: converter })).toEqual([{ v: converter.fromSql(written) }]);
  });

  if (target.database === 'sqlite') {
    test.each([77n, 2_147_483_653])('%p is bound as an INTEGER', async (value) => {
      expect(await select('typeof(?)', t.string, [value])).toBe('integer');
    });

    test('a REAL is read as a decimal without binary noise', async () => {
      expect(await select('0.99', t.decimal)).toBe('0.99');
    });

    test.each([NaN, 2n ** 64n + 1n])('%p is refused rather than stored as something else', async (value) => {
      await conn.run('CREATE TABLE number (v INTEGER)');
      await expect(conn.run('INSERT INTO number VALUES (?)', [value])).rejects.toThrow(/parameter 1/);
      expect(await quickQuery(conn, 'SELECT v FROM number')).toEqual([]);
    });
  }

  if (target.database === 'postgresql') {
    test('an infinite timestamp is a value', async () => {
      expect(await select("'-infinity'::timestamptz", t.utcTime)).toBe('-infinity');
      expect(await select("?::timestamptz < '1000-01-01'", t.boolean, [toSql('-infinity', t.utcTime)])).toBe(true);
    });

    test('an array written as t.json() is a JSON array in jsonb', async () => {
      await conn.run('CREATE TABLE document (v jsonb)');
      await conn.run('INSERT INTO document VALUES (?)', [toSql([8, 9], t.json())]);
      const rows = await query(conn, 'SELECT v, jsonb_typeof(v) AS type FROM document', {
        v: t.json(),
        type: t.string,
      });
      expect(rows).toEqual([{ v: [8, 9], type: 'array' }]);
    });

    test('the output settings of a database change no value', async () => {
      const name = new URL(database.location).pathname.slice(1);
      const settings = [
        "DateStyle = 'SQL, DMY'",
        "TimeZone = 'Asia/Kathmandu'",
        'IntervalStyle = sql_standard',
        'bytea_output = escape',
        'extra_float_digits = 0',
        'standard_conforming_strings = off',
        "client_encoding = 'LATIN1'",
      ];
      for (const setting of settings) await queryPostgres(database.location, `ALTER DATABASE "${name}" SET ${setting}`);
      const params = [
        toSql('2031-03-04', t.localDate),
        toSql('2031-03-04T10:20:30.654321Z', t.utcTime),
        toSql({ months: -1, days: 2, seconds: '-3.5' }, t.calendarDiffTime),
        SqlByteString(Uint8Array.of(9, 0, 0x5c, 0xfe)),
        toSql(0.1 + 0.2),
        SqlString('a\\b 雪'),
      ];
      const text = 'SELECT ?::date, ?::timestamptz, ?::interval, ?::bytea, ?::float8, ?::text';
      expect(await quickQuery(await database.connect(), text, params)).toEqual([params]);
    });
  }
});
