import type { ListParameter, SqlFunction, SqlValue } from '../../../types';
import type { Comparison, ExprNode, Parameter } from '../nodes/expr-node';
import { familyOf, kindOf, type ValueType } from '../nodes/value-type';
import type { Compilation } from './compilation';
import { binderOf, isBound, labelOf, readParameter, typedPlaceholder } from './compile-parameter';
import { keysFor } from './keys';
import type { Scope } from './scope';

const isColumn = ({ op }: ExprNode): boolean => op.kind === 'reference';

/** An enumeration may be a type of its own, which compares with a placeholder but not with other text. */
export const mixesEnum = (types: readonly ValueType[]): boolean =>
  types.some((type) => type.converter.storage?.members) &&
  new Set(types.map((type) => String(type.converter.storage?.members))).size > 1;

/** The SQL of operands that are compared with the first. */
function compileOperands(nodes: readonly ExprNode[], key: SqlFunction | undefined, scope: Scope): string[] {
  const besideColumn = key === undefined && isColumn(nodes[0]);
  const asText = key === undefined && mixesEnum(nodes.filter((node) => !isBound(node)).map((node) => node.type));
  return nodes.map((node) => {
    const isAlike = familyOf(node.type) === familyOf(nodes[0].type);
    const sql = isBound(node)
      ? typedPlaceholder(node, scope.unit, besideColumn && isAlike)
      : scope.compile.expr(node, scope);
    return asText ? scope.unit.queries.text(sql) : sql;
  });
}

export function compileComparison(
  operator: Comparison,
  nodes: readonly ExprNode[],
  as: ValueType,
  scope: Scope,
): string {
  const keys = keysFor(as, scope.unit);
  const isEquality = operator === '=' || operator === '<>';
  const key = isEquality ? keys.equality : keys.order;
  const [left, right] = compileOperands(nodes, key, scope);
  if (key === undefined) return `(${left} ${operator} ${right})`;
  if (!keys.collation || !isEquality) return `(${key(left)} ${operator} ${key(right)})`;
  if (!isColumn(nodes[1])) return `(${left} ${operator} ${key(right)})`;
  const reversed = `${right} ${operator} ${key(left)}`;
  return keys.hidesIndex && isColumn(nodes[0])
    ? `(${left} ${operator} ${key(right)} AND ${reversed})`
    : `(${reversed})`;
}

function inItems(operand: string, items: readonly string[], as: ValueType, unit: Compilation): string {
  const { equality: key = (sql) => sql, hidesIndex } = keysFor(as, unit);
  return `(${hidesIndex ? operand : key(operand)} IN (${items.map((item) => key(item)).join(', ')}))`;
}

function listParameterFor(as: ValueType, unit: Compilation): ListParameter | undefined {
  const kind = kindOf(as);
  return kind && unit.queries.listParameter?.(kind);
}

function inListParameter(
  operand: ExprNode,
  list: ListParameter,
  placeholder: string,
  as: ValueType,
  scope: Scope,
): string {
  const sql = scope.compile.expr(operand, scope);
  return list.contains(placeholder, keysFor(as, scope.unit).equality?.(sql) ?? sql);
}

/** Up to this many values are written out, which tells the planner most. More go as one parameter, if they can. */
const SHORT_LIST = 32;

export function compileInList(nodes: readonly ExprNode[], as: ValueType, scope: Scope): string {
  const { unit } = scope;
  const [operand, ...items] = nodes;
  const list = listParameterFor(as, unit);
  if (list && items.length > SHORT_LIST && items.every((item) => item.op.kind === 'value')) {
    const encoded = list.encode(items.map((item) => binderOf(item)({})));
    const placeholder = unit.placeholder({}, () => ({ label: 'a list', bind: () => encoded }));
    return inListParameter(operand, list, placeholder, as, scope);
  }
  const [first, ...rest] = compileOperands(nodes, keysFor(as, unit).equality, scope);
  return inItems(first, rest, as, unit);
}

export function compileInArray([operand, array]: readonly ExprNode[], as: ValueType, scope: Scope): string {
  const { unit } = scope;
  const label = labelOf(array);
  const bindArray = binderOf(array);
  const itemsOf = (params: object): SqlValue[] => bindArray(params).value as SqlValue[];
  const list = listParameterFor(as, unit);
  if (list) {
    const placeholder = unit.placeholder({}, () => ({ label, bind: (params) => list.encode(itemsOf(params)) }));
    return inListParameter(operand, list, placeholder, as, scope);
  }

  // The last item is repeated up to a power of two, so that few statements serve all lengths.
  const size = unit.vary((params) => {
    const { length = 1 } = (readParameter(array.op as Parameter, params) ?? {}) as { length?: number };
    return length < 2 || length > 1024 ? length : 2 ** Math.ceil(Math.log2(length));
  }, 1);
  if (size === 0) return '(1 = 0)';
  let items: SqlValue[] = [];
  const storage = array.type.converter.storage!.element!;
  const placeholders = Array.from({ length: size }, (_, index) => {
    // Slots are bound in order and without a pause, so the first converts the array for all.
    const bind = (params: object): SqlValue =>
      (index === 0 ? (items = itemsOf(params)) : items)[index] ?? items.at(-1)!;
    return unit.queries.parameter(
      unit.placeholder({}, () => ({ label, bind })),
      storage,
      false,
    );
  });
  return inItems(scope.compile.expr(operand, scope), placeholders, as, unit);
}
