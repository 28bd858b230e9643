import { readFileSync } from 'node:fs';
import { quickQuery, SqlDecimal, t } from 'hdbc';
import { checkConformance } from 'hdbc/conformance';
import { resultSets } from 'hdbc/enumerator';
import { connectMysql2 } from '../../examples/mysql2-driver';
import { targetsOf, useDatabase } from '../support/targets';

test('the mysql2 driver is under 200 lines and imports only public entry points', () => {
  const source = readFileSync(require.resolve('../../examples/mysql2-driver'), 'utf8');
  expect(source.split('\n').length).toBeLessThan(200);
  const imported = new Set(
    Array.from(source.matchAll(/from '(.*)'/g), ([, name]) => name.replace(/^mysql2\/.*/, 'mysql2')),
  );
  expect(imported).toEqual(new Set(['hdbc', 'hdbc/driver', 'mysql2']));
});

for (const target of targetsOf('mariadb')) {
  describe('the mysql2 driver', () => {
    const database = useDatabase(target);

    test('passes the conformance kit', async () => {
      const { passed, failed } = await checkConformance((options) => connectMysql2(database.location, options), {
        cannot: [
          'negativeZero',
          'nan',
          'infiniteDouble',
          'nanoseconds',
          'infiniteTime',
          'yearsBeforeOne',
          'yearsPast9999',
        ],
      });
      expect(failed.map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
      expect(passed.length).toBeGreaterThan(100);
    });

    test('gives the same values as ODBC', async () => {
      await using conn = await connectMysql2(database.location, { autoCommit: true });
      await conn.runRaw(`
        CREATE TABLE mixed (a INT UNSIGNED, b BIGINT UNSIGNED, c DECIMAL(30, 10), d FLOAT, e TIME(3), f DATETIME(6),
          g TIMESTAMP NULL, h VARBINARY(4), i YEAR, j VARCHAR(9), k BOOLEAN, l DATE);
        INSERT INTO mixed VALUES (4294967295, 18446744073709551615, -1.5, 1.1, '-100:00:00.5', '2031-05-06 10:20:30.5',
          '2031-05-06', x'00ff', 2031, 'a\\0雪', true, '2031-05-06')`);
      const select = ['SELECT *, ? + 1 FROM mixed', [SqlDecimal('12345678901234567890.50')]] as const;
      const throughOdbc = await quickQuery(await database.connect({ autoCommit: true }), ...select);
      expect(await quickQuery(conn, ...select)).toEqual(throughOdbc);
      expect(throughOdbc[0].at(-1)).toEqual(SqlDecimal('12345678901234567891.50'));
    });

    test('gives every result set of a procedure', async () => {
      await using conn = await connectMysql2(database.location, { autoCommit: true });
      await conn.run('CREATE PROCEDURE two() BEGIN SELECT 1 AS n; SELECT 2 AS n UNION SELECT 3; END');
      const sets = await resultSets(conn, 'CALL two()');
      expect(sets.map((set) => set.rows({ n: t.int }))).toEqual([[{ n: 1 }], [{ n: 2 }, { n: 3 }]]);
    });
  });
}
