import type { NumberFamily } from '../../../types';
import { misuse } from '../../connection';
import { t } from '../../convert';
import { anyNullable, ExprNode, type Operation, standard } from '../nodes/expr-node';
import {
  commonType,
  familyOf,
  isNumber,
  isWideInteger,
  kindOf,
  nameOf,
  typeOf,
  widened,
  withNull,
} from '../nodes/value-type';
import { castNode } from './cast';
import type { AnyExpr, Expr, NullOf, TypeOf, UsesOf, Wide } from './expr';
import { expr, naturalType, nodeOf, valueNode } from './operands';

type Operator = Extract<Operation, { kind: 'arithmetic' }>['operator'];

/** A number of any kind: decimals and durations are strings. */
export type Numeric = number | bigint | string;

type NumericOperand<T> = T | AnyExpr<T | null>;

type Widest<T> = [Extract<T, string>] extends [never]
  ? [Extract<T, bigint>] extends [never]
    ? number
    : bigint
  : string;

/** Dividing by zero gives NULL, and only a plain divisor is known not to be zero. */
type NullOfDivisor<R> = R extends AnyExpr ? null : never;

export function numberOf(node: ExprNode, what: string): ExprNode {
  const family = familyOf(node.type);
  if (isNumber(family) || family === 'diffTime') return node;
  throw misuse(`${what} needs a number, not ${nameOf(node.type)}; cast it`);
}

function operandsOf(values: readonly unknown[], what: string): ExprNode[] {
  const beside = values.find((each) => each instanceof ExprNode) as ExprNode | undefined;
  const textType = beside && kindOf(beside.type) === 'diffTime' ? beside.type : typeOf(t.decimal);
  return values.map((each) => {
    if (each instanceof ExprNode) return numberOf(each, what);
    return numberOf(valueNode(each, typeof each === 'string' ? textType : naturalType(each, what), what), what);
  });
}

/** Computes on durations as on their seconds. */
export function onSeconds(nodes: ExprNode[], compute: (nodes: ExprNode[]) => ExprNode): ExprNode {
  const duration = nodes.find((each) => kindOf(each.type) === 'diffTime');
  if (!duration) return compute(nodes);
  const seconds = nodes.map((each) => (kindOf(each.type) === 'diffTime' ? castNode(each, t.decimal) : each));
  return castNode(compute(seconds), duration.type.converter);
}

function operate(operator: Operator, operands: ExprNode[], what: string): ExprNode {
  const type = widened(commonType(operands[0].type, operands[1].type, what));
  const family = familyOf(type) as NumberFamily;
  if (family === 'double' && operands.some((each) => kindOf(each.type) === 'int64')) {
    throw misuse(`${what} cannot mix a bigint with a double; cast one of them`);
  }
  const unified = family === 'double' ? operands.map((each) => castNode(each, t.double)) : operands;
  return new ExprNode({ kind: 'arithmetic', operator, family }, withNull(type, anyNullable(operands)), unified);
}

/** Computes exactly, or fails: integers have 64 bits, and decimals keep all their digits. */
export type Calculator = <L extends NumericOperand<Numeric>, R extends NumericOperand<Numeric>>(
  left: L,
  right: R,
) => Expr<Widest<TypeOf<L | R>> | NullOf<L | R>, UsesOf<L | R>>;

const calculator =
  (operator: Operator, what: string): Calculator =>
  (left, right) =>
    expr(onSeconds(operandsOf([left, right], what), (nodes) => operate(operator, nodes, what)));

/** `+` */
export const add: Calculator = calculator('+', 'add');
/** `-` */
export const sub: Calculator = calculator('-', 'sub');
/** `*` */
export const mul: Calculator = calculator('*', 'mul');

/** A number with the other sign. */
export function negate<E extends AnyExpr<Numeric | null>>(operand: E): Expr<Wide<TypeOf<E>>, UsesOf<E>> {
  const operands = operandsOf([nodeOf(operand, 'negate'), -1], 'negate');
  return expr(onSeconds(operands, (nodes) => operate('*', nodes, 'negate')));
}

export function divide(operator: Operator, values: readonly unknown[], what: string): ExprNode {
  const given = operandsOf(values, what);
  const [left, right] = given.map((each) => {
    if (operator === '/') return castNode(each, t.double);
    if (familyOf(each.type) === 'integer') return each;
    if (isWideInteger(kindOf(each.type))) return castNode(each, t.int64);
    throw misuse(`${what} needs integers, not ${nameOf(each.type)}; use div, or cast it`);
  });
  if (values[1] instanceof ExprNode) {
    return operate(operator, [left, standard(['NULLIF(', ', 0)'], [right], withNull(right.type, true))], what);
  }
  if (Number(values[1]) === 0) throw misuse(`${what} was given a divisor of zero`);
  return operate(operator, [left, right], what);
}

/** Divides as JavaScript does, in doubles. Dividing by zero gives NULL. */
export function div<L extends NumericOperand<Numeric>, R extends NumericOperand<Numeric>>(
  left: L,
  right: R,
): Expr<number | NullOf<L> | NullOfDivisor<R>, UsesOf<L | R>> {
  return expr(divide('/', [left, right], 'div'));
}

/** Divides integers. Dividing by zero gives NULL. */
export type IntegerDivider = <L extends NumericOperand<number | bigint>, R extends NumericOperand<number | bigint>>(
  left: L,
  right: R,
) => Expr<Widest<TypeOf<L | R>> | NullOf<L> | NullOfDivisor<R>, UsesOf<L | R>>;

/** The quotient of two integers, cut towards zero. */
export const quot: IntegerDivider = (left, right) => expr(divide('quot', [left, right], 'quot'));

/** The remainder of `quot`, which has the sign of the left side. */
export const rem: IntegerDivider = (left, right) => expr(divide('rem', [left, right], 'rem'));
