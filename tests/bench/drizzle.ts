import { relations, sql } from 'drizzle-orm';
import * as pgCore from 'drizzle-orm/pg-core';
import * as sqliteCore from 'drizzle-orm/sqlite-core';
import { Client } from 'pg';
import postgres from 'postgres';

/** Drizzle on one driver. Its types differ by dialect, where these cases do not. */
export interface Drizzle {
  readonly name: string;
  readonly db: any;
  readonly tables: Record<'item' | 'artist' | 'album' | 'track', any>;
  /** A prepared statement's way to give rows: at once on SQLite. */
  rows(prepared: any, params?: object): any;
  /** Likewise for one row, which may come in an array. */
  row(prepared: any, params: object): any;
  /** Runs a prepared statement for each object of parameters, in one transaction, pipelined where the driver can. */
  runEach(prepared: any, list: object[]): unknown;
  close(): unknown;
}

function schemaOf(table: any, { integer, text, numeric }: any, time: any, flag: any) {
  const item = table('item', { id: integer().primaryKey(), name: text(), price: numeric(), at: time, flag });
  const artist = table('artist', { id: integer().primaryKey(), name: text() });
  const album = table('album', { id: integer().primaryKey(), artistId: integer(), title: text() });
  const track = table('track', { id: integer().primaryKey(), albumId: integer(), name: text(), ms: integer() });
  return {
    ...{ item, artist, album, track },
    ofArtist: relations(artist, ({ many }) => ({ albums: many(album) })),
    ofAlbum: relations(album, ({ one, many }) => ({
      artist: one(artist, { fields: [album.artistId], references: [artist.id] }),
      tracks: many(track),
    })),
    ofTrack: relations(track, ({ one }) => ({
      album: one(album, { fields: [track.albumId], references: [album.id] }),
    })),
  };
}

function onSqlite(path: string): Drizzle {
  const schema = schemaOf(
    sqliteCore.sqliteTable,
    sqliteCore,
    sqliteCore.text(),
    sqliteCore.integer({ mode: 'boolean' }),
  );
  const db = require('drizzle-orm/better-sqlite3').drizzle(path, { schema });
  return {
    name: 'Drizzle',
    db,
    tables: schema,
    rows: (prepared, params) => prepared.all(params),
    row: (prepared, params) => prepared.get(params),
    runEach: (prepared, list) => db.transaction(() => list.forEach((params) => prepared.run(params))),
    close: () => db.$client.close(),
  };
}

function onPostgres(name: string, driver: string, client: { end(): unknown }): Drizzle {
  const schema = schemaOf(pgCore.pgTable, pgCore, pgCore.timestamp({ mode: 'string' }), pgCore.boolean());
  const db = require(`drizzle-orm/${driver}`).drizzle(client, { schema });
  return {
    name,
    db,
    tables: schema,
    rows: (prepared, params) => prepared.execute(params),
    row: (prepared, params) => prepared.execute(params),
    async runEach(prepared, list) {
      await db.execute(sql`BEGIN`);
      await Promise.all(list.map((params) => prepared.execute(params)));
      await db.execute(sql`COMMIT`);
    },
    close: () => client.end(),
  };
}

/** Drizzle on each driver that it has for a database. */
export async function openDrizzles(address: string): Promise<Drizzle[]> {
  if (!address.startsWith('postgres')) return [onSqlite(address)];
  const client = new Client({ connectionString: address, pipeline: true } as object);
  await client.connect();
  // Drizzle goes through `unsafe`, which does not prepare unless it is told to.
  const direct = postgres(address, { max: 1 });
  const unsafe = direct.unsafe;
  direct.unsafe = ((text: string, params: never) => unsafe(text, params, { prepare: true })) as never;
  return [
    onPostgres('Drizzle on postgres.js', 'postgres-js', direct),
    onPostgres('Drizzle on pg', 'node-postgres', client),
  ];
}
