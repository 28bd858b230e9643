import { ConvertError, quickQuery, sql, t, withTransaction } from 'hdbc';
import {
  count,
  defineEntity,
  deleteById,
  deleteMany,
  deleteOne,
  insert,
  insertMany,
  persist,
  safe,
  select,
  selectById,
  setupTableFor,
  update,
  updateMany,
} from 'hdbc/entity';
import { column, defineTable, desc, eq, gt } from 'hdbc/relational';
import { targets } from '../../support/targets';
import { failure, traced, useConnections } from './support';

const Item = defineTable('item', {
  id: column(t.int, { primaryKey: true, generated: true }),
  code: column(t.string, { unique: true }),
  stock: column(t.int, { default: sql`2 + 3` }),
  note: t.nullable(t.string),
  twice: column(t.int, { generated: sql`stock * 2` }),
});
const Seat = defineTable(
  'seat',
  { hall: t.string, number: t.int, taken: t.boolean },
  { primaryKey: ['hall', 'number'] },
);
const Tag = defineTable('tag', { name: column(t.string, { primaryKey: true }) });
const Log = defineTable('log', { level: t.int, text: t.string });

const item = (id: number, code: string, stock = 5, note: string | null = null) => ({
  id,
  code,
  stock,
  note,
  twice: stock * 2,
});
const ABC = [item(1, 'a'), item(2, 'b'), item(3, 'c')];

