import { fromSql, t } from '../../../lib/convert';
import type { RunQuery, SqlColDesc, TableName } from '../../../types';
import { describeType } from './describe-type';

// A bare name reaches the temporary schema first, and then the others in the order in which they were attached.
// Shadow tables hold the insides of virtual ones.
const TABLES = `SELECT t.schema, t.name,
    row_number() OVER (PARTITION BY lower(t.name) ORDER BY d.name <> 'temp', d.seq) = 1
  FROM pragma_table_list t JOIN pragma_database_list d ON d.name = t.schema
  WHERE t.type <> 'shadow' AND substr(t.name, 1, 7) <> 'sqlite_' ORDER BY t.name, d.seq`;

// A primary key may hold NULL unless it is the rowid, which is the one without an index. A hidden of 1 marks a virtual
// table's argument.
const COLUMNS = `SELECT name, type,
    "notnull" OR (pk = 1 AND NOT EXISTS (SELECT 1 FROM pragma_index_list(?, ?) WHERE origin = 'pk'))
  FROM pragma_table_xinfo(?, ?) WHERE hidden <> 1 ORDER BY cid`;

export async function listTables(query: RunQuery): Promise<TableName[]> {
  return (await query(TABLES)).map(([schema, name, visible]) => ({
    schema: fromSql(schema, t.string),
    name: fromSql(name, t.string),
    visible: fromSql(visible, t.int) === 1,
  }));
}

export async function describeTable(query: RunQuery, table: TableName): Promise<[string, SqlColDesc][]> {
  const key = [table.name, table.schema ?? 'main'];
  return (await query(COLUMNS, [...key, ...key])).map(([name, type, required]) => [
    fromSql(name, t.string),
    { ...describeType(fromSql(type, t.string)), colNullable: fromSql(required, t.int) === 0 },
  ]);
}
