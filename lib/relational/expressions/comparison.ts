import { misuse } from '../../connection';
import { anyNullable, type Comparison, ExprNode } from '../nodes/expr-node';
import { checkOrdered, commonType, kindOf, nameOf, typeOf, type ValueType, withNull } from '../nodes/value-type';
import type { AnyExpr, Expr, NullOf, Operand, TypeOf, UsesOf, Wide } from './expr';
import { connect, negation } from './logic';
import { BOOLEAN, expr, nodeOf, operandOf } from './operands';

/** The type as which two others are compared. */
export function comparedAs(left: ValueType, right: ValueType, what: string): ValueType {
  const type = commonType(left, right, what);
  if (kindOf(type) === 'json') throw misuse(`${what}: the databases disagree on when JSON is equal; use sqlExpr`);
  return type;
}

export function compare(operator: Comparison, left: unknown, right: unknown, what: string): ExprNode {
  const first = nodeOf(left, what);
  const operands = [first, operandOf(right, first.type, what)];
  const as = comparedAs(first.type, operands[1].type, what);
  if (operator !== '=' && operator !== '<>') checkOrdered(as, what);
  return new ExprNode({ kind: 'compare', operator, as }, withNull(BOOLEAN, as.nullable), operands);
}

/** Compares an expression with another of its type, or with a plain value. */
export type Comparer = <L extends AnyExpr, const R extends Operand<TypeOf<L>>>(
  left: L,
  right: R,
) => Expr<boolean | NullOf<L | R>, UsesOf<L | R>>;

const comparer =
  (operator: Comparison, what: string): Comparer =>
  (left, right) =>
    expr(compare(operator, left, right, what));

/** `=` */
export const eq: Comparer = comparer('=', 'eq');
/** `<>` */
export const ne: Comparer = comparer('<>', 'ne');
/** `<` */
export const lt: Comparer = comparer('<', 'lt');
/** `<=` */
export const lte: Comparer = comparer('<=', 'lte');
/** `>` */
export const gt: Comparer = comparer('>', 'gt');
/** `>=` */
export const gte: Comparer = comparer('>=', 'gte');

/** Whether a value is within two bounds, both included. */
export function between<E extends AnyExpr, const Low extends Operand<TypeOf<E>>, const High extends Operand<TypeOf<E>>>(
  operand: E,
  low: Low,
  high: High,
): Expr<boolean | NullOf<E | Low | High>, UsesOf<E | Low | High>> {
  return expr(connect('AND', [compare('>=', operand, low, 'between'), compare('<=', operand, high, 'between')]));
}

function membership(operand: unknown, list: unknown, what: string): ExprNode {
  const node = nodeOf(operand, what);
  if (Array.isArray(list)) {
    const items = Array.from(list, (item) => operandOf(item, node.type, what));
    if (items.length === 0) return connect('OR', []);
    const as = items.reduce((type, item) => comparedAs(type, item.type, what), node.type);
    return new ExprNode({ kind: 'inList', as }, withNull(BOOLEAN, anyNullable([node, ...items])), [node, ...items]);
  }
  if (list === undefined) nodeOf(list, what);
  const storage = list instanceof ExprNode && list.op.kind === 'parameter' ? list.type.converter.storage : undefined;
  if (!storage?.element || storage.nullable || storage.element.nullable) {
    throw misuse(`${what} takes an array, or a parameter without nulls such as param('ids', t.array(t.int))`);
  }
  const { converter } = (list as ExprNode).type;
  const name = nameOf(typeOf(converter)).replace(/^t\.array\((.*)\)$/, '$1');
  const as = comparedAs(node.type, typeOf({ ...converter, name, storage: storage.element }, false), what);
  return new ExprNode({ kind: 'inArray', as }, withNull(BOOLEAN, node.type.nullable), [node, list as ExprNode]);
}

type List<T> = readonly Operand<T>[] | AnyExpr<readonly NonNullable<Wide<T>>[]>;

type ItemOf<L> = L extends readonly (infer Item)[] ? Item : L;

/** Tests a value against an array of values or expressions, or against a parameter that is an array. */
export type ListTest = <E extends AnyExpr, const L extends List<TypeOf<E>>>(
  operand: E,
  list: L,
) => Expr<boolean | NullOf<E | ItemOf<L>>, UsesOf<E | ItemOf<L>>>;

/** `IN`. False for an empty list. */
export const inList: ListTest = (operand, list) => expr(membership(operand, list, 'inList'));

/** `NOT IN`. True for an empty list. */
export const notInList: ListTest = (operand, list) => expr(negation(membership(operand, list, 'notInList')));
