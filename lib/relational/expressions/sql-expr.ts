import type { SqlFragment, SqlParam } from '../../../types';
import { misuse } from '../../connection';
import { toSql } from '../../convert';
import type { ColumnType, ValueOf } from '../../schema';
import { isSqlFragment, sql } from '../../sql';
import { ExprNode } from '../nodes/expr-node';
import { originOf } from '../nodes/references';
import { typeOf, type ValueType } from '../nodes/value-type';
import type { Aggregate } from './aggregates';
import type { Expr, UsesOf } from './expr';
import { converterFor, nodeOf, valueNode } from './operands';

/** Plain values in SQL of one's own are bound as they are in `sql`: by their runtime type, and without a cast. */
const UNTYPED: ValueType = typeOf({ toSql: (value) => toSql(value as never), fromSql: (value) => value }, true);

function escape(what: 'sqlExpr' | 'sqlAggregate', type: ColumnType<unknown>, given: SqlFragment | undefined): unknown {
  const valueType = typeOf(converterFor(type, what));
  const build = (fragment: SqlFragment): ExprNode => {
    if (!isSqlFragment(fragment)) throw misuse(`${what} takes a sql\`…\` template, not a string`);
    const operands = fragment.params.map((each) =>
      each instanceof ExprNode || originOf(each) ? nodeOf(each, what) : valueNode(each, UNTYPED, what),
    );
    const op =
      what === 'sqlExpr'
        ? ({ kind: 'sql', fragment } as const)
        : ({ kind: 'aggregate', name: 'sql', fragment } as const);
    return new ExprNode(op, valueType, operands);
  };
  if (given !== undefined) return build(given);
  return (strings: TemplateStringsArray, ...values: SqlParam[]): ExprNode => build(sql(strings, ...values));
}

/**
 * SQL of one's own, whose values `type` decodes. Expressions and plain values may be interpolated. As a template tag,
 * ``sqlExpr(t.int)`…` ``, it also passes the named parameters of those expressions on to the query's type.
 */
export function sqlExpr<C extends ColumnType<unknown>>(type: C, fragment: SqlFragment): Expr<ValueOf<C>, never>;
/** `sqlExpr` as a template tag, which passes on the named parameters of its expressions. */
export function sqlExpr<C extends ColumnType<unknown>>(
  type: C,
): <Values extends SqlParam[]>(
  strings: TemplateStringsArray,
  ...values: Values
) => Expr<ValueOf<C>, UsesOf<Values[number]>>;
export function sqlExpr(type: ColumnType<unknown>, fragment?: SqlFragment): unknown {
  return escape('sqlExpr', type, fragment);
}

/** As `sqlExpr`, for one call of an aggregate function. */
export function sqlAggregate<C extends ColumnType<unknown>>(
  type: C,
  fragment: SqlFragment,
): Aggregate<ValueOf<C>, never>;
/** `sqlAggregate` as a template tag. */
export function sqlAggregate<C extends ColumnType<unknown>>(
  type: C,
): <Values extends SqlParam[]>(
  strings: TemplateStringsArray,
  ...values: Values
) => Aggregate<ValueOf<C>, UsesOf<Values[number]>>;
export function sqlAggregate(type: ColumnType<unknown>, fragment?: SqlFragment): unknown {
  return escape('sqlAggregate', type, fragment);
}
