import { query, quickQuery, withTransaction, type IConnection } from 'hdbc';
import type { TestDatabase } from '../support/targets';
import { contender, type Contender } from './harness';
import { checkRows, checkStored, CREATE, INSERT, itemsUpTo, SELECT_ALL, SELECT_ONE, SHAPE } from './rows';
import { unpackObject, unpackSqlValues, type Item, type Unpack } from './rows';

/** The three kinds of work, for any library. Statements commit by themselves, for us as for the peers. */

export const POINT_TABLE = 10_000;

async function insertAll(conn: IConnection, items: Item[]): Promise<void> {
  await withTransaction(conn, async (tx) => (await tx.prepare(INSERT)).executeMany(items));
}

/** Connects, and makes the table with some rows. */
export async function connectFilled(database: TestDatabase, rows: number): Promise<IConnection> {
  const conn = await database.connect({ autoCommit: true });
  await conn.run(CREATE);
  await insertAll(conn, itemsUpTo(rows));
  return conn;
}

/** Selects each key, awaiting one before the next. */
export function inTurn<Row>(
  name: string,
  keys: number[],
  select: (id: number) => PromiseLike<Row[]>,
  unpack: Unpack<Row>,
): Contender {
  const run = async () => {
    const rows: Row[] = [];
    for (const id of keys) rows.push((await select(id))[0]);
    return rows;
  };
  return contender({ name, run, check: (rows) => checkRows(rows, keys, unpack) });
}

/** Selects every key at once. */
export function atOnce<Row>(
  name: string,
  keys: number[],
  select: (id: number) => PromiseLike<Row[]>,
  unpack: Unpack<Row>,
): Contender {
  const check = (results: Row[][]) =>
    checkRows(
      results.map((rows) => rows[0]),
      keys,
      unpack,
    );
  return contender({ name, run: () => Promise.all(keys.map((id) => select(id))), check });
}

export function readingAll<Row>(
  name: string,
  size: number,
  read: () => Row[] | PromiseLike<Row[]>,
  unpack: Unpack<Row>,
): Contender {
  const keys = Array.from({ length: size }, (_, at) => at + 1);
  return contender({ name, run: async () => read(), check: (rows) => checkRows(rows, keys, unpack) });
}

/** `conn` empties the table and checks it. */
export function inserting(name: string, conn: IConnection, size: number, run: () => unknown): Contender {
  return contender({
    name,
    before: () => conn.runRaw(`DROP TABLE item; ${CREATE}`),
    run,
    check: () => checkStored(conn, size),
  });
}

export const ours = {
  select: (conn: IConnection) => (id: number) => quickQuery(conn, SELECT_ONE, [id]),
  inTurn: (conn: IConnection, keys: number[]) => inTurn('hdbc', keys, ours.select(conn), unpackSqlValues),
  typedRows: (conn: IConnection, size: number) =>
    readingAll('hdbc', size, () => query(conn, SELECT_ALL, SHAPE), unpackObject),
  sqlValues: (conn: IConnection, size: number) =>
    readingAll('hdbc', size, () => quickQuery(conn, SELECT_ALL), unpackSqlValues),
  inserting: (conn: IConnection, items: Item[]) => inserting('hdbc', conn, items.length, () => insertAll(conn, items)),
};
