import { deepEqual } from 'node:assert/strict';
import { eq, sql } from 'drizzle-orm';
import { type IConnection, queryMaybe, SqlDecimal, SqlLocalTime, t, withTransaction } from 'hdbc';
import { defineRelations, insertMany, select, selectById, setupTableFor } from 'hdbc/entity';
import { column, defineTable } from 'hdbc/relational';
import { type Drizzle, openDrizzles } from './drizzle';
import { type BenchCase, type Contender, contender } from './harness';
import { connectFilled, inserting, POINT_TABLE } from './matches';
import { checkRows, INSERT, itemsUpTo, keysOf, SELECT_ONE, SHAPE, unpackObject } from './rows';

const id = column(t.int, { primaryKey: true });
const FIELDS = { ...SHAPE, at: t.localTime };
const Item = defineTable('item', { ...FIELDS, id });
const { Artist, Album, Track } = defineRelations(
  {
    Artist: defineTable('artist', { id, name: t.string }),
    Album: defineTable('album', { id, artistId: t.int, title: t.string }),
    Track: defineTable('track', { id, albumId: t.int, name: t.string, ms: t.int }),
  },
  { Artist: { albums: { hasMany: 'Album', by: 'artistId' } }, Album: { tracks: { hasMany: 'Track', by: 'albumId' } } },
);

const ROWS_A_STATEMENT = 100;

function against(
  rows: number,
  contenders: (conn: IConnection, drizzles: Drizzle[], size: number) => Promise<Contender[]> | Contender[],
): BenchCase['setUp'] {
  return async (database, size) => {
    const conn = await connectFilled(database, rows);
    const drizzles = await openDrizzles(database.address);
    return {
      contenders: await contenders(conn, drizzles, size),
      close: () => Promise.all(drizzles.map((each) => each.close())),
    };
  };
}

const byKey = against(POINT_TABLE, (conn, drizzles, size) => {
  const keys = keysOf(size, POINT_TABLE);
  const inTurn = (name: string, get: (key: number) => unknown) =>
    contender({
      name,
      async run() {
        const rows: object[] = [];
        for (const key of keys) rows.push((await get(key)) as object);
        return rows;
      },
      check: (rows) => checkRows(rows.flat(), keys, unpackObject),
    });
  return [
    inTurn('hdbc', (key) => selectById(conn, Item, key)),
    inTurn('own SQL', (key) => queryMaybe(conn, SELECT_ONE, FIELDS, { params: [key] })),
    ...drizzles.map(({ name, db, tables: { item }, row }) => {
      const prepared = db
        .select()
        .from(item)
        .where(eq(item.id, sql.placeholder('id')))
        .prepare('one');
      return inTurn(name, (key) => row(prepared, { id: key }));
    }),
  ];
});

/** Drizzle is quickest with a prepared insert of many rows. Like everyone, it starts from the records. */
export function drizzleInserts({ db, tables, runEach }: Drizzle, records: Record<string, unknown>[]): () => unknown {
  const fields = Object.keys(FIELDS);
  const rows = Array.from({ length: ROWS_A_STATEMENT }, (_, row) => fields.map((field) => `${field}${row}`));
  const values = rows.map((names) =>
    Object.fromEntries(fields.map((field, at) => [field, sql.placeholder(names[at])])),
  );
  const prepared = db.insert(tables.item).values(values).prepare('many');
  const paramsFrom = (start: number) => {
    const params: Record<string, unknown> = {};
    rows.forEach((names, row) => names.forEach((name, at) => (params[name] = records[start + row][fields[at]])));
    return params;
  };
  return () =>
    runEach(
      prepared,
      Array.from({ length: records.length / rows.length }, (_, at) => paramsFrom(at * rows.length)),
    );
}

const inBulk = against(0, (conn, drizzles, size) => {
  const records = itemsUpTo(size).map(([id, name, price, at, flag]) => ({
    id,
    name,
    price,
    at: at.replace(' ', 'T'),
    flag,
  }));
  // To store what the entities do, in the same format, our own SQL must say which text is a decimal and which a time.
  const byHand = async (tx: IConnection) =>
    (await tx.prepare(INSERT)).executeMany(
      records.map(({ id, name, price, at, flag }) => [id, name, SqlDecimal(price), SqlLocalTime(at), flag]),
    );
  return [
    inserting('hdbc', conn, size, () => insertMany(conn, Item, records)),
    inserting('own SQL', conn, size, () => withTransaction(conn, byHand)),
    ...drizzles.map((drizzle) => inserting(drizzle.name, conn, size, drizzleInserts(drizzle, records))),
  ];
});

/** Ten tracks an album, and three albums an artist. Each foreign key has its index. */
const nested = against(0, async (conn, drizzles, size) => {
  const some = <T>(count: number, make: (id: number) => T) => Array.from({ length: count }, (_, id) => make(id));
  const artists = some(size / 30, (id) => ({ id, name: `artist ${id}` }));
  const albums = some(size / 10, (id) => ({ id, artistId: id % artists.length, title: `album ${id}` }));
  const tracks = some(size, (id) => ({ id, albumId: id % albums.length, name: `track ${id}`, ms: id * 7 }));
  await setupTableFor(conn, [Artist, Album, Track]);
  await Promise.all([
    insertMany(conn, Artist, artists),
    insertMany(conn, Album, albums),
    insertMany(conn, Track, tracks),
  ]);
  await conn.runRaw(
    'CREATE INDEX of_artist ON album ("artistId"); CREATE INDEX of_album ON track ("albumId"); ANALYZE',
  );

  const under = <T>(parent: { id: number }, parents: unknown[], children: T[]) =>
    some(children.length / parents.length, (at) => children[parent.id + at * parents.length]);
  const expected = artists.map((artist) => ({
    ...artist,
    albums: under(artist, artists, albums).map((album) => ({ ...album, tracks: under(album, albums, tracks) })),
  }));
  const loading = (name: string, run: () => unknown) =>
    contender({ name, run, check: (rows) => deepEqual(rows, expected) });
  return [
    loading('hdbc', () => select(conn, Artist, { with: { albums: { tracks: true } } })),
    ...drizzles.map(({ name, db, rows }) => {
      const prepared = db.query.artist.findMany({ with: { albums: { with: { tracks: true } } } }).prepare('nested');
      return loading(name, () => rows(prepared));
    }),
  ];
});

export const entityCases: BenchCase[] = (['pg', 'better-sqlite3'] as const).flatMap((target) => [
  { name: 'entities by selectById', target, size: target === 'pg' ? 5000 : 50_000, limit: 1.1, setUp: byKey },
  {
    name: 'entities by insertMany',
    target,
    size: target === 'pg' ? 20_000 : 100_000,
    limit: 1.1,
    bulk: true,
    setUp: inBulk,
  },
  { name: 'entities under their albums and artists', target, size: 30_000, limit: 1, setUp: nested },
]);
