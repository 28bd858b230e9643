import { misuse } from '../../connection';
import { conditionOf } from '../expressions/operands';
import { sortTerms } from '../expressions/ordering';
import { isPlainObject, project } from '../nodes/projection';
import type { Clauses, JoinKind, Source } from '../nodes/query-node';
import { showScope } from '../nodes/references';
import { Relation } from './relation';
import { queryOf } from './subquery';

/** The steps that build a query, without their types. */

export type Callback = (scope: never) => unknown;

export const NO_CLAUSES: Clauses = { binders: [], sources: [], where: [], having: [], order: [] };

export function ask(clauses: Clauses, callback: Callback, what: string): ReturnType<typeof showScope> {
  if (typeof callback !== 'function') throw misuse(`${what} takes a function, as in ${what}(({ track }) => …)`);
  return showScope(clauses, callback);
}

export function addSources(clauses: Clauses, named: unknown, join: JoinKind, what: string): Clauses {
  const entries = isPlainObject(named) ? Object.entries(named) : [];
  const isTableItself = entries.some(([, each]) => typeof each === 'string');
  if (entries.length === 0 || isTableItself || (join !== 'CROSS' && entries.length > 1)) {
    throw misuse(
      `${what} takes an object that names ${join === 'CROSS' ? 'its sources' : 'one source'}, as in { track: Track }`,
    );
  }
  const added = entries.map(([name, source]): Source => {
    if (clauses.sources.some((each) => each.name === name)) {
      throw misuse(`${what}: the query already has a source named "${name}"; choose another name`);
    }
    return { name, query: queryOf(source, `${what}: "${name}"`), join, optional: join === 'LEFT' || join === 'FULL' };
  });
  const keepsRight = join === 'RIGHT' || join === 'FULL';
  if (keepsRight && clauses.where.length > 0) {
    throw misuse(`${what} after where is ambiguous; call where afterwards, or join the filtered relation`);
  }
  const earlier = keepsRight ? clauses.sources.map((each) => ({ ...each, optional: true })) : clauses.sources;
  return { ...clauses, sources: [...earlier, ...added] };
}

export function addJoin(clauses: Clauses, named: unknown, join: JoinKind, on: Callback, what: string): Clauses {
  const { sources } = addSources(clauses, named, join, what);
  const added = sources[sources.length - 1];
  // The condition sees both sides before the join makes either optional.
  const [condition, binders] = ask(
    { ...clauses, sources: [...clauses.sources, { ...added, optional: false }] },
    on,
    what,
  );
  // An order given earlier must allow for the NULLs that this join brings.
  if (clauses.order.length > 0 && (join === 'RIGHT' || join === 'FULL')) throw misuse(`call orderBy after ${what}`);
  return { ...clauses, binders, sources: [...sources.slice(0, -1), { ...added, on: conditionOf(condition, what) }] };
}

export function addCondition(clauses: Clauses, clause: 'where' | 'having', callback: Callback): Clauses {
  const [condition, binders] = ask(clauses, callback, clause);
  return { ...clauses, binders, [clause]: [...clauses[clause], conditionOf(condition, clause)] };
}

export function addOrder(clauses: Clauses, callback: Callback): Clauses {
  const [ordering, binders] = ask(clauses, callback, 'orderBy');
  return { ...clauses, binders, order: [...clauses.order, ...sortTerms(ordering)] };
}

export function select(clauses: Clauses, callback: Callback): never {
  const [selection, binders] = ask(clauses, callback, 'select');
  return new Relation({ kind: 'select', ...clauses, binders, ...project(selection, 'select') }) as never;
}
