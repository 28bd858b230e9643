import type { ResultColumn } from '../../../index';
import type { Sql } from '../../engine';
import {
  byPosition,
  EACH_ROW_ONCE,
  hasStar,
  isCompound,
  isQuery,
  isWord,
  positionNames,
  tokensOf,
} from '../../sql-text';
import { exactSql } from './cells';
import { columnNames, widthOf } from './column-names';
import type { Connection } from './connection';
import { type Returning, splitReturning } from './returning';
import { backticked, strictNames } from './strict-names';

/** A statement rewritten so that the package gives its values exactly, and by position. */
export interface Plan {
  readonly text: string;
  /** Each row has these columns under the keys 0, 1 and so on. Absent if any rows come as they are. */
  readonly columns?: readonly ResultColumn[];
  /** For a statement whose columns depend on the schema, the version that it was planned for. */
  readonly version?: number;
}

export async function planFor(connection: Connection, sql: Sql): Promise<Plan> {
  const text = strictNames(sql);
  const returning = sql.kind === 'write' ? splitReturning(sql.text) : undefined;
  if (!isQuery(sql) && returning === undefined) return { text };

  const version = hasStar(sql) ? await schemaVersion(connection) : undefined;
  const keys = positionNames(await widthOf(connection, text));
  const names = await columnNames(connection, returning?.asQuery(returning.items.join(', ')) ?? sql.text, keys.length);
  const exact = returning ? await exactWrite(connection, returning) : exactQuery(sql.text, keys, version);
  return {
    text: strictNames({ ...sql, text: exact }),
    columns: names.map((name) => ({ name })),
    version,
  };
}

/** Reading sqlite_master also refreshes the connection's copy of the schema, which EXPLAIN trusts. */
export async function schemaVersion(connection: Connection): Promise<number> {
  const [row] = await connection.rows('SELECT * FROM pragma_schema_version, (SELECT count(*) FROM sqlite_master)');
  return Number(row.schema_version);
}

function exactQuery(query: string, keys: readonly string[], version: number | undefined): string {
  const list = keys.map((key, index) => `${exactSql(key)} AS [${index}]`).join(', ');
  // A LIMIT of NULL is an error, so an outdated plan fails before its first row, without a call of its own.
  const guard = `LIMIT (SELECT -1 FROM pragma_schema_version WHERE schema_version = ${version})`;
  return `${byPosition(withoutAffinity(query, keys), keys)} SELECT ${list} FROM ${EACH_ROW_ONCE} ${version === undefined ? '' : guard}`;
}

/**
 * As a subquery, a compound takes the affinity of its first arm, which would turn another arm's integers into REALs.
 * An empty arm of BLOBs in front converts nothing.
 */
function withoutAffinity(query: string, keys: readonly string[]): string {
  const outline = tokensOf(query).filter((token) => token.depth === 0);
  if (!outline.some(isCompound)) return query;
  const { start } = outline.find((token) => isWord(token, 'SELECT', 'VALUES'))!;
  const blobs = keys.map(() => 'CAST(NULL AS BLOB)').join(', ');
  return `${query.slice(0, start)} SELECT ${blobs} WHERE 0 UNION ALL ${query.slice(start)}`;
}

async function exactWrite(connection: Connection, returning: Returning): Promise<string> {
  const { before, items, after, asQuery } = returning;
  const width = await widthOf(connection, asQuery('*'));
  const star = (await columnNames(connection, asQuery('*'), width)).map(backticked);
  const list = items
    .flatMap((item) => (item === '*' ? star : item))
    .map((item, index) => `${exactItem(item, star[0])} AS [${index}]`);
  return `${before} ${list.join(', ')} ${after}`;
}

function exactItem(item: string, anyColumn: string): string {
  const [{ type }, more] = tokensOf(item);
  if (more === undefined && (type === 'word' || type === 'name')) return exactSql(item);
  // A subquery that mentions no column of the row is evaluated only for the first row.
  const named = byPosition(`SELECT ${item}, ${anyColumn}`, ['hdbc_value', 'hdbc_row']);
  return `(${named} SELECT ${exactSql('hdbc_value')} FROM ${EACH_ROW_ONCE})`;
}
