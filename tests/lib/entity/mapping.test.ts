import { createRegistry, fetchAllRows, quickQuery, SqlInt32, t } from 'hdbc';
import {
  defineEntity,
  deleteOne,
  entitiesFromRows,
  insert,
  insertMany,
  ordinal,
  persist,
  select,
  selectById,
  setupTableFor,
  update,
} from 'hdbc/entity';
import { column, defineTable, embedded, eq } from 'hdbc/relational';
import { targets } from '../../support/targets';
import { useConnections } from './support';

class Money {
  constructor(readonly cents: number) {}
}

const registry = createRegistry();
registry.registerType(Money, {
  storage: t.int.storage,
  toSql: (money) => t.int.toSql(money.cents),
  fromSql: (value) => new Money(t.int.fromSql(value)),
});

const Parcel = defineTable(
  'parcel_table',
  {
    id: column(t.int, { name: 'parcel_id', primaryKey: true, generated: true }),
    state: t.enumeration(['new', 'sent']),
    size: ordinal(['small', 'large']),
    to: embedded({ city: t.string, spot: embedded({ x: t.int }) }),
    fee: Money,
  },
  { registry },
);
const parcel = { state: 'sent', size: 'large', to: { city: 'Port', spot: { x: 4 } }, fee: new Money(250) } as const;

class Counter {
  #value: number;
  constructor(
    value: number,
    readonly id?: number,
  ) {
    this.#value = value;
  }
  next() {
    return ++this.#value;
  }
  get value() {
    return this.#value;
  }
}

const Counters = defineEntity(
  defineTable('counter', { id: column(t.int, { primaryKey: true, generated: true }), n: t.int }),
  {
    fromRow: (row) => new Counter(row.n, row.id),
    toRow: (counter) => ({ id: counter.id, n: counter.value }),
  },
);

describe.each(targets)('mapping on $name', (target) => {
  const on = useConnections(target);
  beforeAll(async () => {
    await setupTableFor(on.conn, [Parcel, Counters]);
    await insert(on.conn, Parcel, parcel);
  });

  it('stores enums, embedded records and registered classes in plain columns', async () => {
    const [row] = await quickQuery(on.conn, 'SELECT parcel_id, state, size, to_city, to_spot_x, fee FROM parcel_table');
    expect(row.map((value) => t.string.fromSql(value))).toEqual(['1', 'sent', '1', 'Port', '4', '250']);
    expect(await select(on.conn, Parcel, ({ to }) => eq(to.spot.x, 4))).toStrictEqual([{ id: 1, ...parcel }]);
    expect(await select(on.conn, Parcel, ({ size }) => eq(size, 'small'))).toEqual([]);
  });

  it('makes entities of the rows of other SQL, by position or by name', async () => {
    const expected = [{ id: 1, ...parcel }];
    expect(entitiesFromRows(Parcel, await quickQuery(on.conn, 'SELECT * FROM parcel_table'))).toStrictEqual(expected);
    const statement = await on.conn.prepare(
      'SELECT 0 AS extra, fee AS FEE, to_spot_x, to_city, size, state, parcel_id FROM parcel_table',
    );
    await statement.execute();
    const [columns, rows] = [await statement.getColumnNames(), await fetchAllRows(statement)];
    expect(entitiesFromRows(Parcel, rows, { columns })).toStrictEqual(expected);
    expect(() => entitiesFromRows(Parcel, rows)).toThrow(/row 1 is not 6 SqlValues/);
    expect(() => entitiesFromRows(Parcel, rows, { columns: columns.slice(2) })).toThrow(/column "fee" nowhere/);
    expect(() => entitiesFromRows(Parcel, [rows[0].slice(1)])).toThrow(/column "state" \(row 1\)/);
  });

  it('reads and writes class instances through fromRow and toRow', async () => {
    const counter = await insert(on.conn, Counters, new Counter(1));
    expect([counter.id, counter.next()]).toEqual([1, 2]);
    await update(on.conn, Counters, counter);
    expect((await selectById(on.conn, Counters, 1))!.next()).toBe(3);
    expect((await persist(on.conn, Counters, new Counter(7))).next()).toBe(8);
    const [third] = await insertMany(on.conn, Counters, [new Counter(9)], { returning: true });
    await deleteOne(on.conn, Counters, third);
    expect((await select(on.conn, Counters, { orderBy: (row) => row.id })).map((each) => each.value)).toEqual([2, 7]);
  });
});

it.each([
  [() => ordinal([]), /one or more strings/],
  [() => ordinal(['a', 'a']), /each once/],
  [() => ordinal(['a']).toSql('b' as never), /not a member of ordinal\(\["a"\]\)/],
  [() => ordinal(['a']).fromSql(SqlInt32(1)), /not a position/],
  [() => ordinal(['a']).fromSql(SqlInt32(-1)), /not a position/],
  [() => defineEntity(Parcel, { fromRow: (row) => row }), /both fromRow and toRow/],
  [() => defineEntity(Parcel, { key: ['nothing' as never] }), /key names "nothing"/],
  [() => defineEntity(Parcel, { keys: [] } as never), /no option "keys"/],
])('refuses a wrong mapping (%#)', (call, message) => {
  expect(call).toThrow(message);
});
