import type { Dialect } from '../../../types';
import type { QueryNode } from '../nodes/query-node';
import { Compilation, type Variation } from './compilation';
import { type Compiled, Plan } from './plan';

export type { Compiled };

declare const phantom: unique symbol;

/** `query` gives rows: a relation, or a write with `returning`. */
export type Verb = 'query' | 'insert' | 'update' | 'delete';

interface Plans {
  readonly variations: readonly Variation[];
  readonly byVariant: Map<string, Plan>;
  /** The plan, if the parameters cannot change it. */
  readonly only: Plan | undefined;
}

const MOST_VARIANTS = 128;

/** A statement of `hdbc/relational`. It is compiled once for each dialect that it runs on. */
export abstract class Runnable<V extends Verb = Verb, Row = unknown, Params = never> {
  declare readonly [phantom]: { readonly verb: V; readonly row: Row; readonly params: (params: Params) => void };
  /** @internal */
  declare readonly query?: QueryNode;
  #plans: Map<Dialect, Plans> | undefined;

  /** @internal */
  constructor(/** @internal */ readonly verb: V) {}

  /** @internal */
  abstract compile(unit: Compilation): Compiled;

  /** @internal */
  planFor(dialect: Dialect, params: object): Plan {
    const plans = this.#plans?.get(dialect);
    return (
      plans?.only ?? plans?.byVariant.get(variantOf(plans.variations, params)) ?? this.#addPlan(dialect, params, plans)
    );
  }

  #addPlan(dialect: Dialect, params: object, known: Plans | undefined): Plan {
    const unit = new Compilation(dialect, params);
    const plan = new Plan(this.compile(unit), unit);
    const { variations } = unit;
    const plans = known ?? { variations, byVariant: new Map(), only: variations.length === 0 ? plan : undefined };
    if (plans.byVariant.size >= MOST_VARIANTS) plans.byVariant.clear();
    plans.byVariant.set(variantOf(plans.variations, params), plan);
    (this.#plans ??= new Map()).set(dialect, plans);
    return plan;
  }
}

function variantOf(variations: readonly Variation[], params: object): string {
  let variant = '';
  for (const variation of variations) variant += `${variation(params)},`;
  return variant;
}
