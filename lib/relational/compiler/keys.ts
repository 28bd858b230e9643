import type { ComparisonKeys } from '../../../types';
import type { SortTerm } from '../nodes/expr-node';
import { kindOf, type ValueType } from '../nodes/value-type';
import type { Compilation } from './compilation';

export function keysFor(type: ValueType, unit: Compilation): ComparisonKeys {
  const kind = kindOf(type);
  return kind === undefined ? {} : unit.queries.comparisonKeys(kind);
}

/** What to group or partition by in place of a value. */
export const equalityKey = (sql: string, type: ValueType, unit: Compilation): string =>
  keysFor(type, unit).equality?.(sql) ?? sql;

/** Whether the database's own DISTINCT would tell apart values that are equal, such as 1.5 and 1.50 in text. */
export function needsKey(type: ValueType, unit: Compilation): boolean {
  const { equality, collation } = keysFor(type, unit);
  return equality !== undefined && !collation;
}

/** What to select of a value after grouping by its equality key. */
export function groupValue(sql: string, type: ValueType, unit: Compilation): string {
  return needsKey(type, unit) ? unit.queries.anyValue(sql) : equalityKey(sql, type, unit);
}

export function sortKey(sql: string, { node: { type }, descending, nullsFirst }: SortTerm, unit: Compilation): string {
  const key = (keysFor(type, unit).order?.(sql) ?? sql) + (descending ? ' DESC' : '');
  if (!type.nullable) return key;
  if (unit.queries.nullsOrdering) return `${key} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
  return `${sql} IS NULL${nullsFirst ? ' DESC' : ''}, ${key}`;
}
