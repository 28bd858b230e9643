import { SqlDiffTime, SqlDouble, SqlInt64, SqlLocalTime, SqlString, SqlWord64 } from 'hdbc';
import { mysqlDialect } from 'hdbc/driver';

test.each([
  ['int', '-5', -5],
  ['int', '4294967295', SqlInt64(4294967295n)],
  ['bigint', '18446744073709551615', SqlWord64(2n ** 64n - 1n)],
  ['decimal', '0001.50', '1.50'],
  ['decimal', '0.50', '0.50'],
  ['float', '1.100000023841858', 1.1],
  ['time', '10:20:30.500000', '10:20:30.5'],
  ['time', '24:00:00.000', '24:00:00'],
  ['time', '-00:00:01.500', SqlDiffTime('-1.5')],
  ['time', '838:59:59', SqlDiffTime('3020399')],
  ['datetime', '2031-05-06 10:20:00.000000', '2031-05-06T10:20:00'],
  ['datetime', '0000-00-00 00:00:00', SqlString('0000-00-00 00:00:00')],
  ['date', '2031-00-06', SqlString('2031-00-06')],
])('the %s %s is decoded', (type, text, cell) => expect(mysqlDialect.textDecoder!(type).decode(text)).toEqual(cell));

test.each([[SqlDouble(NaN)], [SqlDouble(Infinity)], [SqlDouble(-0)], [SqlLocalTime('2031-05-06T10:20:30.1234567')]])(
  '%o is refused',
  (value) => expect(() => mysqlDialect.encode(value)).toThrow('MariaDB and MySQL'),
);

test.each([
  ['create table t (n int)', true],
  ['CREATE TEMPORARY TABLE t (n int)', false],
  ['CREATE OR REPLACE TEMPORARY TABLE t (n int)', false],
  ['DROP TEMPORARY TABLE t', false],
  ['TRUNCATE t', true],
  ['/*!40000 ALTER TABLE t DISABLE KEYS */', true],
  ['SET STATEMENT foreign_key_checks = 0 FOR DROP TABLE t', true],
  ['ANALYZE NO_WRITE_TO_BINLOG TABLE t', true],
  ['ANALYZE SELECT 1', false],
  ['CHECKSUM TABLE t', false],
  ['SET @drop = 1', false],
])('%s commits implicitly: %p', (sql, expected) => {
  expect(mysqlDialect.transactions.commitsImplicitly!.test(sql)).toBe(expected);
});
