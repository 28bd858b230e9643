import { misuse } from '../connection';
import { type EntityInfo, isRecord, type Relation } from './entity-info';
import { isInteger } from './keys';

/** The relations to load for some entities, each with what to load from there. */
export type LoadPlan = readonly (readonly [relation: Relation, next: LoadPlan | 'recursive'])[];

// Also what stops an object that holds itself.
const MAX_DEPTH = 64;

/** Checks the `with` option, before any query runs. */
export function loadPlan(entity: EntityInfo, wanted: unknown, depth = 0): LoadPlan {
  if (!isRecord(wanted))
    throw misuse(`${entity.label}: "with" takes relations by name, each true, 'recursive' or an object`);
  if (depth > MAX_DEPTH) throw misuse(`"with" nests at most ${MAX_DEPTH} deep; use 'recursive' for a self-reference`);
  const asked = Object.entries(wanted).filter(([, next]) => next !== undefined);
  return asked.map(([name, next]) => {
    const relation = entity.relations.get(name);
    if (!relation) {
      const known = [...entity.relations.keys()].join(', ');
      throw misuse(
        `${entity.label} has no relation "${name}"; ${known ? `it has ${known}` : 'use what defineRelations returns'}`,
      );
    }
    if (next !== 'recursive') return [relation, next === true ? [] : loadPlan(relation.target, next, depth + 1)];
    if (relation.target !== entity)
      throw misuse(`${entity.label}: "${name}" is no self-reference, so it cannot be 'recursive'`);
    return [relation, next];
  });
}

/** The entities of which a load can meet one row more than once. Only they need to be remembered by key. */
export function repeatedEntities(root: EntityInfo, plan: LoadPlan): Set<EntityInfo> {
  const met = new Set([root]);
  const repeated = new Set<EntityInfo>();
  const walk = (steps: LoadPlan, isRepeated: boolean): void => {
    const recurs = isRepeated || steps.some(([, next]) => next === 'recursive');
    for (const [{ kind, link, through, target }, next] of steps) {
      const hasOneOwner = kind !== 'belongsTo' && !through && link.to.every(isInteger);
      if (recurs || met.has(target) || !hasOneOwner) repeated.add(target);
      met.add(target);
      if (next !== 'recursive') walk(next, recurs);
    }
  };
  walk(plan, false);
  return repeated;
}
