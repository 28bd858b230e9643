import { sql, t } from 'hdbc';
import * as r from 'hdbc/relational';
import { Item, onEachTarget, Shelf } from './fixture';

const { add, and, between, caseOf, caseWhen, cast, coalesce, concat, div, eq, from, gt, inList, like, mul, or, value } =
  r;

type Make = (item: r.ColumnsOf<typeof Item>) => r.Expr<unknown, 'row' | 'window'>;

const ofEachItem = (make: Make) =>
  from({ item: Item })
    .orderBy(({ item }) => item.id)
    .select(({ item }) => make(item));

const shelfIds = from({ shelf: Shelf }).select(({ shelf }) => shelf.id);

const CASES: [string, Make, unknown[]][] = [
  ['text is equal only in case and spaces too', (i) => eq(i.label, 'bolt'), [true, false, false, false]],
  ['text differs by case', (i) => r.ne(value('Bolt'), i.label), [true, false, true, true]],
  ['text is compared by code point', (i) => r.lt(i.label, 'a'), [false, true, false, false]],
  ['a comparison with NULL is NULL', (i) => r.gte(i.weight, 1.5), [false, null, true, true]],
  ['an int32 compares with a wider number', (i) => r.lt(i.stock, 2 ** 40), [true, true, true, true]],
  ['an integer compares with a fraction', (i) => r.lte(i.stock, 6.5), [false, true, true, false]],
  ['decimals are equal whatever their scale', (i) => eq(i.price, '9.500'), [true, false, true, false]],
  ['decimals compare as numbers', (i) => gt(i.price, '9.75'), [false, true, false, false]],
  ['booleans compare', (i) => eq(i.sold, false), [false, true, false, false]],
  [
    'and and or follow three-valued logic',
    (i) => or(and(gt(i.weight, 1), i.sold), eq(i.id, 1)),
    [true, false, true, true],
  ],
  ['not keeps NULL', (i) => r.not(gt(i.weight, 1)), [true, null, false, false]],
  ['and of nothing is true, and or false', () => and(and(), r.not(or())), [true, true, true, true]],
  [
    'two thousand alternatives run',
    (i) => or(...Array.from({ length: 2000 }, (_, n) => eq(i.id, n + 3))),
    [false, false, true, true],
  ],
  ['between includes its bounds', (i) => between(i.price, '9.5', '10.25'), [true, true, true, false]],
  ['null tests are never NULL', (i) => and(r.isNull(i.weight), r.isNotNull(value('x'))), [false, true, false, false]],
  ['IN an empty list is false', (i) => inList(i.shelfId, []), [false, false, false, false]],
  ['NOT IN an empty list is true', (i) => r.notInList(i.shelfId, []), [true, true, true, true]],
  ['a list holds values and expressions', (i) => inList(i.id, [3, i.shelfId]), [true, false, true, null]],
  ['a list of text heeds case', (i) => inList(i.label, ['Bolt', 'x']), [false, true, false, false]],
  ['a list of decimals ignores scale', (i) => inList(i.price, ['9.5000']), [true, false, true, false]],
  [
    'a list may outgrow the parameter limit',
    (i) =>
      r.notInList(
        i.shelfId,
        Array.from({ length: 70_000 }, (_, n) => n + 2),
      ),
    [true, true, false, null],
  ],
  [
    'a long list of text works',
    (i) => inList(i.label, [...'abcdefghijklmnopqrstuvwxyz0123456789"\\', 'bolt']),
    [true, false, false, false],
  ],
  ['an int32 sum does not overflow at 32 bits', (i) => add(i.stock, i.stock), [14, -14, 0, 4294967294]],
  ['operations nest', (i) => r.sub(mul(add(i.id, 1), 3), r.negate(i.id)), [7, 11, 15, 19]],
  ['an integer and a bigint give a bigint', (i) => add(i.id, 2n ** 60n), [1n, 2n, 3n, 4n].map((n) => n + 2n ** 60n)],
  ['an integer and a double give a double', (i) => mul(i.id, i.weight), [0.25, null, 4.5, 8]],
  ['div keeps the fraction', (i) => div(i.id, 3), [1 / 3, 2 / 3, 1, 4 / 3]],
  ['div by zero is NULL', (i) => div(i.price, i.stock), [9.5 / 7, 10.25 / -7, null, -0.125 / 2147483647]],
  ['quot cuts towards zero', (i) => r.quot(i.stock, 2), [3, -3, 0, 1073741823]],
  ['quot by zero is NULL', (i) => r.quot(15, i.stock), [2, -2, null, 0]],
  ['rem has the sign of the left side', (i) => r.rem(i.stock, -4), [3, -3, 0, 3]],
  ['a decimal sum has the larger scale', (i) => add(i.price, '0.50'), ['10.00', '10.75', '10.00', '0.375']],
  ['a decimal product has both scales', (i) => mul(i.price, i.price), ['90.25', '105.0625', '90.2500', '0.015625']],
  ['a decimal times an integer is a decimal', (i) => mul(i.price, i.shelfId), ['9.5', '10.25', '19.00', null]],
  ['decimals negate', (i) => r.negate(i.price), ['-9.5', '-10.25', '-9.50', '0.125']],
  ['a computed decimal compares', (i) => gt(mul(i.price, 2), '19'), [false, true, false, false]],
  ['concat joins text', (i) => concat('<', i.label, '😀'), ['<bolt😀', '<Bolt😀', '<nut😀', '<bolt 😀']],
  ['concat with NULL is NULL', (i) => concat('#', cast(i.shelfId, t.string)), ['#1', '#1', '#2', null]],
  ['like heeds case', (i) => like(i.label, 'b_l%'), [true, false, false, true]],
  [
    'like takes an expression as its pattern',
    (i) => like(value('a nut'), concat('%', i.label)),
    [false, false, true, false],
  ],
  ['ilike ignores the case of ASCII', (i) => r.ilike(i.label, 'BOLT'), [true, true, false, false]],
  ['coalesce takes the first value', (i) => coalesce(i.weight, i.shelfId, 0), [0.25, 1, 1.5, 2]],
  [
    'caseWhen takes the first true branch',
    (i) =>
      caseWhen(
        [
          [gt(i.id, 3), 'late'],
          [i.sold, i.label],
        ],
        'kept',
      ),
    ['bolt', 'kept', 'nut', 'late'],
  ],
  [
    'caseWhen without otherwise gives NULL',
    (i) =>
      caseWhen([
        [eq(i.id, 1), 1],
        [eq(i.id, 2), 2.5],
      ]),
    [1, 2.5, null, null],
  ],
  [
    'caseOf compares as eq does',
    (i) =>
      caseOf(
        i.label,
        [
          ['bolt', true],
          ['nut', null],
        ],
        false,
      ),
    [true, false, null, false],
  ],
  ['a decimal casts to text with its scale', (i) => cast(i.price, t.string), ['9.5', '10.25', '9.50', '-0.125']],
  ['a decimal casts to a double', (i) => cast(i.price, t.double), [9.5, 10.25, 9.5, -0.125]],
  ['a whole decimal casts to an integer', (i) => cast(mul(i.price, 8), t.int), [76, 82, 76, -1]],
  ['a whole double casts to an integer', (i) => cast(mul(i.weight, 4), t.int64), [1n, null, 6n, 8n]],
  ['a boolean casts to an integer', (i) => add(cast(i.sold, t.int), 1), [2, 1, 2, 2]],
  ['text casts to an integer', (i) => cast(concat('-1', cast(i.id, t.string)), t.int), [-11, -12, -13, -14]],
  [
    'an instant casts to its day',
    () => cast(value('2031-05-06T23:59:59.9999Z', t.utcTime), t.localDate),
    Array(4).fill('2031-05-06'),
  ],
  ['inQuery tests a subquery', (i) => r.inQuery(i.id, shelfIds), [true, true, true, false]],
  [
    'inQuery takes a limited subquery',
    (i) => r.inQuery(i.id, shelfIds.orderBy((id) => r.desc(id)).limit(2)),
    [false, true, true, false],
  ],
  [
    'inQuery ignores the scale of decimals',
    (i) =>
      r.inQuery(
        i.price,
        from().select(() => value('9.500', t.decimal)),
      ),
    [true, false, true, false],
  ],
  [
    'inQuery heeds case',
    (i) =>
      r.inQuery(
        i.label,
        from().select(() => value('Bolt')),
      ),
    [false, true, false, false],
  ],
  [
    'sqlExpr takes columns and values',
    (i) => r.sqlExpr(t.string, sql`replace(${i.label}, ${'t'}, '?') -- why?`),
    ['bol?', 'Bol?', 'nu?', 'bol? '],
  ],
  ['sqlExpr is a template tag too', (i) => mul(r.sqlExpr(t.int)`${i.id} + 1`, 2), [4, 6, 8, 10]],
];

