import { deepEqual, equal } from 'node:assert/strict';
import { fromSql, queryOne, t, type Database, type SqlValue } from 'hdbc';

/** The rows of every case: (int, short text, numeric, timestamp, bool). */
export const CREATE =
  'CREATE TABLE item (id INTEGER PRIMARY KEY, name VARCHAR(40), price NUMERIC(10, 2), at TIMESTAMP(6), flag BOOLEAN)';
export const SELECT_ALL = 'SELECT id, name, price, at, flag FROM item';
export const SELECT_ONE = `${SELECT_ALL} WHERE id = ?`;
export const INSERT = 'INSERT INTO item VALUES (?, ?, ?, ?, ?)';
export const SHAPE = { id: t.int, name: t.string, price: t.decimal, at: t.utcTime, flag: t.boolean };

export type Item = [id: number, name: string, price: string, at: string, flag: boolean];

const START = Date.UTC(2031, 0, 1);

/** Times are text, which every library binds as it is. */
export function itemOf(id: number): Item {
  const at = `${new Date(START + id * 61_000).toISOString().slice(0, 19).replace('T', ' ')}.${100_001 + 2 * (id % 400_000)}`;
  return [id, `item number ${id}`, `${id % 1000}.${11 + (id % 9)}`, at, id % 2 === 0];
}

export const itemsUpTo = (count: number): Item[] => Array.from({ length: count }, (_, at) => itemOf(at + 1));

/** For a library that cannot bind a boolean. */
export const withNumericFlag = ([id, name, price, at, flag]: Item) => [id, name, price, at, Number(flag)];

/** Keys for point selects, spread over a table. */
export const keysOf = (count: number, rows: number): number[] =>
  Array.from({ length: count }, (_, at) => 1 + ((at * 7919) % rows));

/** A library's row as its five values. */
export type Unpack<Row> = (row: Row) => unknown[];

export const unpackObject: Unpack<object> = Object.values;
export const unpackSqlValues: Unpack<SqlValue[]> = (row) =>
  Object.values(SHAPE).map((converter, at) => fromSql<unknown>(row[at], converter));

/** Checks every value of every row. A library that gives a Date is forgiven the microseconds. */
export function checkRows<Row>(rows: readonly Row[], keys: readonly number[], unpack: Unpack<Row>): void {
  equal(rows.length, keys.length);
  rows.forEach((row, index) => {
    const [id, name, price, at, flag] = unpack(row);
    const item = itemOf(keys[index]);
    const time = at instanceof Date ? at.toISOString() : String(at);
    const length = at instanceof Date ? 23 : 26;
    const isRight =
      Number(id) === item[0] &&
      name === item[1] &&
      Number(price) === Number(item[2]) &&
      time.replace('T', ' ').slice(0, length) === item[3].slice(0, length) &&
      Boolean(Number(flag)) === item[4];
    if (!isRight) deepEqual([id, name, price, at, flag], item);
  });
}

/** Checks that the table holds the items up to a count. */
export async function checkStored(db: Database, count: number): Promise<void> {
  const totals = await queryOne(db, 'SELECT count(*) AS n, sum(id) AS ids FROM item', { n: t.int, ids: t.int });
  deepEqual(totals, { n: count, ids: (count * (count + 1)) / 2 });
  for (const id of [1, count]) checkRows([await queryOne(db, SELECT_ONE, SHAPE, { params: [id] })], [id], unpackObject);
}
