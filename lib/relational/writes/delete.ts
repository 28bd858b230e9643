import type { KeyRecordOf, Table } from '../../schema';
import type { Compilation } from '../compiler/compilation';
import { type Compiled, Runnable } from '../compiler/runnable';
import type { Expr } from '../expressions/expr';
import { conditionOf } from '../expressions/operands';
import type { ExprNode } from '../nodes/expr-node';
import type { RowUses } from '../queries/from';
import type { ColumnsOf, RowFor, Selection, SelectionUses } from '../queries/selection';
import { compileReturning, compileWhere, targetScope } from './compile-write';
import { Returning, type With } from './returning';
import { keyColumns, keyConditions, type Returned, Target } from './target';

/** A delete. Without `where`, it removes every row. */
export class Delete<T extends Table, Params = object> extends Runnable<'delete', never, Params> {
  /** @internal */
  constructor(
    private readonly target: Target,
    private readonly conditions: readonly ExprNode[],
  ) {
    super('delete');
  }

  /** Removes only the rows for which a condition is true, as well as those given before. */
  where<U extends RowUses = never>(
    condition: (row: ColumnsOf<T>) => Expr<boolean | null, U>,
  ): Delete<T, With<Params, U>> {
    return new Delete(this.target, [...this.conditions, conditionOf(condition(this.target.row()), 'where')]);
  }

  /** Gives something of each row that is removed. */
  returning<S extends Selection>(
    selection: (row: ColumnsOf<T>) => S,
  ): Returning<RowFor<S>, With<Params, SelectionUses<S>>> {
    const returned = this.target.returning(selection);
    return new Returning((unit) => this.compile(unit, returned));
  }

  /** @internal */
  compile(unit: Compilation, returned?: Returned): Compiled {
    const scope = targetScope(this.target, unit);
    const clauses = compileWhere(this.conditions, scope) + compileReturning(returned, scope);
    return { sql: `DELETE FROM ${unit.tableName(this.target.table)}${clauses}`, layout: returned?.layout };
  }
}

/** Starts a delete from a table. */
export function deleteFrom<T extends Table>(table: T): Delete<T> {
  return new Delete(new Target(table, 'deleteFrom'), []);
}

/** Deletes the row with a primary key. Its parameters are the key's fields. */
export function deleteByKey<T extends Table>(table: T): Delete<T, KeyRecordOf<T>> {
  const target = new Target(table, 'deleteByKey');
  const key = keyColumns(target.table, undefined, 'deleteByKey');
  return new Delete(
    target,
    keyConditions(target.table, key, (column) => target.column(column)),
  );
}
