import fc from 'fast-check';
import { type Converter, t } from 'hdbc';
import * as r from 'hdbc/relational';
import { targetsOf } from '../../support/targets';
import { onEachTarget } from './fixture';

const { column, defineTable, from, runQuery } = r;

const tableOf = <T>(converter: Converter<T>) =>
  defineTable('sample', { id: column(t.int, { primaryKey: true }), v: converter });
const numbered = <T>(values: T[]) => values.map((v, id) => ({ id, v }));

/** The model: a decimal as an integer and a scale. */
type Exact = { n: bigint; scale: number };
const show = ({ n, scale }: Exact) => {
  const digits = (n < 0n ? -n : n).toString().padStart(scale + 1, '0');
  return (n < 0n ? '-' : '') + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
};
const at = ({ n, scale }: Exact, wanted: number) => n * 10n ** BigInt(wanted - scale);
const plus = (a: Exact, b: Exact, scale = Math.max(a.scale, b.scale)) => ({ n: at(a, scale) + at(b, scale), scale });
const times = (a: Exact, b: Exact) => ({ n: a.n * b.n, scale: a.scale + b.scale });
const order = (a: Exact, b: Exact) => Math.sign(Number(at(a, 99) - at(b, 99)));

const decimals = (digits: number, scale: number, numRuns: number) => {
  const within = (limit: bigint) => fc.bigInt({ min: -limit, max: limit });
  const n = fc.oneof(
    within(12n),
    within(12n).map((small) => small * 100n),
    within(10n ** BigInt(digits) - 1n),
  );
  return fc.sample(fc.record({ n, scale: fc.nat(scale) }), { seed: 6, numRuns });
};

const ORDERED: [string, Converter<any>, unknown[]][] = [
  ['bigint', t.bigint, [-(10n ** 30n), -9n, 9n, 10n, 2n ** 63n, 2n ** 63n + 1n, 10n ** 30n]],
  ['word64', t.word64, [9n, 10n, 2n ** 64n - 2n, 2n ** 64n - 1n]],
  ['diffTime', t.diffTime, ['-100', '-9.5', '0', '9.5', '10.000001', '90000']],
  ['posixTime', t.posixTime, ['-1', '999999999.5', '1935829230.000001', '1935829230.000002']],
  [
    'zonedTime',
    t.zonedTime,
    [
      '2031-05-06T10:00:00+05:30',
      '2031-05-06T04:30:00.000001+00:00',
      '2031-05-05T23:30:00.5-05:00',
      '2031-05-06T00:00:00-09:30',
    ],
  ],
  [
    'utcTime',
    t.utcTime,
    ['1999-12-31T23:59:59.999999Z', '2031-05-06T10:00:00Z', '2031-05-06T10:00:00.05Z', '2031-05-06T10:00:00.5Z'],
  ],
  ['timeOfDay', t.timeOfDay, ['09:00:00', '10:00:00', '10:00:00.5']],
  ['uuid', t.uuid, ['00000000-ffff-4fff-8fff-ffffffffffff', 'a0000000-0000-4000-8000-000000000000']],
  ['string', t.string, ['', ' ', 'B', 'a', 'a\t', 'a ', 'é', '～', '😀']],
  ['bytes', t.bytes, [Buffer.of(), Buffer.of(0), Buffer.of(0, 0), Buffer.of(0xfe)]],
  ['boolean', t.boolean, [false, true]],
];

