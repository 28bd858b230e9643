import { anyNullable, ExprNode, standard } from '../nodes/expr-node';
import { withNull } from '../nodes/value-type';
import type { AnyExpr, Expr, NullOf, UsesOf } from './expr';
import { BOOLEAN, conditionOf, expr, nodeOf } from './operands';

/** SQLite refuses an expression 1,000 deep, and a plain chain is as deep as it is long. */
const CHAIN = 50;

export function connect(operator: 'AND' | 'OR', nodes: readonly ExprNode[]): ExprNode {
  if (nodes.length === 0) return standard([operator === 'AND' ? '(1 = 1)' : '(1 = 0)'], [], BOOLEAN);
  if (nodes.length === 1) return nodes[0];
  if (nodes.length > CHAIN) {
    const half = nodes.length >> 1;
    return connect(operator, [connect(operator, nodes.slice(0, half)), connect(operator, nodes.slice(half))]);
  }
  const pieces = ['(', ...nodes.slice(1).map(() => ` ${operator} `), ')'];
  return standard(pieces, nodes, withNull(BOOLEAN, anyNullable(nodes)));
}

export const negation = (node: ExprNode): ExprNode =>
  standard(['(NOT ', ')'], [node], withNull(BOOLEAN, node.type.nullable));

/** True when all the conditions are, so true of none. */
export function and<C extends AnyExpr<boolean | null>[]>(
  ...conditions: C
): Expr<boolean | NullOf<C[number]>, UsesOf<C[number]>> {
  return expr(
    connect(
      'AND',
      conditions.map((each) => conditionOf(each, 'and')),
    ),
  );
}

/** True when one of the conditions is, so false of none. */
export function or<C extends AnyExpr<boolean | null>[]>(
  ...conditions: C
): Expr<boolean | NullOf<C[number]>, UsesOf<C[number]>> {
  return expr(
    connect(
      'OR',
      conditions.map((each) => conditionOf(each, 'or')),
    ),
  );
}

/** The opposite of a condition. That of NULL is NULL. */
export function not<C extends AnyExpr<boolean | null>>(condition: C): Expr<boolean | NullOf<C>, UsesOf<C>> {
  return expr(negation(conditionOf(condition, 'not')));
}

const nullTest = (operand: unknown, what: string): ExprNode =>
  new ExprNode({ kind: 'isNull' }, BOOLEAN, [nodeOf(operand, what)]);

/** Whether a value is NULL. */
export function isNull<E extends AnyExpr>(operand: E): Expr<boolean, UsesOf<E>> {
  return expr(nullTest(operand, 'isNull'));
}

/** Whether a value is not NULL. */
export function isNotNull<E extends AnyExpr>(operand: E): Expr<boolean, UsesOf<E>> {
  return expr(negation(nullTest(operand, 'isNotNull')));
}
