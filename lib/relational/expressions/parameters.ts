import { misuse } from '../../connection';
import { type ColumnType, fieldReader, type ValueOf } from '../../schema';
import { ExprNode } from '../nodes/expr-node';
import { typeOf } from '../nodes/value-type';
import type { Expr, Wide } from './expr';
import { converterFor, expr, naturalType, valueNode } from './operands';

/** A named parameter, whose value is given when the statement is run. */
export function param<Name extends string, C extends ColumnType<unknown>>(
  name: Name,
  type: C,
): Expr<ValueOf<C>, { [K in Name]: ValueOf<C> }> {
  if (typeof name !== 'string') throw misuse("param needs a name, as in param('id', t.int)");
  const op = { kind: 'parameter', label: `parameter "${name}"`, read: fieldReader([name]) } as const;
  return expr(new ExprNode(op, typeOf(converterFor(type, 'param'))));
}

/** A constant, which is bound. Beside another expression a plain value will do, and takes that one's converter. */
export function value<T extends string | number | bigint | boolean | Date | Uint8Array>(
  constant: T,
): Expr<Wide<T>, never>;
/** A constant, which is bound through the given converter. */
export function value<C extends ColumnType<unknown>>(constant: NoInfer<ValueOf<C>>, type: C): Expr<ValueOf<C>, never>;
export function value(constant: unknown, type?: ColumnType<unknown>): Expr {
  const valueType = type === undefined ? naturalType(constant, 'value') : typeOf(converterFor(type, 'value'));
  const node = valueNode(constant, valueType, 'value');
  return expr(new ExprNode(node.op, valueType));
}
