import type { Flat } from '../../schema';
import type { AnyExpr, Expr, ParamsFor } from '../expressions/expr';
import type { Ordering, OrderingUses } from '../expressions/ordering';
import type { Clauses } from '../nodes/query-node';
import { addCondition, addJoin, addOrder, addSources, NO_CLAUSES, select } from './clauses';
import { group, type Grouped, prefixesOf, subsetsOf } from './grouped';
import type { Relation } from './relation';
import type {
  FormFor,
  Optional,
  Ref,
  RefsOf,
  RowFor,
  Selection,
  SelectionUses,
  Sources,
  SourceUses,
  Ungrouped,
} from './selection';

/** What may stand in WHERE and ON: no aggregate and no window function. */
export type RowUses = 'row' | object;

type On<Scope, S, U> = (scope: Scope & RefsOf<S>) => Expr<boolean | null, U>;

type Named<Uses> = Extract<Uses, object>;

type Keys = { readonly [name: string]: Selection };

type SingleKeys = { readonly [name: string]: Expr<unknown, RowUses> };

/** A key hides a source of the same name. */
type GroupedBy<Scope, Uses, K, Null = never> = Grouped<
  Flat<
    Omit<Scope, keyof K> & { readonly [Name in keyof K & string]: Ref<RowFor<K[Name]> | Null, FormFor<K[Name]>, never> }
  >,
  Uses | Named<SelectionUses<K>>
>;

type IsAggregated<S> = 'aggregate' extends SelectionUses<S> ? true : false;

/** A query whose columns are not chosen yet. Each method gives a new one, and each callback sees the sources by name. */
export class From<Scope, Uses = never> {
  /** @internal */
  constructor(private readonly clauses: Clauses) {}

  /** Pairs each row with the rows of one more source for which the condition is true. */
  join<S extends Sources, U extends RowUses = never>(
    source: S,
    on: On<Scope, S, U>,
  ): From<Scope & RefsOf<S>, Uses | SourceUses<S> | Named<U>> {
    return new From(addJoin(this.clauses, source, 'INNER', on, 'join'));
  }

  /** As `join`, and keeps the rows without a match, where the new source is null. */
  leftJoin<S extends Sources, U extends RowUses = never>(
    source: S,
    on: On<Scope, S, U>,
  ): From<Scope & RefsOf<S, null>, Uses | SourceUses<S> | Named<U>> {
    return new From(addJoin(this.clauses, source, 'LEFT', on, 'leftJoin'));
  }

  /** As `join`, and keeps the new source's rows without a match, where the earlier sources are null. */
  rightJoin<S extends Sources, U extends RowUses = never>(
    source: S,
    on: On<Scope, S, U>,
  ): From<Optional<Scope> & RefsOf<S>, Uses | SourceUses<S> | Named<U>> {
    return new From(addJoin(this.clauses, source, 'RIGHT', on, 'rightJoin'));
  }

  /** As `join`, and keeps the rows without a match on both sides. */
  fullJoin<S extends Sources, U extends RowUses = never>(
    source: S,
    on: On<Scope, S, U>,
  ): From<Optional<Scope> & RefsOf<S, null>, Uses | SourceUses<S> | Named<U>> {
    return new From(addJoin(this.clauses, source, 'FULL', on, 'fullJoin'));
  }

  /** Pairs each row with every row of more sources. */
  crossJoin<S extends Sources>(sources: S): From<Scope & RefsOf<S>, Uses | SourceUses<S>> {
    return new From(addSources(this.clauses, sources, 'CROSS', 'crossJoin'));
  }

  /** Keeps the rows for which a condition is true, as well as those given before. */
  where<U extends RowUses = never>(condition: (scope: Scope) => Expr<boolean | null, U>): From<Scope, Uses | Named<U>> {
    return new From(addCondition(this.clauses, 'where', condition));
  }

  /** Sorts the rows, after any order given before. */
  orderBy<const O extends Ordering<RowUses | 'window'>>(
    ordering: (scope: Scope) => O,
  ): From<Scope, Uses | Named<OrderingUses<O>>> {
    return new From(addOrder(this.clauses, ordering));
  }

  /** Makes one row of the rows that agree on some named keys: expressions or whole records. */
  groupBy<K extends Keys>(keys: (scope: Scope) => K): GroupedBy<Scope, Uses, K> {
    return group(this.clauses, keys, 'groupBy');
  }

  /** Groups by all the keys, by all but the last, and so on to none. A key that is left out is null. */
  rollup<K extends SingleKeys>(keys: (scope: Scope) => K): GroupedBy<Scope, Uses, K, null> {
    return group(this.clauses, keys, 'rollup', prefixesOf);
  }

  /** Groups by every subset of the keys. */
  cube<K extends SingleKeys>(keys: (scope: Scope) => K): GroupedBy<Scope, Uses, K, null> {
    return group(this.clauses, keys, 'cube', subsetsOf);
  }

  /** Groups by each of the given sets of keys. */
  groupingSets<K extends SingleKeys>(
    keys: (scope: Scope) => K,
    sets: readonly (readonly NoInfer<keyof K & string>[])[],
  ): GroupedBy<Scope, Uses, K, null> {
    return group(this.clauses, keys, 'groupingSets', () => sets);
  }

  /** Chooses what each row gives. With aggregates, the result is one row for them all. */
  select<S extends Selection>(
    selection: (scope: Scope) => S & NoInfer<IsAggregated<S> extends true ? Ungrouped<S> : unknown>,
  ): Relation<
    RowFor<S>,
    ParamsFor<Uses | SelectionUses<S>>,
    [S, IsAggregated<S>] extends [AnyExpr, true] ? 'total' : FormFor<S>
  > {
    return select(this.clauses, selection);
  }
}

/** Starts a query from named tables or relations, paired in every way. With none, it has one row. */
export function from<S extends Sources = Record<never, never>>(
  ...sources: [sources?: S]
): From<RefsOf<S>, SourceUses<S>> {
  return new From(sources.length === 0 ? NO_CLAUSES : addSources(NO_CLAUSES, sources[0], 'CROSS', 'from'));
}