describe.each(targets)('on $name', (target) => {
  const on = useConnections(target);
  const items = () => select(on.conn, Item, { orderBy: (row) => row.id });
  beforeEach(async () => {
    await setupTableFor(on.conn, [Item, Seat, Tag, Log]);
    await insertMany(on.conn, Item, [{ code: 'a' }, { code: 'b' }, { code: 'c' }]);
  });

  describe.each(['conn', 'pool'] as const)('through a %s', (way) => {
    it('reads by key, by condition, in order and by pages, and counts', async () => {
      const db = on[way];
      expect(await selectById(db, Item, 2)).toEqual(item(2, 'b'));
      expect(await selectById(db, Item, 9)).toBeNull();
      expect(await select(db, Item)).toHaveLength(3);
      expect(await select(db, Item, (row) => eq(row.code, 'c'))).toEqual([item(3, 'c')]);
      expect(await select(db, Item, (row) => gt(row.id, 1), { orderBy: (row) => desc(row.id), limit: 1 })).toEqual([
        ABC[2],
      ]);
      expect(await select(db, Item, { orderBy: (row) => row.code, offset: 1, limit: 1 })).toEqual([ABC[1]]);
      expect(await select(db, Item, { limit: 0 })).toEqual([]);
      expect([await count(db, Item), await count(db, Item, (row) => gt(row.id, 2))]).toEqual([3, 1]);
    });

    it('inserts, updates, persists and deletes', async () => {
      const db = on[way];
      expect(await insert(db, Item, { code: 'd' })).toEqual(item(4, 'd'));
      await update(db, Item, { id: 1, stock: 7, note: undefined });
      await updateMany(db, Item, [{ id: 2, note: 'n' }, item(4, 'e', 1)]);
      expect(await persist(db, Item, { id: 2, code: 'B' })).toEqual(item(2, 'B', 5, 'n'));
      await deleteById(db, Item, 3);
      expect(await items()).toEqual([item(1, 'a', 7), item(2, 'B', 5, 'n'), item(4, 'e', 1)]);
      await deleteOne(db, Item, item(1, 'a'));
      await deleteMany(db, Item, [{ id: 2 }, { id: 4 }, { id: 2 }]);
      expect(await items()).toEqual([]);
    });

    it('keeps nothing of a batch in which one entity fails', async () => {
      const db = on[way];
      const many = Array.from({ length: 300 }, (_, at) => ({ code: `new ${at}` }));
      expect((await failure(insertMany(db, Item, [...many, { code: 'a' }]))).kind).toBe('DuplicateInsert');
      const missed = await failure(updateMany(db, Item, [item(1, 'x'), item(9, 'y')]));
      expect(missed).toMatchObject({
        kind: 'EntityNotFound',
        message: expect.stringContaining('entity 2 of the batch'),
      });
      expect((await failure(deleteMany(db, Item, [{ id: 1 }, { id: 9 }]))).kind).toBe('EntityNotFound');
      expect(await items()).toEqual(ABC);
    });
  });

  it('gives a batch back as stored and in order, when asked', async () => {
    const rows = [{ code: 'z' }, { code: 'y', stock: 1 }, { code: 'x' }];
    expect(await insertMany(on.conn, Item, rows, { returning: true })).toEqual([
      item(4, 'z'),
      item(5, 'y', 1),
      item(6, 'x'),
    ]);
    expect(await insertMany(on.conn, Item, new Set([{ code: 'w' }]))).toBe(1);
    expect(await insertMany(on.conn, Item, [])).toBe(0);
  });

  it('numbers later rows past the keys that were given by hand', async () => {
    const next = async (code: string) => (await insert(on.conn, Item, { code })).id;
    await insert(on.conn, Item, { id: 4, code: 'd' });
    expect(await next('e')).toBe(5);
    await persist(on.pool, Item, { id: 20, code: 'f' });
    await insert(on.conn, Item, { id: 10, code: 'g' });
    expect(await next('h')).toBe(21);
    await insertMany(on.conn, Item, [{ id: 22, code: 'i' }, { code: 'j' }, { id: 0, code: 'k' }]);
    expect(await next('l')).toBeGreaterThan(23);
    expect(await selectById(on.conn, Item, 0)).toEqual(item(0, 'k'));
  });

  it('takes composite keys as objects', async () => {
    await insertMany(
      on.conn,
      Seat,
      [1, 2].map((number) => ({ hall: 'A', number, taken: false })),
    );
    await persist(on.conn, Seat, { hall: 'A', number: 2, taken: true });
    await deleteById(on.conn, Seat, { hall: 'A', number: 1 });
    expect(await selectById(on.conn, Seat, { hall: 'A', number: 1 })).toBeNull();
    expect(await selectById(on.conn, Seat, { hall: 'A', number: 2 })).toEqual({ hall: 'A', number: 2, taken: true });
  });

  it('does not take an update that changes no value for a missing row', async () => {
    await update(on.conn, Item, ABC[0]);
    await update(on.conn, Item, { id: 1 });
    await updateMany(on.conn, Item, [...ABC, { id: 2 }]);
    expect(await persist(on.conn, Item, ABC[0])).toEqual(ABC[0]);
    for (let round = 0; round < 2; round++)
      expect(await persist(on.conn, Tag, { name: 'only a key' })).toEqual({ name: 'only a key' });
  });

  it('persists by the primary key alone, and inserts an entity without its generated key', async () => {
    expect((await failure(persist(on.conn, Item, { id: 9, code: 'a', stock: 0 }))).kind).toBe('DuplicateInsert');
    expect((await failure(persist(on.conn, Item, { id: 2, code: 'a', stock: 0 }))).kind).toBe('DuplicateInsert');
    expect(await items()).toEqual(ABC);
    expect((await persist(on.conn, Item, { code: 'd' })).id).toBeGreaterThan(3);
  });

  it('persists to the row whose key is the default value', async () => {
    const Setting = defineTable('setting', { scope: column(t.string, { primaryKey: true, default: 'all' }), n: t.int });
    await setupTableFor(on.conn, Setting);
    for (const n of [1, 2]) expect(await persist(on.conn, Setting, { n })).toEqual({ scope: 'all', n });
  });

  it('leaves one row and no error when 50 tasks persist one key at once', async () => {
    const tasks = Array.from({ length: 50 }, (_, stock) => stock);
    const stored = await Promise.all(tasks.map((stock) => persist(on.pool, Item, { id: 7, code: 'same', stock })));
    expect(stored.map((row) => row.stock)).toEqual(tasks);
    await Promise.all(tasks.map(() => persist(on.pool, Seat, { hall: 'A', number: 1, taken: true })));
    expect([await count(on.conn, Item), await count(on.conn, Seat)]).toEqual([4, 1]);
  });

  it('follows the commit mode of the connection', async () => {
    const manual = await on.database.connect();
    await insertMany(manual, Item, [{ code: 'd' }]);
    await persist(manual, Item, item(1, 'z'));
    await updateMany(manual, Item, [item(2, 'y')]);
    await deleteMany(manual, Item, [{ id: 3 }]);
    expect(await items()).toEqual(ABC);
    await manual.rollback();
    await deleteById(manual, Item, 3);
    await failure(insertMany(manual, Item, [{ code: 'e' }, { code: 'a' }]));
    await manual.commit();
    expect(await items()).toEqual(ABC.slice(0, 2));

    const undone = withTransaction(on.pool, async () => {
      await deleteMany(on.pool, Item, ABC.slice(0, 2));
      throw new Error('undo');
    });
    await expect(undone).rejects.toThrow('undo');
    expect(await count(on.conn, Item)).toBe(2);
  });

  it('tells the kinds of failure apart, and keeps the cause', async () => {
    const { conn } = on;
    const ByLevel = defineEntity(Log, { key: ['level'] });
    await insertMany(
      conn,
      Log,
      [1, 1, 2].map((level) => ({ level, text: '' })),
    );
    expect(await selectById(conn, ByLevel, 2)).toEqual({ level: 2, text: '' });
    const cases = [
      [() => update(conn, Item, item(9, 'x')), 'EntityNotFound', undefined],
      [() => update(conn, Item, { id: 9 }), 'EntityNotFound', undefined],
      [() => deleteById(conn, Item, 9), 'EntityNotFound', undefined],
      [() => insert(conn, Item, item(1, 'x')), 'DuplicateInsert', 'unique'],
      [() => update(conn, Item, item(1, 'b')), 'DuplicateInsert', 'unique'],
      [() => selectById(conn, ByLevel, 1), 'NoUniqueKey', undefined],
      [() => selectById(conn, Log, 1 as never), 'NoUniqueKey', undefined],
      [() => persist(conn, Log, { level: 3, text: '' }), 'NoUniqueKey', undefined],
      [() => select(conn, defineTable('duplicate key', { id: t.int })), 'DatabaseError', 'undefinedTable'],
      [() => select(conn, Item, { signal: AbortSignal.abort() }), 'DatabaseError', 'cancelled'],
    ] as const;
    for (const [call, kind, cause] of cases) {
      const error = await failure(call());
      expect([error.kind, (error.cause as any)?.kind]).toEqual([kind, cause]);
    }
  });

  it('gives results from the safe forms', async () => {
    expect(await safe.selectById(on.conn, Item, 1)).toEqual({ ok: true, value: ABC[0] });
    expect(await safe.insert(on.conn, Item, { code: 'a' })).toMatchObject({
      ok: false,
      error: { kind: 'DuplicateInsert' },
    });
    expect(await safe.count(on.conn, Item)).toEqual({ ok: true, value: 3 });
    const rows = await quickQuery(on.conn, 'SELECT id FROM item');
    expect(safe.entitiesFromRows(Item, rows)).toMatchObject({ ok: false, error: { kind: 'DatabaseError' } });
  });

  it('keeps the unknown fields of a request body out of the SQL', async () => {
    const body = JSON.parse('{ "id": 1, "code": "z", "twice": 1, "admin": true, "__proto__": { "note": "p" } }');
    const [, statements] = await traced(async () => {
      await update(on.conn, Item, body);
      await persist(on.conn, Item, body);
      await insertMany(on.conn, Item, [{ ...body, id: 8, code: 'y' }]);
    });
    expect(statements.join()).toMatch(/code/);
    expect(statements.join()).not.toMatch(/admin|proto/);
    expect(await items()).toEqual([item(1, 'z'), ABC[1], ABC[2], item(8, 'y')]);
  });

  it('refuses a missing key or an undefined condition before it runs anything', async () => {
    const { conn } = on;
    const nothing = undefined as never;
    const calls = [
      [() => selectById(conn, Item, nothing), /the key "id" is missing/],
      [() => selectById(conn, Seat, { hall: 'A' } as never), /the key "number" is missing/],
      [() => selectById(conn, Seat, 1 as never), /its key is an object with "hall", "number"/],
      [() => update(conn, Item, { code: 'x' } as never), /the key "id" is missing/],
      [() => updateMany(conn, Item, [ABC[0], { id: null } as never]), /entity 2 of the batch: the key "id"/],
      [() => persist(conn, Seat, { taken: true } as never), /the key "hall" is missing/],
      [() => deleteOne(conn, Item, {} as never), /the key "id" is missing/],
      [() => deleteById(conn, Item, null as never), /the key "id" is missing/],
      [() => deleteMany(conn, Item, [{}] as never), /the key "id" is missing/],
      [() => deleteMany(conn, Item, nothing), /a batch is an array/],
      [() => insert(conn, Item, [] as never), /an entity is an object/],
      [() => insert(conn, Item, {} as never), /code/],
      [() => select(conn, Item, nothing), /a condition is a function/],
      [() => select(conn, Item, { where: nothing }), /a condition is a function/],
      [() => select(conn, Item, () => nothing), /undefined/],
      [() => select(conn, Item, (row) => eq(row.code, nothing)), /undefined/],
      [() => select(conn, Item, { code: 'a' } as never), /no option "code"/],
      [() => select(conn, Item, { limit: '1; --' as never }), /limit/],
      [() => count(conn, Item, nothing), /a condition is a function/],
      [() => select(conn, 'item' as never), /expected a table or an entity/],
    ] as const;
    const [, statements] = await traced(async () => {
      for (const [call, message] of calls) expect((await failure(call())).message).toMatch(message);
    });
    expect(statements).toEqual([]);
  });

  it('refuses a value of the wrong type, naming its field and not the value', async () => {
    for (const call of [
      () => selectById(on.conn, Item, { $gt: 'secret' } as never),
      () => deleteById(on.conn, Item, ['secret'] as never),
      () => insert(on.conn, Item, { id: 'secret', code: 'x' } as never),
    ]) {
      const error = await failure(call());
      expect(error.cause).toBeInstanceOf(ConvertError);
      expect(error.message).toContain('"id"');
      expect(error.message).not.toContain('secret');
    }
  });
});
