import { sql, t } from 'hdbc';
import * as r from 'hdbc/relational';
import { Item, onEachTarget, Shelf, shelves } from './fixture';

const { avg, count, desc, eq, from, gt, max, min, over, runQuery, sum } = r;

const allItems = from({ item: Item });
const values = (rows: object[]) => rows.map((row) => Object.values(row));

const summary = ({ item }: { item: r.ColumnsOf<typeof Item> }) => ({
  counts: {
    rows: count(),
    weights: count(item.weight),
    prices: r.countDistinct(item.price),
    labels: r.countDistinct(item.label),
  },
  sums: {
    stock: sum(item.stock),
    price: sum(item.price),
    weight: sum(item.weight),
    worth: sum(r.mul(item.price, item.id)),
  },
  means: { id: avg(item.id), price: avg(item.price), weight: avg(item.weight) },
  ends: {
    least: min(item.price),
    most: max(item.price),
    first: min(item.label),
    all: r.every(item.sold),
    any: r.some(item.sold),
  },
});

onEachTarget((db) => {
  test('aggregates have the same values and types', async () => {
    expect(await r.fetchUnique(db.conn, allItems.select(summary))).toEqual({
      counts: { rows: 4, weights: 3, prices: 3, labels: 4 },
      sums: { stock: 2147483647, price: '29.125', weight: 3.75, worth: '58.000' },
      means: { id: 2.5, price: 29.125 / 4, weight: 1.25 },
      ends: { least: '-0.125', most: '10.25', first: 'Bolt', all: false, any: true },
    });
  });

  test('aggregates of no rows are NULL, but for counts', async () => {
    const [{ counts, ...rest }] = await runQuery(db.conn, allItems.where(() => r.or()).select(summary));
    expect(new Set(Object.values(counts))).toEqual(new Set([0]));
    expect(new Set(values(Object.values(rest)).flat())).toEqual(new Set([null]));
  });

  test('groups are filtered and sorted by their aggregates', async () => {
    const query = allItems
      .groupBy(({ item }) => ({ shelf: item.shelfId }))
      .having(({ item }) => gt(sum(item.price), r.param('least', t.decimal)))
      .select(({ shelf, item }) => ({
        shelf,
        total: sum(item.price),
        own: r.sqlAggregate(t.int, sql`MAX(${item.id})`),
      }))
      .orderBy(({ total }) => total);
    expect(values(await runQuery(db.conn, query, { least: '0' }))).toEqual([
      [2, '9.50', 3],
      [1, '19.75', 2],
    ]);
  });

  test('text groups by case, and decimals by value', async () => {
    const byLabel = allItems.groupBy(({ item }) => ({ label: item.label })).having(({ label }) => r.ne(label, 'nut'));
    expect(
      await runQuery(
        db.conn,
        byLabel.orderBy(({ label }) => label).select(({ label }) => label),
      ),
    ).toEqual(['Bolt', 'bolt', 'bolt ']);
    const byPrice = allItems.groupBy(({ item }) => ({ price: item.price })).orderBy(({ price }) => price);
    expect(
      await runQuery(
        db.conn,
        byPrice.select(() => count()),
      ),
    ).toEqual([1, 2, 1]);
  });

  test('a key may be an expression with parameters', async () => {
    const query = allItems
      .groupBy(({ item }) => ({ half: r.quot(item.id, r.param('size', t.int)), kind: r.concat('#', r.value('x')) }))
      .having(({ half }) => gt(half, 0))
      .orderBy(({ half }) => desc(half))
      .select(({ half, kind }) => ({ half, kind, rows: count() }));
    expect(values(await runQuery(db.conn, query, { size: 2 }))).toEqual([
      [2, '#x', 1],
      [1, '#x', 2],
    ]);
  });

  test('a key may be a whole record, even an absent one', async () => {
    const query = allItems
      .leftJoin({ shelf: Shelf }, ({ item, shelf }) => eq(item.shelfId, shelf.id))
      .groupBy(({ shelf }) => ({ shelf }))
      .orderBy(({ shelf }) => shelf.id)
      .select(({ shelf }) => ({ shelf, items: count() }));
    expect(values(await runQuery(db.conn, query))).toEqual([
      [shelves[0], 2],
      [shelves[1], 1],
      [null, 1],
    ]);
  });

  test('a subquery may use a key of the query around it', async () => {
    const query = allItems
      .groupBy(({ item }) => ({ shelfId: item.shelfId }))
      .orderBy(({ shelfId }) => shelfId)
      .select(({ shelfId }) =>
        r.scalar(
          from({ shelf: Shelf })
            .where(({ shelf }) => eq(shelf.id, shelfId))
            .select(({ shelf }) => shelf.label),
        ),
      );
    expect(await runQuery(db.conn, query)).toEqual(['top', 'middle', null]);
  });

  test('rollup adds totals, which grouping tells from NULL keys', async () => {
    const query = allItems
      .rollup(({ item }) => ({ sold: item.sold, shelf: item.shelfId }))
      .orderBy(({ sold, shelf }) => [sold, r.grouping(shelf), shelf])
      .select(({ sold, shelf, item }) => ({ sold, shelf, isTotal: r.grouping(shelf), price: sum(item.price) }));
    expect(values(await runQuery(db.conn, query))).toEqual([
      [false, 1, false, '10.25'],
      [false, null, true, '10.25'],
      [true, 1, false, '9.5'],
      [true, 2, false, '9.50'],
      [true, null, false, '-0.125'],
      [true, null, true, '18.875'],
      [null, null, true, '29.125'],
    ]);
  });

  test('cube groups by every subset, and gives a total of no rows', async () => {
    const cube = (least: number) =>
      allItems
        .where(({ item }) => r.gte(item.id, least))
        .cube(({ item }) => ({ label: item.label, big: gt(item.id, 3) }))
        .orderBy(({ label, big }) => [label, big])
        .select(({ label, big }) => ({ label, big, rows: count() }));
    expect(values(await runQuery(db.conn, cube(4)))).toEqual([
      ['bolt ', true, 1],
      ['bolt ', null, 1],
      [null, true, 1],
      [null, null, 1],
    ]);
    expect(values(await runQuery(db.conn, cube(5)))).toEqual([[null, null, 0]]);
  });

  test('grouping sets take having and windows over all the sets', async () => {
    const query = allItems
      .groupingSets(({ item }) => ({ a: item.shelfId, b: item.shelfId }), [['a'], ['b'], []])
      .having(() => gt(count(), 1))
      .orderBy(({ a, b }) => [a, b])
      .select(({ a, b }) => ({ a, b, all: over(sum(count())) }));
    expect(values(await runQuery(db.conn, query))).toEqual([
      [1, null, 8],
      [null, 1, 8],
      [null, null, 8],
    ]);
  });

  test('rankings follow the exact order', async () => {
    const query = allItems
      .orderBy(({ item }) => item.id)
      .select(({ item }) => ({
        row: over(r.rowNumber(), { partitionBy: item.price, orderBy: desc(item.id) }),
        rank: over(r.rank(), { orderBy: item.price }),
        dense: over(r.denseRank(), { orderBy: item.price }),
        percent: over(r.percentRank(), { orderBy: item.weight }),
        cume: over(r.cumeDist(), { partitionBy: [item.sold], orderBy: item.label }),
      }));
    expect(values(await runQuery(db.conn, query))).toEqual([
      [2, 2, 2, 0, 1 / 3],
      [1, 4, 3, 1, 1],
      [1, 2, 2, 1 / 3, 1],
      [1, 1, 1, 2 / 3, 2 / 3],
    ]);
  });

  test('aggregates run over windows', async () => {
    const query = allItems
      .select(({ item }) => ({
        id: item.id,
        running: over(sum(item.price), { orderBy: item.id }),
        mean: over(avg(item.id), { partitionBy: item.shelfId }),
        rest: r.sub(over(max(item.price)), item.price),
        peers: over(count(), { partitionBy: item.label }),
      }))
      .orderBy(({ running }) => desc(running));
    expect(values(await runQuery(db.conn, query))).toEqual([
      [3, '29.25', 3, '0.75', 1],
      [4, '29.125', 4, '10.375', 1],
      [2, '19.75', 1.5, '0.00', 1],
      [1, '9.5', 1.5, '0.75', 1],
    ]);
  });

  test('a window ranks groups by their totals', async () => {
    const query = allItems
      .groupBy(({ item }) => ({ shelf: item.shelfId }))
      .orderBy(({ shelf }) => shelf)
      .select(({ item }) => ({
        place: over(r.rank(), { orderBy: desc(sum(item.price)) }),
        all: over(sum(sum(item.price))),
      }));
    expect(values(await runQuery(db.conn, query))).toEqual([
      [1, '29.125'],
      [2, '29.125'],
      [3, '29.125'],
    ]);
  });
});
