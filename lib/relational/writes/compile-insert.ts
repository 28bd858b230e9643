import type { QueryDialect } from '../../../types';
import { misuse } from '../../connection';
import type { ColumnInfo, TableInfo } from '../../schema';
import type { Compilation } from '../compiler/compilation';
import { compileExpr } from '../compiler/compile-expr';
import { compileQuery } from '../compiler/compile-query';
import type { Compiled } from '../compiler/plan';
import { rootScope } from '../compiler/root-scope';
import type { Scope } from '../compiler/scope';
import { valueNode } from '../expressions/operands';
import { sqlExpr } from '../expressions/sql-expr';
import type { ExprNode } from '../nodes/expr-node';
import { Projection } from '../nodes/projection';
import type { SelectNode } from '../nodes/query-node';
import { typeOf } from '../nodes/value-type';
import type { Assignments } from './assignments';
import { compileAssignments, compileReturning, compileStored, targetScope } from './compile-write';
import { fieldLabel, fieldParameter, presenceIn, type Returned, type Target, writableColumns } from './target';

/** Where the rows of an insert come from: its parameters, some assignments, or one assignment for each row of a query. */
export type InsertSource =
  | { readonly kind: 'params' }
  | { readonly kind: 'values'; readonly rows: readonly Assignments[] }
  | { readonly kind: 'query'; readonly query: SelectNode; readonly row: Assignments };

export interface InsertNode {
  readonly target: Target;
  readonly source: InsertSource;
  /** `given` overwrites the columns that the insert gives. */
  readonly conflict?: { readonly key: readonly ColumnInfo[]; readonly update: Assignments | 'given' };
  readonly returned?: Returned;
}

/** The columns of an insert that gives these: also those whose default is a value, which the library binds. */
export function storedColumns(table: TableInfo, given: readonly ColumnInfo[]): ColumnInfo[] {
  return writableColumns(table).filter((column) => {
    if (given.includes(column) || column.default?.kind === 'value') return true;
    if (column.nullable || column.generated || column.default) return false;
    throw misuse(
      `${fieldLabel(table, column)} is missing or undefined; give it a value, or a default in the definition`,
    );
  });
}

export function defaultValue(table: TableInfo, column: ColumnInfo): ExprNode | undefined {
  if (column.default?.kind !== 'value') return undefined;
  return valueNode(column.default.value, typeOf(column.converter), `the default of ${fieldLabel(table, column)}`);
}

export const omittedValue = (column: ColumnInfo, queries: QueryDialect): string | undefined =>
  queries.omittedValue?.[column.generated === 'identity' ? 'identity' : 'default'];

/** Stands for a column that other rows of the same VALUES give. */
function compileOmitted(table: TableInfo, column: ColumnInfo, scope: Scope): string {
  const { unit } = scope;
  const keyword = omittedValue(column, unit.queries);
  if (keyword) return keyword;
  if (column.default?.kind === 'sql') return compileExpr(sqlExpr(column.converter, column.default.sql) as never, scope);
  if (column.default === undefined) return 'NULL';
  return unit.refuse(
    'DEFAULT among VALUES',
    `give ${fieldLabel(table, column)} in all the rows or in none, or use bulkInsert`,
  );
}

function compileValues(node: InsertNode, rows: readonly Assignments[], unit: Compilation): Compiled {
  const { table } = node.target;
  const scope = rootScope(unit);
  rows.forEach((row) => storedColumns(table, [...row.keys()]));
  const given = table.columns.filter((column) => rows.some((row) => row.has(column)));
  const stored = storedColumns(table, given);
  const columns =
    stored.length === 0 && (rows.length > 1 || node.conflict) ? writableColumns(table).slice(0, 1) : stored;
  const tuples = rows.map((row) => {
    const values = columns.map((column) => {
      const value = row.get(column) ?? defaultValue(table, column);
      return value ? compileStored(value, scope) : compileOmitted(table, column, scope);
    });
    return `(${values.join(', ')})`;
  });
  return compileInsertOf(node, columns, given, `VALUES ${tuples.join(', ')}`, unit);
}

function compileFromQuery(node: InsertNode, query: SelectNode, row: Assignments, unit: Compilation): Compiled {
  const { table } = node.target;
  const given = [...row.keys()];
  const columns = storedColumns(table, given);
  const projection = new Projection();
  for (const column of columns) projection.add(column.path, row.get(column) ?? defaultValue(table, column)!);
  const layout = { ...query.layout, columns: projection.columns };
  const rows = compileQuery(
    { ...query, layout, outputs: projection.outputs, selected: query.outputs },
    rootScope(unit),
  );
  // Without a WHERE, the ON of the conflict clause would be read as that of a join.
  const body = node.conflict ? `SELECT * FROM (${rows}) AS ${unit.alias('proposed')} WHERE 1 = 1` : rows;
  return compileInsertOf(node, columns, given, body, unit);
}

function compileConflict({ target, conflict }: InsertNode, given: readonly ColumnInfo[], unit: Compilation): string {
  if (!conflict) return '';
  const { key, update } = conflict;
  const { table } = target;
  const changed = given.filter((column) => !key.includes(column) && !table.primaryKey.includes(column));
  // With nothing to overwrite, the row is still updated, so that it is counted and returned.
  const overwrites =
    changed.length > 0
      ? changed.map((column) => [column, target.column(column, 1)] as const)
      : [[key[0], target.column(key[0])] as const];
  const upsert = unit.queries.upsert ?? unit.refuse('ON CONFLICT', 'update first, and insert if no row changed');
  const assignments = compileAssignments(update === 'given' ? new Map(overwrites) : update, target, unit);
  return ` ${upsert({ table: unit.id(table.name), key: key.map(({ name }) => unit.id(name)), assignments })}`;
}

/** The whole statement around the SQL of its rows. `given` is the part of `columns` that is not there by default. */
export function compileInsertOf(
  node: InsertNode,
  columns: readonly ColumnInfo[],
  given: readonly ColumnInfo[],
  rows: string,
  unit: Compilation,
): Compiled {
  const { target, conflict, returned } = node;
  const scope = targetScope(target, unit);
  const body =
    columns.length > 0 ? `(${columns.map(({ name }) => unit.id(name)).join(', ')}) ${rows}` : unit.queries.defaultRow;
  const { skippedRow } = unit.queries;
  const marks =
    conflict && skippedRow ? [conflict.update !== 'given' && conflict.update.size === 0 ? skippedRow : '0'] : [];
  const clauses = compileConflict(node, given, unit) + compileReturning(returned, scope, marks);
  return {
    sql: `INSERT INTO ${unit.tableName(target.table)} ${body}${clauses}`,
    layout: returned?.layout,
    marksSkipped: marks.length > 0,
  };
}

export function compileInsert(node: InsertNode, unit: Compilation): Compiled {
  const { source, target } = node;
  unit.reserve(target.table.name);
  if (source.kind === 'query') return compileFromQuery(node, source.query, source.row, unit);
  if (source.kind === 'values') return compileValues(node, source.rows, unit);
  const columns = writableColumns(target.table);
  const presence = unit.vary(presenceIn(columns), '1'.repeat(columns.length));
  const given = columns.filter((_, at) => presence[at] === '1');
  return compileValues(node, [new Map(given.map((column) => [column, fieldParameter(target.table, column)]))], unit);
}