onEachTarget((db) => {
  const Sample = tableOf(t.decimal);
  const sample = from({ s: Sample });

  test('decimals of any length sort, group and compare exactly', async () => {
    const near = [0n, 1n, -1n].flatMap((step) =>
      [1n, -1n].map((sign) => ({ n: sign * (10n ** 70n + step), scale: 35 })),
    );
    const values = [...decimals(70, 40, 150), ...decimals(3, 3, 100), ...near];
    await db.load(Sample, numbered(values.map(show)));
    const sorted = numbered(values).sort((a, b) => order(a.v, b.v));
    expect(
      await runQuery(
        db.conn,
        sample.orderBy(({ s }) => [s.v, s.id]).select(({ s }) => s.id),
      ),
    ).toEqual(sorted.map(({ id }) => id));
    const summary = sample.select(({ s }) => ({
      least: r.min(s.v),
      most: r.max(s.v),
      different: r.countDistinct(s.v),
      above: r.sum(r.cast(r.gt(s.v, show(near[0])), t.int)),
    }));
    expect(await r.fetchUnique(db.conn, summary)).toEqual({
      least: show(sorted[0].v),
      most: show(sorted.at(-1)!.v),
      different: new Set(values.map((each) => at(each, 99))).size,
      above: values.filter((each) => order(each, near[0]) > 0).length,
    });
  });

  test('sums of decimals are exact, past 15 digits too', async () => {
    const values = decimals(17, 18, 240);
    await db.load(Sample, numbered(values.map(show)));
    const query = sample
      .groupBy(({ s }) => ({ three: r.quot(s.id, 3) }))
      .orderBy(({ three }) => three)
      .select(({ s }) => r.sum(s.v));
    const expected = Array.from({ length: 80 }, (_, three) =>
      show(values.slice(three * 3, three * 3 + 3).reduce((a, b) => plus(a, b))),
    );
    expect(await runQuery(db.conn, query)).toEqual(expected);
  });

  test('arithmetic on decimals is exact', async () => {
    const values = decimals(6, 4, 150);
    await db.load(Sample, numbered(values.map(show)));
    const query = from({ a: Sample })
      .join({ b: Sample }, ({ a, b }) => r.eq(b.id, r.add(a.id, 1)))
      .orderBy(({ a }) => a.id)
      .select(({ a, b }) => r.sub(r.mul(r.add(a.v, b.v), b.v), a.v));
    const expected = values
      .slice(1)
      .map((b, id) => plus(times(plus(values[id], b), b), { ...values[id], n: -values[id].n }));
    expect(await runQuery(db.conn, query)).toEqual(expected.map(show));
  });

  test.each([
    [10n ** 18n - 1n, 0],
    [10n ** 19n + 1n, 1],
    [10n ** 30n + 1n, 10],
    [1n, 19],
    [7n, 31],
    [10n ** 40n + 1n, 0],
    [10n ** 70n + 1n, 35],
  ])('arithmetic and sums on %d at scale %d are exact or fail', async (n, scale) => {
    const v = { n, scale };
    await db.load(Sample, numbered(Array(12).fill(show(v))));
    const cases: [r.Relation<string | null>, Exact][] = [
      [sample.select(({ s }) => r.sum(s.v)), times(v, { n: 12n, scale: 0 })],
      [sample.select(({ s }) => r.mul(s.v, s.v)), times(v, v)],
      [sample.select(({ s }) => r.add(s.v, '1.5')), plus(v, { n: 15n, scale: 1 })],
    ];
    for (const [query, expected] of cases) {
      const outcome = await runQuery(db.conn, query).then(
        ([value]) => value,
        (error) => error.message,
      );
      if (outcome !== show(expected))
        expect([db.target.database, outcome]).toEqual([
          expect.stringMatching(/sqlite|mariadb/),
          expect.stringMatching(/hdbc: |overflow|out of range/),
        ]);
    }
  });

  test.each(ORDERED)('%s values sort, compare and have extremes by what they mean', async (_, converter, values) => {
    const Values = tableOf(converter);
    await db.load(Values, numbered(values).reverse());
    const all = from({ s: Values });
    const ids = (condition: (v: r.Expr<any>) => r.Condition) =>
      runQuery(
        db.conn,
        all
          .where(({ s }) => condition(s.v))
          .orderBy(({ s }) => s.v)
          .select(({ s }) => s.id),
      );
    expect(await ids((v) => r.gte(v, values[1] as never))).toEqual([...values.keys()].slice(1));
    expect(await ids((v) => r.eq(v, values.at(-2) as never))).toEqual([values.length - 2]);
    const [ends] = await runQuery(
      db.conn,
      all.select(({ s }) => ({ least: r.min(s.v), most: r.max(s.v) })),
    );
    expect(Object.values(ends).map((end) => (ArrayBuffer.isView(end) ? Buffer.from(end as never) : end))).toEqual([
      values[0],
      values.at(-1),
    ]);
  });

  test('zoned times are equal when their instants are', async () => {
    const Times = tableOf(t.zonedTime);
    await db.load(Times, numbered(['2031-05-06T10:00:00.5+05:30', '2031-05-06T04:30:00.5+00:00']));
    expect(
      await runQuery(
        db.conn,
        from({ s: Times })
          .select(({ s }) => s.v)
          .distinct(),
      ),
    ).toHaveLength(1);
  });

  test('durations and wide integers add up exactly', async () => {
    const Spans = defineTable('sample', { span: t.diffTime, big: t.word64 });
    await db.load(Spans, [
      { span: '90000.000001', big: 2n ** 53n + 1n },
      { span: '-0.5', big: 2n },
    ]);
    const query = from({ s: Spans }).select(({ s }) => ({
      span: r.add(r.sum(s.span), '1'),
      twice: r.max(r.mul(s.span, 2)),
      big: r.sum(s.big),
      above: r.gt(r.sum(s.big), 2n ** 53n + 2n),
      half: r.quot(r.max(s.big), 2),
    }));
    expect(await r.fetchUnique(db.conn, query)).toEqual({
      span: '90000.500001',
      twice: '180000.000002',
      big: 2n ** 53n + 3n,
      above: true,
      half: 2n ** 52n,
    });
  });

  test("another program's DECIMAL column, and its collation, change nothing", async () => {
    const collation = { sqlite: 'COLLATE NOCASE', postgresql: '', mariadb: 'CHARACTER SET latin1' }[db.target.database];
    await db.conn.runRaw(`CREATE TABLE theirs (v DECIMAL(10, 2), name VARCHAR(9) ${collation});
      INSERT INTO theirs VALUES (0.1, 'a'), (0.25, 'A'), (10, 'B'), (-9.5, 'a')`);
    const theirs = from({ s: defineTable('theirs', { v: t.decimal, name: t.string }) });
    const query = theirs
      .where(({ s }) =>
        r.and(r.ne(s.name, '😀'), r.not(r.like(s.name, '😀%')), r.notInList(s.name, ['b', '😀']), r.gt(s.v, '-9.51')),
      )
      .groupBy(({ s }) => ({ name: s.name }))
      .orderBy(({ name }) => name)
      .select(({ name, s }) => ({ name: r.coalesce(name, '😀'), total: r.cast(r.sum(r.mul(s.v, 3)), t.double) }));
    expect(await runQuery(db.conn, query)).toEqual([
      { name: 'A', total: 0.75 },
      { name: 'B', total: 30 },
      { name: 'a', total: -28.2 },
    ]);
  });
});

onEachTarget((db) => {
  test('a REAL is computed with as the decimal that it is read as', async () => {
    await db.conn.runRaw('CREATE TABLE reals (id INTEGER, v REAL)');
    const reals = [-1e21, -0.99, 1e-7, 0.1 + 0.2, 1 / 3, 2, 123456789012345.6, 1e15];
    await r.bulkInsert(db.conn, defineTable('reals', { id: t.int, v: t.double }), numbered(reals));
    const query = from({ s: defineTable('reals', { id: t.int, v: t.decimal }) })
      .orderBy(({ s }) => s.v)
      .select(({ s }) => ({ id: s.id, read: s.v, computed: r.cast(s.v, t.string) }));
    const rows = await runQuery(db.conn, query);
    expect(rows.map(({ id, computed }) => [id, computed])).toEqual(rows.map(({ read }, id) => [id, read]));
  });
}, targetsOf('sqlite'));
