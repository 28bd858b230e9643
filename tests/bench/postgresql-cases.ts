import { deepEqual } from 'node:assert/strict';
import { createPool, query, quickQuery, t, withTransaction, type IConnection } from 'hdbc';
import { Client, Pool } from 'pg';
import postgres from 'postgres';
import type { TestDatabase } from '../support/targets';
import { contender, type BenchCase, type Contender } from './harness';
import { atOnce, connectFilled, inserting, inTurn, ours, POINT_TABLE, readingAll } from './matches';
import { checkRows, itemsUpTo, keysOf, SELECT_ALL, SELECT_ONE, unpackObject, unpackSqlValues } from './rows';

/** Each peer prepares its statements, and pipelines as deeply as it can. */
const PIPELINE = { max_pipeline: 100_000 };
const PG_SELECT = { name: 'one', text: `${SELECT_ALL} WHERE id = $1` };
const PG_INSERT = { name: 'insert', text: 'INSERT INTO item VALUES ($1, $2, $3, $4, $5)' };
const PG_UPDATE = { name: 'update', text: 'UPDATE counter SET n = n + 1 WHERE id = $1' };

interface Clients {
  readonly conn: IConnection;
  readonly sql: postgres.Sql;
  readonly client: Client;
}

function onOneConnection(
  rows: (size: number) => number,
  contenders: (clients: Clients, size: number) => Contender[],
): BenchCase['setUp'] {
  return async (database, size) => {
    const conn = await connectFilled(database, rows(size));
    await conn.run('VACUUM ANALYZE item');
    // Without this, postgres.js makes a Date of a time given as text, and drops its microseconds.
    const types = { text: { to: 1114, from: [], serialize: String, parse: String } };
    const sql = postgres(database.address, { max: 1, types, ...PIPELINE }) as unknown as postgres.Sql;
    const client = new Client({ connectionString: database.address, pipeline: true } as object);
    await client.connect();
    return { contenders: contenders({ conn, sql, client }, size), close: () => Promise.all([sql.end(), client.end()]) };
  };
}

function pointSelects(how: typeof inTurn): BenchCase['setUp'] {
  return onOneConnection(
    () => POINT_TABLE,
    ({ conn, sql, client }, size) => {
      const keys = keysOf(size, POINT_TABLE);
      return [
        how('hdbc', keys, ours.select(conn), unpackSqlValues),
        how(
          'postgres.js',
          keys,
          (id) => sql`SELECT id, name, price, at, flag FROM item WHERE id = ${id}`,
          unpackObject,
        ),
        how('pg', keys, async (id) => (await client.query(PG_SELECT, [id])).rows, unpackObject),
      ];
    },
  );
}

function bulkRead(own: typeof ours.typedRows): BenchCase['setUp'] {
  return onOneConnection(
    (size) => size,
    ({ conn, sql, client }, size) => [
      own(conn, size),
      readingAll('postgres.js', size, () => sql`SELECT id, name, price, at, flag FROM item`, unpackObject),
      readingAll('pg', size, async () => (await client.query({ name: 'all', text: SELECT_ALL })).rows, unpackObject),
    ],
  );
}

const bulkInsert = onOneConnection(
  () => 0,
  ({ conn, sql, client }, size) => {
    const items = itemsUpTo(size);
    return [
      ours.inserting(conn, items),
      inserting('postgres.js', conn, size, () =>
        sql.begin((tx) =>
          items.map(
            ([id, name, price, at, flag]) => tx`INSERT INTO item VALUES (${id}, ${name}, ${price}, ${at}, ${flag})`,
          ),
        ),
      ),
      inserting('pg', conn, size, () =>
        Promise.all([
          client.query('BEGIN'),
          ...items.map((item) => client.query(PG_INSERT, item)),
          client.query('COMMIT'),
        ]),
      ),
    ];
  },
);

const [TASKS, POOL_SIZE] = [32, 8];

/** Each block reads an item and updates a counter. */
async function shortTransactions(database: TestDatabase, size: number) {
  const conn = await connectFilled(database, POINT_TABLE);
  await conn.run('CREATE TABLE counter (id INTEGER PRIMARY KEY, n INTEGER)');
  const pool = createPool(() => database.connect(), { max: POOL_SIZE });
  const sql = postgres(database.address, { max: POOL_SIZE, ...PIPELINE });
  const pgPool = new Pool({ connectionString: database.address, max: POOL_SIZE });
  const keys = keysOf(size, size);
  const blocks = <Row>(name: string, block: (id: number) => Promise<Row>, unpack: (row: Row) => unknown[]) =>
    contender({
      name,
      before: () =>
        conn.runRaw(`TRUNCATE counter; INSERT INTO counter SELECT n, 0 FROM generate_series(1, ${size}) AS n`),
      async run() {
        const rows: Row[] = [];
        let next = 0;
        const task = async () => {
          for (let at = next++; at < size; at = next++) rows[at] = await block(keys[at]);
        };
        await Promise.all(Array.from({ length: TASKS }, task));
        return rows;
      },
      async check(rows) {
        checkRows(rows, keys, unpack);
        deepEqual(await query(conn, 'SELECT DISTINCT n FROM counter', { n: t.int }), [{ n: 1 }]);
      },
    });
  const withHdbc = (id: number) =>
    withTransaction(pool, async (tx) => {
      const [row] = await quickQuery(tx, SELECT_ONE, [id]);
      await tx.run('UPDATE counter SET n = n + 1 WHERE id = ?', [id]);
      return row;
    });
  const withPostgres = (id: number) =>
    sql.begin(async (tx) => {
      const [row] = await tx`SELECT id, name, price, at, flag FROM item WHERE id = ${id}`;
      await tx`UPDATE counter SET n = n + 1 WHERE id = ${id}`;
      return row;
    });
  const withPg = async (id: number) => {
    const client = await pgPool.connect();
    await client.query('BEGIN');
    const { rows } = await client.query(PG_SELECT, [id]);
    await client.query(PG_UPDATE, [id]);
    await client.query('COMMIT');
    client.release();
    return rows[0];
  };
  return {
    contenders: [
      blocks('hdbc', withHdbc, unpackSqlValues),
      blocks('postgres.js', withPostgres, unpackObject),
      blocks('pg', withPg, unpackObject),
    ],
    close: () => Promise.all([pool.close(), sql.end(), pgPool.end()]),
  };
}

export const postgresqlCases: BenchCase[] = [
  { name: 'point selects in turn', size: 5000, limit: 1, setUp: pointSelects(inTurn) },
  { name: 'point selects at once', size: 5000, limit: 1, setUp: pointSelects(atOnce) },
  { name: 'typed rows', size: 100_000, limit: 0.5, bulk: true, setUp: bulkRead(ours.typedRows) },
  { name: 'rows as SqlValues', size: 100_000, limit: 1, bulk: true, setUp: bulkRead(ours.sqlValues) },
  { name: 'inserts', size: 20_000, limit: 0.25, bulk: true, setUp: bulkInsert },
  { name: 'short transactions', size: 2000, limit: 1, setUp: shortTransactions },
].map((definition) => ({ ...definition, target: 'pg' }));
