import type { Converter } from '../../../types';
import { misuse } from '../../connection';
import { converterOf, isConverter, t } from '../../convert';
import type { ColumnType } from '../../schema';
import { locate } from '../../values';
import { ExprNode } from '../nodes/expr-node';
import { originOf } from '../nodes/references';
import {
  familyOf,
  isPlain,
  kindOf,
  nameOf,
  typeOf,
  type ValueType,
  widened,
  withNull,
  writerOf,
} from '../nodes/value-type';

export const BOOLEAN = typeOf(t.boolean);

/** Hands a node out under the type that the caller's signature promises. */
export const expr = (node: ExprNode): never => node as never;

export function converterFor(type: ColumnType<unknown>, what: string): Converter<unknown> {
  if (isConverter(type)) return type;
  if (typeof type === 'function') return converterOf(type);
  throw misuse(`${what} needs a converter, such as t.int, or a registered class`);
}

function checkDefined(value: unknown, what: string): void {
  if (value === undefined) throw misuse(`${what} was given undefined; check the field's name, or leave this part out`);
  if (originOf(value)) throw misuse(`${what} was given a whole record; name one of its fields`);
}

/** The node of something that must be an expression. */
export function nodeOf(value: unknown, what: string): ExprNode {
  if (value instanceof ExprNode) return value;
  checkDefined(value, what);
  throw misuse(`${what} needs an expression here, such as a column or eq(…); wrap a plain value in value(…)`);
}

export function conditionOf(value: unknown, what: string): ExprNode {
  return checkFamily(nodeOf(value, what), 'boolean', what);
}

export function checkFamily(node: ExprNode, family: 'boolean' | 'text', what: string): ExprNode {
  if ((familyOf(node.type) ?? family) === family) return node;
  throw misuse(
    `${what} needs ${family === 'text' ? 'text' : 'a condition'}, not ${nameOf(node.type)}; compare or cast it`,
  );
}

/** A value, converted at once so that a later change to it does not change the query. */
export function valueNode(value: unknown, type: ValueType, what: string): ExprNode {
  checkDefined(value, what);
  try {
    const converted = writerOf(type.converter)(value);
    return new ExprNode({ kind: 'value', value: converted }, withNull(type, converted.tag === 'SqlNull'));
  } catch (error) {
    throw locate(error, what);
  }
}

/** The type of a plain value that has no expression beside it. */
export function naturalType(value: unknown, what: string): ValueType {
  checkDefined(value, what);
  if (typeof value === 'string') return typeOf(t.string);
  if (typeof value === 'number') return typeOf(Number.isSafeInteger(value) ? t.int : t.double);
  if (typeof value === 'bigint') return typeOf(BigInt.asIntN(64, value) === value ? t.int64 : t.bigint);
  if (typeof value === 'boolean') return BOOLEAN;
  const tag = Object.prototype.toString.call(value);
  if (tag === '[object Date]') return typeOf(t.date);
  if (tag === '[object Uint8Array]') return typeOf(t.bytes);
  throw misuse(`${what} cannot tell this value's type; give it a converter with value(x, converter)`);
}

/** An expression, or a plain value taken to be like the expression beside it. */
export function operandOf(value: unknown, beside: ValueType, what: string): ExprNode {
  if (value instanceof ExprNode) return value;
  if (value === null) throw misuse(`${what} was given null, which in SQL equals nothing; use isNull or isNotNull`);
  const type = widened(beside);
  // A number beside an integer need not be an integer of that width.
  const outgrows = isPlain(type) && typeof value === (kindOf(type) === 'int' ? 'number' : 'bigint');
  return valueNode(value, familyOf(type) === 'integer' && outgrows ? naturalType(value, what) : type, what);
}
