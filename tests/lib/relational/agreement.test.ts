import fc from 'fast-check';
import { t } from 'hdbc';
import * as typed from 'hdbc/relational';
import { Item, onEachTarget, Shelf } from './fixture';

// Random queries are built at run time, so their types are not known.
const r = typed as any;

/** Makes an expression from the columns of an item. */
type Make = (item: any) => unknown;

const columns = (...fields: string[]) =>
  fc.constantFrom(
    ...fields.map(
      (field): Make =>
        (item) =>
          item[field],
    ),
  );
const constants = (converter: any, ...values: unknown[]) =>
  fc.constantFrom(
    ...values.map(
      (v): Make =>
        () =>
          r.value(v, converter),
    ),
  );
const apply = (fn: (...operands: any[]) => unknown, ...operands: fc.Arbitrary<Make>[]) =>
  fc.tuple(...operands).map(
    (makes): Make =>
      (item) =>
        fn(...makes.map((make) => make(item))),
  );

const countOfShelves = (id: unknown) =>
  r.scalar(
    r
      .from({ shelf: Shelf })
      .where(({ shelf }: any) => r.lt(shelf.id, id))
      .select(() => r.count()),
  );

function expressions(depth: number): Record<'int' | 'decimal' | 'text' | 'bool', fc.Arbitrary<Make>> {
  const int = fc.oneof(columns('id', 'shelfId'), constants(t.int, 0, 2, -3));
  const decimal = fc.oneof(columns('price'), constants(t.decimal, '9.5', '-0.01', '0'));
  const text = fc.oneof(columns('label'), constants(t.string, 'bolt', '', 'É'));
  const bool = fc.oneof(columns('sold'), constants(t.nullable(t.boolean), true, null));
  if (depth === 0) return { int, decimal, text, bool };
  const less = expressions(depth - 1);
  const choices = (of: fc.Arbitrary<Make>) => [
    apply(r.coalesce, of, of),
    apply((c, a) => r.caseWhen([[c, a]]), less.bool, of),
  ];
  const pairs = (fns: any[], ...kinds: fc.Arbitrary<Make>[]) =>
    fns.flatMap((fn) => kinds.map((of) => apply(fn, of, of)));
  return {
    int: fc.oneof(
      int,
      ...choices(less.int),
      ...pairs([r.sub, r.mul, r.quot, r.rem], less.int),
      apply(countOfShelves, less.int),
      apply((b) => r.cast(b, t.int), less.bool),
    ),
    decimal: fc.oneof(
      decimal,
      ...choices(less.decimal),
      ...pairs([r.add, r.mul], less.decimal),
      apply(r.sub, less.int, less.decimal),
    ),
    text: fc.oneof(
      text,
      ...choices(less.text),
      ...pairs([r.concat], less.text),
      apply((n) => r.cast(n, t.string), less.int),
    ),
    bool: fc.oneof(
      ...pairs(
        [r.eq, r.lt, (a: unknown, b: unknown) => r.notInList(a, [b, b])],
        less.int,
        less.decimal,
        less.text,
        less.bool,
      ),
      ...pairs([r.and, r.or], less.bool),
      apply(r.like, less.text, less.text),
      apply(r.isNull, less.decimal),
    ),
  };
}

const { int, decimal, text, bool } = expressions(2);
const any = fc.oneof(int, decimal, text, bool);
const number = fc.oneof(int, decimal);
const all = r.from({ item: Item });
const byId = all.orderBy(({ item }: any) => item.id);
const column = (make: Make) => all.select(({ item }: any) => make(item));
const sorted = (relation: any) => relation.orderBy((v: unknown) => v);
const operations = fc.constantFrom('union', 'intersect', 'intersectAll', 'except', 'exceptAll');

const QUERIES = fc.sample(
  fc.oneof(
    fc
      .tuple(bool, any)
      .map(([test, make]) => byId.where(({ item }: any) => test(item)).select(({ item }: any) => make(item))),
    any.map((key) => all.orderBy(({ item }: any) => [r.desc(key(item)), item.id]).select(({ item }: any) => item.id)),
    fc.tuple(fc.constantFrom('groupBy', 'rollup'), any, number, any).map(([grouping, key, summed, other]) =>
      all[grouping](({ item }: any) => ({ key: key(item) }))
        .orderBy(({ key }: any) => [r.grouping(key), key])
        .select(({ key, item }: any) => ({ key, sum: r.sum(summed(item)), most: r.max(other(item)) })),
    ),
    fc
      .tuple(any, number)
      .map(([key, summed]) => byId.select(({ item }: any) => r.over(r.sum(summed(item)), { orderBy: key(item) }))),
    fc
      .tuple(operations, fc.oneof(...[int, decimal, text, bool].map((of) => fc.tuple(of, of))))
      .map(([operation, [a, b]]) => sorted(column(a)[operation](column(b)))),
  ),
  { seed: 6, numRuns: 150 },
);

/** Any of several equal decimals may stand for them all. */
const withoutScale = (rows: unknown) =>
  JSON.stringify(rows)
    .replace(/(\.\d*?)0*"/g, '$1"')
    .replace(/\."/g, '"');

const agreed: string[] = [];

onEachTarget((db) => {
  test('random queries run, and give the rows that they give on the other targets', async () => {
    for (const [index, query] of QUERIES.entries()) {
      const rows = await typed.runQuery(db.conn, query).then(withoutScale, (error) => {
        // The system's SQLite may be one from before 3.46.
        if (db.target.name !== 'odbc-sqlite' || error.message !== 'parser stack overflow') throw error;
      });
      if (rows !== undefined) expect({ index, rows }).toEqual({ index, rows: (agreed[index] ??= rows) });
    }
  });
});
