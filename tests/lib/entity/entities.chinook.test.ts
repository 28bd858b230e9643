import type { IConnection } from 'hdbc';
import { defineRelations, insertMany, select, setupTableFor } from 'hdbc/entity';
import { generateTables } from '../../../lib/codegen';
import { loadChinook } from '../../support/chinook';
import { targets, type TestDatabase, useDatabase } from '../../support/targets';
import { evaluate, typeErrors } from '../codegen/compile';
import { traced } from './support';

// Each table comes after those that it refers to.
const TABLES = 'Artist Album Genre MediaType Track Playlist PlaylistTrack Employee Customer Invoice InvoiceLine'.split(
  ' ',
);

const code: Record<string, string> = {};
const contents: Record<string, Record<string, unknown>[][]> = {};

async function readAll(conn: IConnection, tables: Record<string, any>) {
  const sorted = (rows: any[]) => rows.map((row) => [JSON.stringify(row), row]).sort(([a], [b]) => (a < b ? -1 : 1));
  return Promise.all(TABLES.map(async (name) => sorted(await select(conn, tables[name])).map(([, row]) => row)));
}

describe.each(targets)('Chinook on $name', (target) => {
  const database = useDatabase(target);
  let conn: IConnection;
  let tables: Record<string, any>;
  beforeAll(async () => {
    conn = await database.connect();
    await loadChinook(conn, target.database);
    tables = evaluate((code[target.database] = await generateTables(conn)));
    contents[target.database] ??= await readAll(conn, tables);
  });

  it('loads the artists with their albums and tracks in three queries', async () => {
    const { Artist } = defineRelations(tables, {
      Artist: { albums: { hasMany: 'Album', by: 'artistId' } },
      Album: { tracks: { hasMany: 'Track', by: 'albumId' } },
    } as never) as any;
    const [artists, statements] = await traced<any[]>(() =>
      select(conn, Artist, { with: { albums: { tracks: true } } as any }),
    );
    const albums = artists.flatMap((artist) => artist.albums);
    expect([artists.length, albums.length, albums.flatMap((album) => album.tracks).length]).toEqual([275, 347, 3503]);
    expect(artists.every((artist) => artist.albums.every((album: any) => album.artistId === artist.artistId))).toBe(
      true,
    );
    expect(albums.every((album) => album.tracks.every((track: any) => track.albumId === album.albumId))).toBe(true);
    expect(statements).toHaveLength(3);
  });

  it('loads the employees with managers and reports as one cyclic graph', async () => {
    const { Employee } = defineRelations(tables, {
      Employee: {
        manager: { belongsTo: 'Employee', by: 'reportsTo' },
        reports: { hasMany: 'Employee', by: 'reportsTo' },
      },
    } as never) as any;
    const wanted: any = { manager: 'recursive', reports: 'recursive' };
    const [staff, statements] = await traced<any[]>(() => select(conn, Employee, { with: wanted }));
    const managed = staff.filter((each) => each.manager !== null);
    expect([staff.length, managed.length, statements.length]).toEqual([8, 7, 2]);
    expect(managed.every((each) => staff.includes(each.manager) && each.manager.reports.includes(each))).toBe(true);
  });
});

it('compiles the definitions from each database under strict', () => {
  expect(Object.values(code).map((each) => Object.keys(evaluate(each)).length)).toEqual(
    Object.keys(code).map(() => 11),
  );
  expect(typeErrors(code)).toEqual([]);
});

describe.each(targets)('copying Chinook into $name', (target) => {
  let database: TestDatabase;
  beforeEach(async () => void (database = await target.createDatabase()));
  afterEach(() => database.drop());
  const sources = [...new Set(targets.map((each) => each.database))].filter((each) => each !== target.database);

  it.each(sources.length > 0 ? sources : [target.database])(
    'gives all 11 tables the values that they have on %s',
    async (source) => {
      const conn = await database.connect({ autoCommit: true });
      const tables = evaluate(code[source]);
      await setupTableFor(conn, Object.values(tables));
      for (const [at, name] of TABLES.entries()) await insertMany(conn, tables[name], contents[source][at] as never[]);
      const copied = await readAll(conn, tables);
      expect(copied.flat()).toHaveLength(15_607);
      expect(JSON.stringify(copied) === JSON.stringify(contents[source])).toBe(true);
    },
  );
});
