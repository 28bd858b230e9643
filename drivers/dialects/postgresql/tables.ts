import type { RunQuery, SqlColDesc, TableName } from '../../../types';
import { fromSql, t } from '../../../lib/convert';
import { describeType } from './describe-type';

export async function listTables(query: RunQuery): Promise<TableName[]> {
  const rows = await query(
    `SELECT n.nspname::text AS schema_name, c.relname::text AS table_name, pg_catalog.pg_table_is_visible(c.oid)::int AS visible
     FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
     WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname NOT IN ('pg_catalog', 'information_schema')
       AND NOT pg_catalog.pg_is_other_temp_schema(n.oid) AND pg_catalog.has_schema_privilege(n.oid, 'USAGE')
     ORDER BY 3 DESC, n.nspname, c.relname`,
  );
  return rows.map(([schema, name, visible]) => ({
    schema: fromSql(schema, t.string),
    name: fromSql(name, t.string),
    // A table dropped since the query began is neither.
    visible: fromSql(visible, t.nullable(t.boolean)) ?? false,
  }));
}

/** A column of a domain is described as the type under it. */
export async function describeTable(query: RunQuery, table: TableName): Promise<[string, SqlColDesc][]> {
  const rows = await query(
    `WITH RECURSIVE col (num, name, type, modifier, required) AS (
       SELECT a.attnum, a.attname, a.atttypid, a.atttypmod, a.attnotnull
       FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_class c ON c.oid = a.attrelid
         JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
       WHERE n.nspname = CAST(? AS text) AND c.relname = CAST(? AS text) AND a.attnum > 0 AND NOT a.attisdropped
       UNION ALL
       SELECT num, name, d.typbasetype, d.typtypmod, required OR d.typnotnull
       FROM col JOIN pg_catalog.pg_type d ON d.oid = col.type AND d.typtype = 'd'
     )
     SELECT name::text AS column_name, b.typname::text AS type_name, modifier, required::int AS required
     FROM col JOIN pg_catalog.pg_type b ON b.oid = col.type AND b.typtype <> 'd' ORDER BY num`,
    [table.schema, table.name],
  );
  return rows.map(([name, type, modifier, required]) => [
    fromSql(name, t.string),
    { ...describeType(fromSql(type, t.string), fromSql(modifier, t.int)), colNullable: !fromSql(required, t.boolean) },
  ]);
}
