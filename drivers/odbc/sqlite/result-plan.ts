import { type ResultColumn, sqliteDialect } from '../../index';
import type { Link } from '../link';
import type { OdbcColumn } from '../odbc-package';
import { describeColumn } from '../odbc-types';
import { joinTemplates, render, type StatementText, type Template } from '../statement-text';
import { asLongText, packedRow } from './packed-rows';

/** A statement rewritten to give packed rows. */
export interface ResultPlan {
  readonly columns: readonly ResultColumn[];
  readonly template: Template;
}

const positions = (count: number): string[] => Array.from({ length: count }, (_, at) => `c${at}`);

async function describe(link: Link, query: Template): Promise<readonly OdbcColumn[]> {
  const count = query.reduce((most: number, part) => (typeof part === 'number' ? Math.max(most, part + 1) : most), 0);
  const { text, params } = render([...query, ' LIMIT 0'], Array(count).fill({ sql: '?', value: null }));
  return (await link.query(text, params)).columns;
}

const resultColumn = (column: OdbcColumn): ResultColumn => ({
  name: column.name,
  description: { ...describeColumn(column), colSize: null, colDecDigits: null, colNullable: null },
});

/** The OFFSET keeps SQLite from merging the subquery, which would evaluate each of its columns several times. */
const source = (limit = '-1'): string => ` FROM (SELECT * FROM hdbc_rows LIMIT ${limit} OFFSET 0)`;

/** Being a query, this also makes SQLite load a schema that another connection has changed. */
async function schemaVersion(link: Link): Promise<number> {
  const [[version]] = await link.query(
    'SELECT schema_version, (SELECT 1 FROM sqlite_master) FROM pragma_schema_version',
  );
  return Number(version);
}

export async function planQuery(link: Link, text: StatementText, hasMath: boolean): Promise<ResultPlan> {
  // Once the columns behind a star may have changed, this limit makes the statement fail before its first row.
  const limit = text.hasStar
    ? `(SELECT iif(schema_version = ${await schemaVersion(link)}, -1, 'outdated') FROM pragma_schema_version)`
    : undefined;
  // VALUES takes no LIMIT. A query is not put in a subquery, which would rename columns that share a name.
  const query = text.slice(0, text.find(['LIMIT']));
  const columns = await describe(link, text.has('VALUES') ? ['SELECT * FROM (', ...query, ')'] : query);
  const names = positions(columns.length);
  const row = asLongText(`SELECT ${packedRow(names, hasMath)}`);
  const template = [
    `WITH hdbc_rows(${names.join()}) AS (`,
    ...text.slice(),
    `) SELECT ${row} AS packed${source(limit)}`,
  ];
  return { columns: columns.map(resultColumn), template };
}

export async function planReturning(link: Link, text: StatementText, hasMath: boolean): Promise<ResultPlan> {
  if (text.hasStar) await schemaVersion(link);
  const list = text.find(['RETURNING']) + 1;
  const end = text.find(['ORDER', 'LIMIT'], list);
  const items = text.items([list, end]);
  const columns = await describe(link, [
    ...text.slice(0, text.main),
    ' SELECT ',
    ...text.slice(list, end),
    ' FROM ',
    ...text.slice(...text.target),
  ]);

  const stars = items.filter((item) => text.isStar(item)).length;
  const starWidth = (columns.length - items.length + stars) / stars;
  let at = 0;
  const expanded = items.flatMap((item): Template[] => {
    const covered = columns.slice(at, (at += text.isStar(item) ? starWidth : 1));
    return text.isStar(item) ? covered.map(({ name }) => [sqliteDialect.quoteId(name)]) : [text.slice(...item)];
  });
  const names = positions(columns.length);
  const template = [
    // The driver keeps the rows only of a statement that starts as a query does.
    text.main === 0 ? 'WITH hdbc_unused AS (SELECT 1) ' : '',
    ...text.slice(0, list),
    ` (WITH hdbc_rows(${names.join()}) AS (SELECT `,
    ...joinTemplates(expanded, ', '),
    `) ${asLongText(`SELECT ${packedRow(names, hasMath)}${source()}`).slice(1)} `,
    ...text.slice(end),
  ];
  return { columns: columns.map(resultColumn), template };
}
