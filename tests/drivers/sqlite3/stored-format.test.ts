import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import * as hdbc from 'hdbc';
import { type Converter, fromSql, quickQuery, type SqlTag, type SqlValue, t } from 'hdbc';
import { engines, payloads, useFreshDatabase } from './engines';

// The first release wrote this file. Users' databases hold the same forms, so it is never written again.
const FIXTURE = join(__dirname, 'fixtures/stored-format.db');

/** For each tag: a value, what SQLite holds for it, and a converter that reads it. */
const FORMAT: Record<SqlTag, [SqlValue, unknown, Converter<any>]> = {
  SqlString: [hdbc.SqlString('Żółw 雪 😀'), 'Żółw 雪 😀', t.string],
  SqlChar: [hdbc.SqlChar('雪'), '雪', t.char],
  SqlByteString: [hdbc.SqlByteString(new Uint8Array([9, 0, 92, 254])), new Uint8Array([9, 0, 92, 254]), t.bytes],
  SqlInt32: [hdbc.SqlInt32(-2147483648), -2147483648n, t.int32],
  SqlWord32: [hdbc.SqlWord32(4294967295), 4294967295n, t.word32],
  SqlInt64: [hdbc.SqlInt64(-9223372036854775808n), -9223372036854775808n, t.int64],
  SqlWord64: [hdbc.SqlWord64(9223372036854775807n), 9223372036854775807n, t.word64],
  SqlInteger: [hdbc.SqlInteger(9007199254740995n), 9007199254740995n, t.bigint],
  SqlDouble: [hdbc.SqlDouble(0.1 + 0.2), 0.30000000000000004, t.double],
  SqlBool: [hdbc.SqlBool(true), 1n, t.boolean],
  SqlRational: [hdbc.toSql({ numerator: -1n, denominator: 3n }, t.rational), '-1 % 3', t.rational],
  SqlDecimal: [hdbc.SqlDecimal('61.750'), '61.750', t.decimal],
  SqlLocalDate: [hdbc.SqlLocalDate('2031-05-06'), '2031-05-06', t.localDate],
  SqlLocalTimeOfDay: [hdbc.SqlLocalTimeOfDay('10:20:30.654321'), '10:20:30.654321', t.timeOfDay],
  SqlZonedLocalTimeOfDay: [hdbc.SqlZonedLocalTimeOfDay('10:20:30+05:30'), '10:20:30+05:30', t.zonedTimeOfDay],
  SqlLocalTime: [hdbc.SqlLocalTime('2031-05-06T10:20:30.654321'), '2031-05-06 10:20:30.654321', t.localTime],
  SqlZonedTime: [hdbc.SqlZonedTime('2031-05-06T10:20:30+05:30'), '2031-05-06 10:20:30+05:30', t.zonedTime],
  SqlUTCTime: [hdbc.SqlUTCTime('2031-05-06T10:20:30.5Z'), '2031-05-06 10:20:30.5', t.utcTime],
  SqlDiffTime: [hdbc.SqlDiffTime('-1.5'), '-1.5', t.diffTime],
  SqlPOSIXTime: [hdbc.SqlPOSIXTime('1935829230.25'), '1935829230.25', t.posixTime],
  SqlEpochTime: [hdbc.SqlEpochTime(1935829230n), 1935829230n, t.epochSeconds],
  SqlTimeDiff: [hdbc.SqlTimeDiff(-90n), -90n, t.diffTime],
  SqlCalendarDiffTime: [hdbc.SqlCalendarDiffTime({ months: 14, days: 3, seconds: '4.5' }), 'P14M3DT4.5S', t.string],
  SqlJson: [hdbc.SqlJson('{"a": [1, null]}'), '{"a": [1, null]}', t.json()],
  SqlArray: [hdbc.toSql(['a', null]), '["a",null]', t.array(t.nullable(t.string))],
  SqlNull: [hdbc.SqlNull, null, t.nullable(t.int)],
};
const ENTRIES = Object.entries(FORMAT);

describe.each(engines)('the stored format on $name', (target) => {
  const db = useFreshDatabase(target);
  const openFixture = () => (copyFileSync(FIXTURE, db.path()), db.connect());

  test("the first release's file reads as the values that it was given", async () => {
    const conn = await openFixture();
    for (const [tag, [value, stored, converter]] of ENTRIES) {
      const [[cell]] = await quickQuery(conn, 'SELECT value FROM stored WHERE tag = ?', [tag]);
      expect([value.tag, cell.value, fromSql(cell, converter)]).toEqual([tag, stored, fromSql(value, converter)]);
    }
  });

  test('writing the same values today stores the same bytes', async () => {
    const conn = await openFixture();
    await conn.run('CREATE TABLE fresh (tag TEXT, value)');
    for (const [tag, [value]] of ENTRIES) await conn.run('INSERT INTO fresh VALUES (?, ?)', [tag, value]);
    const contents = (table: string) => payloads(conn, `SELECT tag, typeof(value), value FROM ${table} ORDER BY tag`);
    expect(await contents('fresh')).toEqual(await contents('stored'));
  });

  test("SQLite's date functions read the stored times", async () => {
    const times = `SELECT strftime('%Y-%m-%d %H:%M:%f', value) FROM stored
      WHERE tag IN ('SqlLocalDate', 'SqlLocalTime', 'SqlUTCTime', 'SqlZonedTime') ORDER BY tag`;
    expect((await payloads(await openFixture(), times)).flat()).toEqual([
      '2031-05-06 00:00:00.000',
      '2031-05-06 10:20:30.654',
      '2031-05-06 10:20:30.500',
      '2031-05-06 04:50:30.000',
    ]);
  });
});
