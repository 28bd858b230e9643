import type { IConnection, Pool, SqlText, SqlValue, Statement } from '../../types';
import { finishing } from '../connection';
import { fromSql, t, toSql } from '../convert';
import { ConvertError, locate } from '../values';

/** Text or NULL: what the functions whose names start with `s` take and give. */
type Strings = readonly (string | null)[];

const nullableString = t.nullable(t.string);
const fromStrings = (values: Strings): SqlValue[] => values.map((value) => toSql(value, nullableString));

function toStrings(row: readonly SqlValue[]): (string | null)[] {
  return row.map((value, at) => {
    try {
      return fromSql(value, nullableString);
    } catch (error) {
      throw locate(error, `column ${at + 1}`);
    }
  });
}

async function lowerCaseNames(statement: Statement): Promise<string[]> {
  return (await statement.getColumnNames()).map((name) => name.toLowerCase());
}

const toPairs = (names: string[], row: SqlValue[]): [string, SqlValue][] => row.map((value, at) => [names[at], value]);

function toMap(pairs: [string, SqlValue][]): Map<string, SqlValue> {
  const map = new Map<string, SqlValue>();
  for (const [name, value] of pairs) {
    if (map.has(name))
      throw new ConvertError(`column "${name}" is in the result twice; rename one with AS, or use fetchRowAL`);
    map.set(name, value);
  }
  return map;
}

/** The unread rows of an executed statement, which is then finished. */
export function fetchAllRows(statement: Statement): Promise<SqlValue[][]> {
  return finishing(statement, async () => {
    const rows: SqlValue[][] = [];
    for (let row = await statement.fetchRow(); row !== null; row = await statement.fetchRow()) rows.push(row);
    return rows;
  });
}

/** The next row as pairs of lower-cased column name and value, or null. */
export async function fetchRowAL(statement: Statement): Promise<[string, SqlValue][] | null> {
  const row = await statement.fetchRow();
  return row && toPairs(await lowerCaseNames(statement), row);
}

/** The next row as a Map from lower-cased column name to value, or null. */
export async function fetchRowMap(statement: Statement): Promise<Map<string, SqlValue> | null> {
  const pairs = await fetchRowAL(statement);
  return pairs && toMap(pairs);
}

/** The unread rows, each as `fetchRowAL` gives it. */
export async function fetchAllRowsAL(statement: Statement): Promise<[string, SqlValue][][]> {
  const names = await lowerCaseNames(statement);
  return (await fetchAllRows(statement)).map((row) => toPairs(names, row));
}

/** The unread rows, each as `fetchRowMap` gives it. */
export async function fetchAllRowsMap(statement: Statement): Promise<Map<string, SqlValue>[]> {
  return (await fetchAllRowsAL(statement)).map(toMap);
}

/** `run` with parameters that are text or null. */
export async function sRun(
  db: IConnection | Pool,
  sql: SqlText,
  params: readonly (string | null)[] = [],
): Promise<number> {
  return await db.run(sql, fromStrings(params));
}

/** `execute` with parameters that are text or null. */
export async function sExecute(statement: Statement, params: readonly (string | null)[] = []): Promise<number> {
  return await statement.execute(fromStrings(params));
}

/** `executeMany` with parameters that are text or null. */
export async function sExecuteMany(statement: Statement, rows: Iterable<readonly (string | null)[]>): Promise<void> {
  await statement.executeMany(Array.from(rows, fromStrings));
}

/** The next row with each value as text or null, or null at the end. */
export async function sFetchRow(statement: Statement): Promise<(string | null)[] | null> {
  const row = await statement.fetchRow();
  return row && toStrings(row);
}

/** The unread rows with each value as text or null. */
export async function sFetchAllRows(statement: Statement): Promise<(string | null)[][]> {
  return (await fetchAllRows(statement)).map(toStrings);
}
