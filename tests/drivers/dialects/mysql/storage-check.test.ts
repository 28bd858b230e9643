import { SqlDecimal, SqlDiffTime, SqlLocalTimeOfDay } from 'hdbc';
import { describeOdbc } from '../../odbc/odbc-targets';

const MOMENT = new Date('2031-05-06T10:20:30.500Z');

describeOdbc(['mariadb'], (odbc) => {
  test.each([
    ['DECIMAL(5, 2)', SqlDecimal('1.005'), SqlDecimal('1.500')],
    ['DECIMAL(5, 2)', 0.1 + 0.2, 0.99],
    ['INT', 1.5, '2.0'],
    ['DATETIME', MOMENT, new Date(0)],
    ['TIMESTAMP(1) NULL', '2031-05-06 10:20:30.55', MOMENT],
    ['TIME(3)', SqlLocalTimeOfDay('10:20:30.1234'), SqlLocalTimeOfDay('10:20:30.123')],
    ['TIME', SqlDiffTime('100'), '100:00:00'],
    ['TIME(3)', MOMENT, null],
    ['DATE', MOMENT, new Date('2031-05-06')],
    ['DATE', 20310506, '2031-05-06'],
    ['YEAR', 2031.5, 2031],
    ['VARCHAR(3)', 'abc ', '😀😀 '],
    ['VARCHAR(5)', 1.23456, 1.234],
    ['FLOAT', 0.1 + 0.2, 0.3],
    ['DOUBLE', 2n ** 53n + 1n, SqlDecimal('0.10')],
  ])('a %s column refuses %p, and takes %p', async (type, changed, kept) => {
    await odbc.table('fitted', `hidden INT INVISIBLE, k INT, v ${type}`);
    for (const sql of ['INSERT INTO fitted VALUES (1, ?)', 'UPDATE fitted SET v = ? WHERE k = 1']) {
      await expect(odbc.conn.run(sql, [changed])).rejects.toThrow(/^parameter 1: the .* column "v" would /);
      expect(await odbc.conn.run(sql, [kept])).toBe(1);
    }
  });

  test('a column that another connection has widened takes the value', async () => {
    await odbc.table('widened', 'at DATETIME');
    const insert = () => odbc.conn.run('INSERT INTO widened (at) VALUES (?)', [MOMENT]);
    await expect(insert()).rejects.toThrow('(6)');
    await (await odbc.database.connect()).run('ALTER TABLE widened MODIFY at DATETIME(6)');
    expect(await insert()).toBe(1);
  });

  test('a session is in utf8mb4, UTC and strict mode, without a limit on recursion', async () => {
    const [row] = await odbc.values(
      'SELECT @@character_set_results, @@time_zone, @@sql_mode, @@max_recursive_iterations',
    );
    expect(row).toEqual(['utf8mb4', '+00:00', expect.stringContaining('STRICT_ALL_TABLES'), 4294967295n]);
  });
});
