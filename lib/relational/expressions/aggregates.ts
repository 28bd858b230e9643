import { misuse } from '../../connection';
import { t } from '../../convert';
import { type AggregateCall, ExprNode } from '../nodes/expr-node';
import { checkOrdered, typeOf, type ValueType, widened, withNull } from '../nodes/value-type';
import { divide, type Numeric, numberOf, onSeconds } from './arithmetic';
import type { AnyExpr, Expr, TypeOf, UsesOf, Wide } from './expr';
import { conditionOf, expr, nodeOf } from './operands';

declare const phantom: unique symbol;

/** What `over` takes: a function of a window's rows, whose arguments depend on `Uses`. */
export interface WindowFunction<T, Uses> {
  readonly [phantom]: { readonly value: T; readonly uses: Uses };
}

/** A value computed from a group of rows or, inside `over`, from a window. */
export interface Aggregate<T, Uses = 'row'>
  extends Expr<T, 'aggregate' | Extract<Uses, object>>, WindowFunction<T, Uses> {}

const COUNT = typeOf(t.int);

const call = (name: Exclude<AggregateCall['name'], 'sql'>, type: ValueType, operands: ExprNode[]): ExprNode =>
  new ExprNode({ kind: 'aggregate', name }, type, operands);

/** The number of rows. */
export function count(): Aggregate<number, never>;
/** The number of rows in which the operand is not NULL. */
export function count<E extends AnyExpr>(operand: E): Aggregate<number, UsesOf<E>>;
export function count(...operands: unknown[]): unknown {
  return call(
    'count',
    COUNT,
    operands.slice(0, 1).map((each) => nodeOf(each, 'count')),
  );
}

/** The number of different values that are not NULL. */
export function countDistinct<E extends AnyExpr>(operand: E): Expr<number, 'aggregate' | Extract<UsesOf<E>, object>> {
  return expr(call('countDistinct', COUNT, [nodeOf(operand, 'countDistinct')]));
}

const total = (node: ExprNode): ExprNode =>
  onSeconds([node], ([each]) => call('sum', withNull(widened(each.type), true), [each]));

/** The total, which for integers and decimals is exact. NULL if there is no value. */
export function sum<E extends AnyExpr<Numeric | null>>(operand: E): Aggregate<Wide<TypeOf<E>> | null, UsesOf<E>> {
  return expr(total(numberOf(nodeOf(operand, 'sum'), 'sum')));
}

/** The total divided by the count, as a double. NULL if there is no value. */
export function avg<E extends AnyExpr<Numeric | null>>(operand: E): Aggregate<number | null, UsesOf<E>> {
  const node = numberOf(nodeOf(operand, 'avg'), 'avg');
  return expr(divide('/', [total(node), call('count', COUNT, [node])], 'avg'));
}

function extreme(name: 'MIN' | 'MAX', node: ExprNode, what: string): never {
  checkOrdered(node.type, what);
  return expr(call(name, withNull(node.type, true), [node]));
}

/** The least value, or NULL if there is none. */
export function min<E extends AnyExpr>(operand: E): Aggregate<TypeOf<E> | null, UsesOf<E>> {
  return extreme('MIN', nodeOf(operand, 'min'), 'min');
}

/** The greatest value, or NULL if there is none. */
export function max<E extends AnyExpr>(operand: E): Aggregate<TypeOf<E> | null, UsesOf<E>> {
  return extreme('MAX', nodeOf(operand, 'max'), 'max');
}

/** Whether a condition holds in all the rows where it is not NULL. NULL if there is no such row. */
export function every<E extends AnyExpr<boolean | null>>(condition: E): Aggregate<boolean | null, UsesOf<E>> {
  return extreme('MIN', conditionOf(condition, 'every'), 'every');
}

/** Whether a condition holds in at least one row. NULL if it is NULL in all. */
export function some<E extends AnyExpr<boolean | null>>(condition: E): Aggregate<boolean | null, UsesOf<E>> {
  return extreme('MAX', conditionOf(condition, 'some'), 'some');
}

/** Under rollup, cube or grouping sets: whether this row is a total over all the values of a key. */
export function grouping(key: Expr<unknown, never>): Expr<boolean, never> {
  const { op } = nodeOf(key, 'grouping');
  if (op.kind !== 'reference' || op.source !== 'key') throw misuse('grouping takes one of the keys of its query');
  return expr(new ExprNode({ ...op, source: 'grouping' }, typeOf(t.boolean)));
}
