import type { Converter, SqlFragment } from '../../types';
import { misuse } from '../connection';
import type { ColumnOptions, ReferenceAction } from './column';
import type { Table } from './table';

/** One column of a defined table. */
export interface ColumnInfo {
  /** The name in the database, with the prefixes of the records that it is embedded in. */
  readonly name: string;
  /** The fields that lead from a row to the value: more than one in an embedded record. */
  readonly path: readonly string[];
  /** Takes null if the column does. For a registered class it is looked up on first use. */
  readonly converter: Converter<unknown>;
  readonly nullable: boolean;
  /** `identity`: numbered unless a value is given. `always`: never written. */
  readonly generated: false | 'identity' | 'always';
  /** The expression of a computed column, if the definition gives it. */
  readonly expression?: SqlFragment;
  /** A `value` is bound by inserts that leave the column out. The other two are the database's work. */
  readonly default?:
    | { readonly kind: 'value'; readonly value: unknown }
    | { readonly kind: 'sql'; readonly sql: SqlFragment }
    | { readonly kind: 'unknown' };
  readonly sqlType: ColumnOptions['sqlType'];
}

/** The fields of a row or of an embedded record, in order. */
export type FieldTree = ReadonlyMap<string, ColumnInfo | FieldTree>;

/** A foreign key. */
export interface ReferenceInfo {
  readonly columns: readonly ColumnInfo[];
  readonly table: TableInfo;
  readonly targetColumns: readonly ColumnInfo[];
  readonly onDelete?: ReferenceAction;
}

/** All that a definition says. The table that `defineTable` returns is this object, behind an opaque type. */
export interface TableInfo {
  readonly name: string;
  readonly schema: string | null;
  readonly view: boolean;
  readonly fields: FieldTree;
  /** In the order of the fields, with embedded records flattened. */
  readonly columns: readonly ColumnInfo[];
  /** Empty if the table has none. */
  readonly primaryKey: readonly ColumnInfo[];
  /** The unique keys besides the primary key. */
  readonly uniqueKeys: readonly (readonly ColumnInfo[])[];
  /** Resolved on first use, when the tables that they name exist. */
  readonly references: readonly ReferenceInfo[];
}

const defined = new WeakSet<object>();

export function asTable(info: TableInfo): Table {
  defined.add(info);
  return info as never;
}

export function isTable(value: unknown): value is Table {
  return defined.has(value as object);
}

export function tableInfo(table: Table): TableInfo {
  if (!isTable(table)) throw misuse('expected a table made by defineTable');
  return table as never;
}

export function isColumnInfo(field: ColumnInfo | FieldTree): field is ColumnInfo {
  return !(field instanceof Map);
}

/** The columns of the named top-level fields. `purpose` says, in an error, what named them. */
export function columnsNamed(
  table: Pick<TableInfo, 'name' | 'fields'>,
  names: readonly string[],
  purpose: string,
): ColumnInfo[] {
  if (!Array.isArray(names) || names.length === 0) {
    throw misuse(`table "${table.name}": ${purpose} must be a list of one or more fields`);
  }
  return names.map((name) => {
    const field = table.fields.get(name);
    if (field && isColumnInfo(field)) return field;
    const known = [...table.fields].filter(([, each]) => isColumnInfo(each)).map(([key]) => key);
    throw misuse(`table "${table.name}": ${purpose} names "${name}", which is not one of ${known.join(', ')}`);
  });
}

/** Reads a path of fields, or gives undefined. What every object inherits, such as `constructor`, is no value. */
export function fieldReader([key, ...rest]: readonly string[]): (row: object) => unknown {
  const read: (row: object) => unknown =
    key in Object.prototype
      ? (row) => (Object.hasOwn(row, key) ? (row as Record<string, unknown>)[key] : undefined)
      : (row) => (row as Record<string, unknown>)[key];
  if (rest.length === 0) return read;
  const readRest = fieldReader(rest);
  return (row) => {
    const record = read(row);
    return typeof record === 'object' && record !== null ? readRest(record) : undefined;
  };
}

/** The value of a column in a row, or undefined. */
export function valueAt(row: unknown, column: ColumnInfo): unknown {
  return typeof row === 'object' && row !== null ? fieldReader(column.path)(row) : undefined;
}
