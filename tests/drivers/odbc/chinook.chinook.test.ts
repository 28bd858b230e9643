import { loadChinook } from '../../support/chinook';
import { describeOdbc } from './odbc-targets';

describeOdbc('all', (odbc) => {
  test('the Chinook script loads, and its figures are exact', async () => {
    await loadChinook(await odbc.database.connect(), odbc.target.database);
    const [track, invoice] = odbc.target.database === 'postgresql' ? ['track', 'invoice'] : ['Track', 'Invoice'];
    expect(await odbc.conn.getTables()).toHaveLength(11);
    expect(await odbc.values(`SELECT COUNT(*), COUNT(CASE WHEN name LIKE '%?%' THEN 1 END) FROM ${track}`)).toEqual([
      [3503n, 14n],
    ]);
    const total = odbc.target.database === 'sqlite' ? 2328.6 : '2328.60';
    expect(await odbc.values(`SELECT ROUND(SUM(total), 2) FROM ${invoice}`)).toEqual([[total]]);
  });
});
