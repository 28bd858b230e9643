import { misuse } from '../../connection';
import type { Flat, InsertOf, KeyRecordOf, Table } from '../../schema';
import type { Compilation } from '../compiler/compilation';
import { type Compiled, Runnable } from '../compiler/runnable';
import type { Expr } from '../expressions/expr';
import { conditionOf } from '../expressions/operands';
import type { ExprNode } from '../nodes/expr-node';
import type { RowUses } from '../queries/from';
import type { ColumnsOf, RowFor, Selection, SelectionUses } from '../queries/selection';
import { type Assignments, assignmentsOf, type AssignmentUses, type ChangesOf, type KnownFields } from './assignments';
import { compileAssignments, compileReturning, compileWhere, targetScope } from './compile-write';
import { Returning, type With } from './returning';
import {
  fieldParameter,
  keyColumns,
  keyConditions,
  presenceIn,
  type Returned,
  Target,
  writableColumns,
} from './target';

interface UpdateNode {
  readonly target: Target;
  readonly assignments: (unit: Compilation) => Assignments;
  readonly where: readonly ExprNode[];
}

function compileUpdate({ target, assignments, where }: UpdateNode, unit: Compilation, returned?: Returned): Compiled {
  if (returned && !unit.queries.updateReturning) {
    unit.refuse('RETURNING on an update', 'select the rows afterwards, in the same transaction');
  }
  const scope = targetScope(target, unit);
  const set = compileAssignments(assignments(unit), target, unit).join(', ');
  const filter = compileWhere(where, scope);
  const snapshot = unit.subqueries > 0 && unit.queries.snapshotUpdate ? ` ${unit.queries.snapshotUpdate}` : '';
  const sql = `UPDATE ${unit.tableName(target.table)} SET ${set}${snapshot}${filter}${compileReturning(returned, scope)}`;
  return { sql, layout: returned?.layout };
}

/** An update. Without `where`, it changes every row. */
export class Update<T extends Table, Params = object> extends Runnable<'update', never, Params> {
  /** @internal */
  constructor(private readonly node: UpdateNode) {
    super('update');
  }

  /** Changes only the rows for which a condition is true, as well as those given before. */
  where<U extends RowUses = never>(
    condition: (row: ColumnsOf<T>) => Expr<boolean | null, U>,
  ): Update<T, With<Params, U>> {
    const { target, where } = this.node;
    return new Update({ ...this.node, where: [...where, conditionOf(condition(target.row()), 'where')] });
  }

  /** Gives something of each row as it is afterwards. */
  returning<S extends Selection>(
    selection: (row: ColumnsOf<T>) => S,
  ): Returning<RowFor<S>, With<Params, SelectionUses<S>>> {
    const returned = this.node.target.returning(selection);
    return new Returning((unit) => compileUpdate(this.node, unit, returned));
  }

  /** @internal */
  compile(unit: Compilation): Compiled {
    return compileUpdate(this.node, unit);
  }
}

/** An update that has yet to say what it changes. */
export interface UpdateStart<T extends Table> {
  /** Gives fields new values, which may be computed from the row as it was. A field that is undefined stays as it is. */
  set<const A extends ChangesOf<T>>(
    changes: (row: ColumnsOf<T>) => A & KnownFields<T, A>,
  ): Update<T, With<object, AssignmentUses<T, A>>>;
}

/** Starts an update of a table. */
export function update<T extends Table>(table: T): UpdateStart<T> {
  const target = new Target(table, 'update');
  return {
    set(changes) {
      if (typeof changes !== 'function') throw misuse('set takes a function, as in set((row) => ({ name: … }))');
      const assignments = assignmentsOf(target.table, changes(target.row()), 'set');
      if (assignments.size === 0) throw misuse('set needs at least one field that is not undefined');
      return new Update({ target, assignments: () => assignments, where: [] });
    },
  };
}

/** Updates the row with a primary key. Its parameters are the key's fields, and the fields to change. */
export function updateByKey<T extends Table>(table: T): Update<T, Flat<KeyRecordOf<T> & Partial<InsertOf<T>>>> {
  const target = new Target(table, 'updateByKey');
  const key = keyColumns(target.table, undefined, 'updateByKey');
  const others = writableColumns(target.table).filter((column) => !key.includes(column));
  const presenceOf = presenceIn(others);
  const assignments = (unit: Compilation): Assignments => {
    const presence = unit.vary(presenceOf, '1'.repeat(others.length));
    const given = others.filter((_, at) => presence[at] === '1');
    // With nothing to change, the statement still tells whether the row is there.
    if (given.length === 0) return new Map([[key[0], target.column(key[0])]]);
    return new Map(given.map((column) => [column, fieldParameter(target.table, column)]));
  };
  return new Update({
    target,
    assignments,
    where: keyConditions(target.table, key, (column) => target.column(column)),
  });
}
