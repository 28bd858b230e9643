import type { CatalogColumn, CatalogKeyPart, CatalogQuery, Storage } from '../../../types';
import { readTypes } from './catalog-types';

// A partition is reached through its parent, and an extension's tables are its own affair.
const TABLES = `WITH tables AS (
  SELECT c.oid, CASE WHEN NOT pg_table_is_visible(c.oid) THEN n.nspname::text END AS schema,
    c.relname::text AS name, c.relkind IN ('v', 'm') AS is_view
  FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'f', 'v', 'm') AND NOT c.relispartition
    AND left(n.nspname, 3) <> 'pg_' AND n.nspname <> 'information_schema'
    AND NOT EXISTS (SELECT 1 FROM pg_catalog.pg_depend
      WHERE classid = 'pg_catalog.pg_class'::regclass AND objid = c.oid AND deptype = 'e'))`;

const COLUMNS = `${TABLES}
  SELECT t.schema, t.name, t.is_view::text, a.attname::text, format_type(a.atttypid, a.atttypmod), a.atttypid::text,
    a.attndims::text, a.attnotnull::text, a.atthasdef::text,
    CASE WHEN a.attgenerated <> '' OR a.attidentity = 'a' THEN 'always'
      WHEN a.attidentity = 'd' OR left(pg_get_expr(d.adbin, d.adrelid), 8) = 'nextval(' THEN 'identity' END
  FROM tables t JOIN pg_catalog.pg_attribute a ON a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped
  LEFT JOIN pg_catalog.pg_attrdef d ON d.adrelid = t.oid AND d.adnum = a.attnum
  ORDER BY t.oid, a.attnum`;

// Indexes rather than constraints, since a unique index needs no constraint. INCLUDE columns follow the key's.
const KEYS = `${TABLES}
  SELECT t.schema, t.name, CASE WHEN i.indisprimary THEN 'primary' ELSE 'unique' END, i.indexrelid::text,
    a.attname::text, NULL, NULL, NULL, NULL, k.place::int
  FROM tables t JOIN pg_catalog.pg_index i ON i.indrelid = t.oid
  CROSS JOIN unnest(i.indkey::int2[]) WITH ORDINALITY AS k(attnum, place)
  JOIN pg_catalog.pg_attribute a ON a.attrelid = t.oid AND a.attnum = k.attnum
  WHERE i.indisunique AND i.indisvalid AND i.indpred IS NULL AND i.indexprs IS NULL AND k.place <= i.indnkeyatts
  UNION ALL
  SELECT t.schema, t.name, 'foreign', c.oid::text, a.attname::text, p.schema, p.name, b.attname::text,
    CASE c.confdeltype WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'd' THEN 'SET DEFAULT'
      WHEN 'r' THEN 'RESTRICT' ELSE 'NO ACTION' END, k.place::int
  FROM tables t JOIN pg_catalog.pg_constraint c ON c.conrelid = t.oid AND c.contype = 'f'
  JOIN tables p ON p.oid = c.confrelid
  CROSS JOIN unnest(c.conkey, c.confkey) WITH ORDINALITY AS k(attnum, target, place)
  JOIN pg_catalog.pg_attribute a ON a.attrelid = t.oid AND a.attnum = k.attnum
  JOIN pg_catalog.pg_attribute b ON b.attrelid = p.oid AND b.attnum = k.target
  ORDER BY 10`;

/** `int[][]` is the type `int[]`: only the column remembers the dimensions that it was declared with. */
function nest(storage: Storage | undefined, dimensions: number): Storage | undefined {
  return dimensions > 1 ? { kind: 'array', element: nest(storage, dimensions - 1) } : storage;
}

export async function readColumns(query: CatalogQuery): Promise<CatalogColumn[]> {
  const typeOf = await readTypes(query);
  const rows = await query(COLUMNS);
  return rows.map(([schema, table, view, name, typeName, oid, dimensions, required, hasDefault, generated]) => {
    const type = typeOf(oid!);
    return {
      schema,
      table: table!,
      view: view === 'true',
      name: name!,
      typeName: typeName!,
      storage: nest(type.storage, Number(dimensions)),
      // An outer join gives NULLs even in a domain that forbids them.
      nullable: view === 'true' || !(required === 'true' || type.required),
      hasDefault: hasDefault === 'true' || type.hasDefault,
      generated: (generated as 'identity' | 'always' | null) ?? false,
    };
  });
}

export async function readKeys(query: CatalogQuery): Promise<CatalogKeyPart[]> {
  return (await query(KEYS)).map(([schema, table, kind, key, column, otherSchema, otherTable, other, onDelete]) => ({
    schema,
    table: table!,
    kind: kind as CatalogKeyPart['kind'],
    key: key!,
    column: column!,
    target: otherTable ? { schema: otherSchema, table: otherTable, column: other!, onDelete: onDelete! } : undefined,
  }));
}