const FAILURES: [string, Make][] = [
  ['an integer overflows', (i) => gt(mul(mul(i.stock, 2n ** 40n), 1), 0n)],
  ['a decimal with a fraction is cast to an integer', (i) => gt(cast(i.price, t.int), 0)],
  ['a double with a fraction is cast to an integer', (i) => gt(cast(i.weight, t.int), 0)],
  ['text that is no number is cast to one', (i) => r.isNull(cast(i.label, t.decimal))],
  ['a scalar subquery has several rows', () => r.scalar(shelfIds)],
];

const PATTERNS: [text: string, pattern: string, matches: boolean][] = [
  ['50%', '50\\%', true],
  ['500', '50\\%', false],
  ['a_b', 'a\\_b', true],
  ['axb', 'a\\_b', false],
  ['a\\b', 'a\\\\_', true],
  ['ab', 'a\\b', true],
  ['a*', 'a*', true],
  ['ab', 'a*', false],
  ['ab', 'a?', false],
  ['b', '[a-c]', false],
  ['[P]', '[P]', true],
  ['雪😀', '__', true],
  ['é', 'e', false],
  ['a\nb', 'a_b', true],
  ['x%_\\[y', `_${r.escapeLike('%_\\[')}%`, true],
];

onEachTarget((db) => {
  test.each(CASES)('%s', async (_, make, expected) => {
    expect(await r.runQuery(db.conn, ofEachItem(make))).toEqual(expected);
  });

  test.each(FAILURES)('fails when %s', async (_, make) => {
    await expect(r.runQuery(db.conn, ofEachItem(make))).rejects.toMatchObject({ name: 'SqlError', kind: 'other' });
  });

  test('like reads wildcards and escapes alike', async () => {
    const matches = from().select(() => like(r.param('text', t.string), r.param('pattern', t.string)));
    for (const [text, pattern, expected] of PATTERNS) {
      expect([text, pattern, await r.fetchUnique(db.conn, matches, { text, pattern })]).toEqual([
        text,
        pattern,
        expected,
      ]);
    }
    await expect(r.runQuery(db.conn, matches, { text: 'a', pattern: 'a\\' })).rejects.toThrow(/"pattern".*backslash/);
  });

  test('parameters lo, hi used as hi, lo, hi are bound by name', async () => {
    const [lo, hi] = [r.param('lo', t.int), r.param('hi', t.int)];
    const query = from({ item: Item })
      .where(({ item }) => and(r.lte(item.id, hi), r.gte(item.id, lo), r.ne(item.id, hi)))
      .select(({ item }) => item.id);
    expect(await r.runQuery(db.conn, query, { lo: 2, hi: 3 })).toEqual([2]);
  });

  test('an array parameter is a list of any length', async () => {
    const query = from({ item: Item })
      .where(({ item }) =>
        or(inList(item.id, r.param('ids', t.array(t.int))), inList(item.label, r.param('labels', t.array(t.string)))),
      )
      .orderBy(({ item }) => item.id)
      .select(({ item }) => item.id);
    expect(await r.runQuery(db.conn, query, { ids: [], labels: [] })).toEqual([]);
    expect(await r.runQuery(db.conn, query, { ids: [4, 2 ** 40], labels: ['x', 'y', 'Bolt'] })).toEqual([2, 4]);
    expect(await r.runQuery(db.conn, query, { ids: [], labels: ['x', 'y', 'z', 'nut'] })).toEqual([3]);
  });

  test.each<[string, any, unknown]>([
    ['int64', t.int64, -(2n ** 63n)],
    ['word64', t.word64, 2n ** 64n - 1n],
    ['double', t.double, 0.1 + 0.2],
    ['decimal', t.decimal, '12345678901234567890.0123456780'],
    ['boolean', t.boolean, false],
    ['bytes', t.bytes, Uint8Array.of(9, 0, 0x5c, 0xfe)],
    ['uuid', t.uuid, '0f8fad5b-d9cb-469f-a165-70867728950e'],
    ['localDate', t.localDate, '2031-05-06'],
    ['timeOfDay', t.timeOfDay, '10:20:30.654321'],
    ['utcTime', t.utcTime, '2031-05-06T10:20:30.654321Z'],
    ['zonedTime', t.zonedTime, '2031-05-06T10:20:30.5+05:30'],
    ['diffTime', t.diffTime, '-90000.5'],
    ['json', t.json(), { b: [1], a: null }],
    ['array', t.array(t.int), [1, 2]],
    ['nullable', t.nullable(t.localDate), null],
  ])('a %s parameter comes back as it went', async (_, converter, given) => {
    const [back] = await r.runQuery(
      db.conn,
      from().select(() => r.param('x', converter as typeof t.string)),
      { x: given as string },
    );
    expect(ArrayBuffer.isView(back) ? Uint8Array.from(back as never) : back).toEqual(given);
  });
});
