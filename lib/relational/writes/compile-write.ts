import type { Compilation } from '../compiler/compilation';
import { clause } from '../compiler/compile-aggregate';
import { compileExpr } from '../compiler/compile-expr';
import { barePlaceholder, isBound } from '../compiler/compile-parameter';
import { selectList } from '../compiler/compile-select';
import { rootScope } from '../compiler/root-scope';
import type { Scope } from '../compiler/scope';
import type { ColumnInfo } from '../../schema';
import { type ExprNode, standard } from '../nodes/expr-node';
import type { Assignments } from './assignments';
import type { Returned, Target } from './target';

/** The scope of a write. Its table goes by its own name, as not every database takes an alias there. */
export function targetScope(
  { table, binder }: Target,
  unit: Compilation,
  onRead?: (column: ColumnInfo) => void,
): Scope {
  unit.reserve(table.name);
  const name = unit.id(table.name);
  const parent = rootScope(unit);
  return {
    ...parent,
    parent,
    binders: [binder],
    resolve({ source, index }) {
      const column = table.columns[index];
      if (source === 1) return unit.queries.excluded(name, unit.id(column.name));
      onRead?.(column);
      return `${name}.${unit.id(column.name)}`;
    },
  };
}

/** A value to store. A placeholder is left bare, to take the type of its column. */
export const compileStored = (node: ExprNode, scope: Scope): string =>
  isBound(node) ? barePlaceholder(node, scope.unit) : compileExpr(node, scope);

export const compileWhere = (conditions: readonly ExprNode[], scope: Scope): string =>
  clause(
    'WHERE',
    conditions.map((each) => compileExpr(each, scope)),
    ' AND ',
  );

export function compileReturning(returning: Returned | undefined, scope: Scope, extra: readonly string[] = []): string {
  const values = returning?.outputs.map((each) => compileExpr(each, scope));
  return clause('RETURNING', [...(values ? [selectList(values, returning!.layout, scope.unit)] : []), ...extra]);
}

/** A CASE of placeholders would be text, which an enum column may not take. A branch never taken gives it the type. */
function typedAs(column: ColumnInfo, node: ExprNode, target: Target): ExprNode {
  const { op, operands, type } = node;
  if (!column.converter.storage?.members || op.kind !== 'standard' || op.pieces[0] !== 'CASE WHEN ') return node;
  return standard(
    ['CASE WHEN 1 = 0 THEN ', ' WHEN ', ...op.pieces.slice(1)],
    [target.column(column), ...operands],
    type,
  );
}

/** `column = value` for each assignment, in an order in which each sees the row as it was. */
export function compileAssignments(assignments: Assignments, target: Target, unit: Compilation): string[] {
  const pending = Array.from(assignments, ([column, node]) => {
    const reads = new Set<ColumnInfo>();
    const value = compileStored(
      typedAs(column, node, target),
      targetScope(target, unit, (read) => reads.add(read)),
    );
    return { column, reads, sql: `${unit.id(column.name)} = ${value}` };
  });
  if (!unit.queries.sequentialAssignment) return pending.map(({ sql }) => sql);

  const ordered: string[] = [];
  while (pending.length > 0) {
    const next = pending.findIndex((each) => pending.every((other) => other === each || !other.reads.has(each.column)));
    if (next < 0) {
      const names = pending.map(({ column }) => `"${column.path.join('.')}"`).join(', ');
      unit.refuse(
        `simultaneous assignment, which ${names} need as they read each other`,
        'read the row first, and set values',
      );
    }
    ordered.push(pending.splice(next, 1)[0].sql);
  }
  return ordered;
}
