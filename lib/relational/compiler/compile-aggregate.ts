import type { ApplyAggregate, NumberFamily } from '../../../types';
import type { AggregateCall, ExprNode, WindowCall } from '../nodes/expr-node';
import { familyOf, kindOf } from '../nodes/value-type';
import { asNumber, compileExpr, compileFragment } from './compile-expr';
import { equalityKey, sortKey } from './keys';
import type { Scope } from './scope';

/** An aggregate of the rows of `scope`. `place` completes each of the calls that it takes, and gives its value. */
export function compileAggregate(node: ExprNode<AggregateCall>, scope: Scope, place: (call: string) => string): string {
  const { op } = node;
  const { unit } = scope;
  const operands = node.operands.map((each) => compileExpr(each, scope));
  const apply: ApplyAggregate = (name, argument) => place(`${name}(${argument})`);
  switch (op.name) {
    case 'sql':
      return place(compileFragment(op.fragment, operands, scope));
    case 'count':
      return apply('COUNT', operands[0] ?? '*');
    case 'countDistinct':
      return apply('COUNT', `DISTINCT ${equalityKey(operands[0], node.operands[0].type, unit)}`);
    case 'sum':
      return asNumber(
        unit.queries.sum(operands[0], familyOf(node.operands[0].type) as NumberFamily, apply),
        node,
        scope,
      );
    default:
      return unit.queries.extreme(op.name, operands[0], kindOf(node.operands[0].type), apply);
  }
}

export function compileWindow({ op }: ExprNode<WindowCall>, scope: Scope, place: (call: string) => string): string {
  const { unit } = scope;
  const partition = op.partition.map((each) => equalityKey(compileExpr(each, scope), each.type, unit));
  const order = op.order.map((term) => sortKey(compileExpr(term.node, scope), term, unit));
  const window = [clause('PARTITION BY', partition), clause('ORDER BY', order)].join('').trim();
  const over = (call: string): string => place(`${call} OVER (${window})`);
  return typeof op.of === 'string' ? over(`${op.of}()`) : compileAggregate(op.of, scope, over);
}

/** A clause with a space before it, or nothing if it has no items. */
export const clause = (keyword: string, items: readonly string[], separator = ', '): string =>
  items.length > 0 ? ` ${keyword} ${items.join(separator)}` : '';
