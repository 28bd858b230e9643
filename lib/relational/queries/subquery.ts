import { misuse } from '../../connection';
import { isTable, tableInfo } from '../../schema';
import { Runnable } from '../compiler/runnable';
import { tableNode } from '../nodes/layout';
import type { QueryNode } from '../nodes/query-node';

export declare const subquery: unique symbol;

/** The types of a relation, without its methods. `Form` is as in `Relation`. */
export interface Subquery<Row, Params, Form> {
  readonly [subquery]: { readonly row: Row; readonly form: Form; readonly params: (params: Params) => void };
}

/** The node of a table or a relation. */
export function queryOf(source: unknown, what: string): QueryNode {
  if (isTable(source)) return tableNode(tableInfo(source));
  if (source instanceof Runnable && source.query) return source.query;
  throw misuse(`${what} needs a table or a relation; from(…) becomes a relation with select`);
}
