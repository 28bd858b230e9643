import { misuse } from '../../connection';
import type { Expr, ParamsFor } from '../expressions/expr';
import type { Ordering, OrderingUses } from '../expressions/ordering';
import { isRecordSlot } from '../nodes/layout';
import { project } from '../nodes/projection';
import type { Clauses } from '../nodes/query-node';
import { addCondition, addOrder, ask, type Callback, select } from './clauses';
import type { Relation } from './relation';
import type { FormFor, RowFor, Selection, SelectionUses, Ungrouped } from './selection';

/** A query whose rows are groups. Callbacks see the keys by name, and the sources for use inside aggregates. */
export class Grouped<Scope, Uses = never> {
  /** @internal */
  constructor(private readonly clauses: Clauses) {}

  /** Keeps the groups for which a condition is true. */
  having<U extends 'aggregate' | object = never>(
    condition: (scope: Scope) => Expr<boolean | null, U>,
  ): Grouped<Scope, Uses | Extract<U, object>> {
    return new Grouped(addCondition(this.clauses, 'having', condition));
  }

  /** Sorts the groups, after any order given before. */
  orderBy<const O extends Ordering<'aggregate' | 'window' | object>>(
    ordering: (scope: Scope) => O,
  ): Grouped<Scope, Uses | Extract<OrderingUses<O>, object>> {
    return new Grouped(addOrder(this.clauses, ordering));
  }

  /** Chooses what each group gives: its keys, and aggregates of its rows. */
  select<S extends Selection>(
    selection: (scope: Scope) => S & NoInfer<Ungrouped<S>>,
  ): Relation<RowFor<S>, ParamsFor<Uses | SelectionUses<S>>, FormFor<S>> {
    return select(this.clauses, selection);
  }
}

/** PostgreSQL's own limit on the keys of a cube. */
const MOST_SETS = 4096;

/** Groups by what the callback returns. `setsOf` chooses sets of those keys, by name. */
export function group(
  clauses: Clauses,
  callback: Callback,
  what: string,
  setsOf?: (names: string[]) => readonly (readonly string[])[],
): never {
  if (clauses.order.length > 0) throw misuse(`${what} would lose the order; call orderBy after it`);
  const [selection, binders] = ask(clauses, callback, what);
  const { layout, outputs: keys } = project(selection, what);
  const { root } = layout;
  if (
    !isRecordSlot(root) ||
    (setsOf && (root.witness !== undefined || root.fields.some(([, slot]) => isRecordSlot(slot))))
  ) {
    throw misuse(
      `${what} takes an object that names ${setsOf ? 'single values' : 'the keys'}, as in { genre: track.genreId }`,
    );
  }
  const names = root.fields.map(([name]) => name);
  const sets = setsOf?.(names).map((set) =>
    set.map((name) => {
      if (names.includes(name)) return names.indexOf(name);
      throw misuse(`${what}: "${name}" is not one of the keys ${names.join(', ')}`);
    }),
  );
  const unused = sets && names.find((_, index) => !sets.some((set) => set.includes(index)));
  if (unused !== undefined) throw misuse(`${what}: the key "${unused}" is in no set; use it or remove it`);
  return new Grouped({ ...clauses, binders, grouping: { keys, layout, sets } }) as never;
}

export const prefixesOf = (names: string[]): string[][] => [
  ...names.map((_, dropped) => names.slice(0, names.length - dropped)),
  [],
];

export function subsetsOf(names: string[]): string[][] {
  if (2 ** names.length > MOST_SETS) throw misuse('cube takes at most 12 keys; use groupingSets');
  return names.reduceRight<string[][]>((sets, name) => [...sets.map((set) => [name, ...set]), ...sets], [[]]);
}
