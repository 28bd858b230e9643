import type { ResultColumn } from '../../../index';
import type { Sql } from '../../engine';
import { byPosition, hasStar, isQuery, positionNames, tokensOf } from '../../sql-text';
import { exactSql } from './cells';
import { columnNames, widthOf } from './column-names';
import type { Connection } from './connection';
import { type Returning, splitReturning } from './returning';
import { backticked, strictNames } from './strict-names';

/** A statement rewritten so that the package gives its values exactly, and by position. */
export interface Plan {
  readonly text: string;
  /** Absent if the statement's rows, if it has any, come as they are. */
  readonly result?: { readonly columns: readonly ResultColumn[]; readonly keys: readonly string[] };
  /** For a statement whose columns depend on the schema, the version that it was planned for. */
  readonly version?: number;
}

// OFFSET keeps SQLite from merging the subquery into its parent, which would evaluate random() once for each mention.
const EACH_ROW_ONCE = '(SELECT * FROM hdbc_rows LIMIT -1 OFFSET 0)';

export async function planFor(connection: Connection, sql: Sql): Promise<Plan> {
  const text = strictNames(sql);
  const returning = sql.kind === 'write' ? splitReturning(sql.text) : undefined;
  if (!isQuery(sql) && returning === undefined) return { text };

  const version = hasStar(sql) ? await schemaVersion(connection) : undefined;
  const keys = positionNames(await widthOf(connection, text));
  const names = await columnNames(connection, returning?.asQuery(returning.items.join(', ')) ?? sql.text, keys.length);
  const exact = returning ? await exactWrite(connection, returning, keys) : exactQuery(sql.text, keys, version);
  return {
    text: strictNames({ ...sql, text: exact }),
    result: { columns: names.map((name) => ({ name })), keys },
    version,
  };
}

/** Reading sqlite_master also refreshes the connection's copy of the schema, which EXPLAIN trusts. */
export async function schemaVersion(connection: Connection): Promise<number> {
  const [row] = await connection.rows('SELECT * FROM pragma_schema_version, (SELECT count(*) FROM sqlite_master)');
  return Number(row.schema_version);
}

function exactQuery(query: string, keys: readonly string[], version: number | undefined): string {
  const list = keys.map((key) => `${exactSql(key)} AS ${key}`).join(', ');
  // A LIMIT of NULL is an error, so an outdated plan fails before its first row, without a call of its own.
  const guard = `LIMIT (SELECT -1 FROM pragma_schema_version WHERE schema_version = ${version})`;
  return `${byPosition(query, keys)} SELECT ${list} FROM ${EACH_ROW_ONCE} ${version === undefined ? '' : guard}`;
}

async function exactWrite(connection: Connection, returning: Returning, keys: readonly string[]): Promise<string> {
  const { before, items, after, asQuery } = returning;
  const star = items.includes('*')
    ? await columnNames(connection, asQuery('*'), await widthOf(connection, asQuery('*')))
    : [];
  const list = items
    .flatMap((item) => (item === '*' ? star.map(backticked) : item))
    .map((item, index) => `${exactItem(item)} AS ${keys[index]}`);
  return `${before} ${list.join(', ')} ${after}`;
}

function exactItem(item: string): string {
  const [{ type }, more] = tokensOf(item);
  if (more === undefined && (type === 'word' || type === 'name')) return exactSql(item);
  return `(${byPosition(`SELECT ${item}`, ['hdbc_value'])} SELECT ${exactSql('hdbc_value')} FROM ${EACH_ROW_ONCE})`;
}
