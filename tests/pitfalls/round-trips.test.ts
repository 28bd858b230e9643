import fc from 'fast-check';
import { fromSql, query, quickQuery, t, toSql, type Converter, type IConnection } from 'hdbc';
import { convertersWithValues } from '../lib/convert/arbitraries';
import { forEachTarget } from './for-each-target';
import { useProcessZone, ZONES } from './process-zone';

const ROWS = 40;
// Clocks in Los Angeles and on Chatham skip these times.
const GAPS = ['2031-03-09T02:30:00Z', '2031-09-28T03:00:00Z'].map((text) => new Date(text));

function columnType({ dialect }: IConnection, { storage }: Converter<unknown>): string {
  const typeOf = (wanted) => dialect.schema.columnType(wanted, { id: 'v', keyWidth: 0 })?.type;
  return typeOf(storage) ?? typeOf({ kind: 'string' });
}

describe.each(Object.keys(ZONES))('in %s', (zone) => {
  useProcessZone(zone);
  const seed = ZONES[zone];

  test('t.formatted works in UTC, even at a time that the zone skips', () => {
    const converter = t.formatted("yyyy-MM-dd'T'HH:mm:ssX");
    const written = GAPS.map((date) => toSql(date, converter));
    expect(written.map(({ value }) => value)).toEqual(['2031-03-09T02:30:00Z', '2031-09-28T03:00:00Z']);
    expect(written.map((value) => fromSql(value, converter))).toEqual(GAPS);
  });

  forEachTarget((_target, _database, connection) => {
    let conn: IConnection;
    beforeAll(() => void (conn = connection()));

    const cases = convertersWithValues(true).map(([converter, values], index) => ({ converter, values, index }));
    test.each(cases)('$converter.name comes back as it went in', async ({ converter, values, index }) => {
      const samples = fc.sample(values, { seed, numRuns: ROWS });
      if (samples[0] instanceof Date) samples.push(...GAPS);
      const rows = samples.map((value, id) => [id, toSql(value, converter)]);
      const table = `sample_${index}`;
      const options = conn.dialect.schema.tableOptions ?? '';
      await conn.run(`CREATE TABLE ${table} (id INTEGER, v ${columnType(conn, converter)}) ${options}`);

      // Drivers bind a batch and a single row by different routes.
      const insert = await conn.prepare(`INSERT INTO ${table} VALUES (?, ?)`);
      await insert.executeMany(rows.slice(10));
      for (const row of rows.slice(0, 10)) await insert.execute(row);

      const select = `SELECT v FROM ${table} ORDER BY id`;
      expect((await query(conn, select, { v: converter })).map(({ v }) => v)).toEqual(samples);
      expect((await quickQuery(conn, select)).map(([v]) => fromSql(v, converter))).toEqual(samples);
    });

    test('a DATE keeps its day, as text and as a Date', async () => {
      await conn.runRaw("CREATE TABLE day (v DATE); INSERT INTO day VALUES ('2031-03-09')");
      expect(await query(conn, 'SELECT v AS a, v AS b FROM day', { a: t.localDate, b: t.date })).toEqual([
        { a: '2031-03-09', b: new Date('2031-03-09T00:00:00Z') },
      ]);
    });
  });
});
