import type { CallOptions, IConnection } from '../../types';
import type { EntityInfo, Relation, Row } from './entity-info';
import { keyMismatch, type KeyToken, tokenReader } from './keys';
import { type LoadPlan, repeatedEntities } from './load-plan';
import { PersistenceError } from './persistence-error';
import { relationQuery } from './relation-query';

/** One stored row, and the one object that stands for it in a load. */
interface Node {
  readonly row: Row;
  readonly value: object;
}

function entry<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

/** One load. It remembers each entity by its key, so that cycles close and nothing is read twice. */
export class GraphLoader {
  private readonly known = new Map<EntityInfo, Map<KeyToken, Node>>();
  private readonly linked = new Map<Relation, Map<Node, readonly Node[]>>();

  constructor(
    private readonly conn: IConnection,
    private readonly root: EntityInfo,
    private readonly plan: LoadPlan,
    private readonly options: CallOptions | undefined,
  ) {
    for (const entity of repeatedEntities(root, plan)) this.known.set(entity, new Map());
  }

  /** The entities of some rows of the root, with the relations that the plan names. */
  async load(rows: readonly Row[]): Promise<object[]> {
    const nodes = rows.map(this.resolver(this.root));
    const distinct = new Set(nodes);
    if (distinct.size < nodes.length) throw keyMismatch(this.root, nodes.length - distinct.size + 1);
    await this.expand(distinct, this.plan);
    return nodes.map((node) => node.value);
  }

  private resolver(entity: EntityInfo): (row: Row) => Node {
    const { primaryKey } = entity.info;
    const known = this.known.get(entity);
    if (!known || primaryKey.length === 0) return (row) => ({ row, value: entity.fromRow(row) });
    const tokenOf = tokenReader(primaryKey);
    return (row) => {
      const token = tokenOf(row);
      let node = token === null ? undefined : known.get(token);
      if (node) return node;
      node = { row, value: entity.fromRow(row) };
      if (token !== null) known.set(token, node);
      return node;
    };
  }

  private async expand(seen: Set<Node>, plan: LoadPlan): Promise<void> {
    for (let level = [...seen], next: Node[] = []; level.length > 0; level = next, next = []) {
      for (const [relation, nested] of plan) {
        const links = await this.follow(relation, level);
        if (nested.length === 0) continue;
        const reached = new Set<Node>();
        for (const owner of level) for (const node of links.get(owner)!) reached.add(node);
        if (nested !== 'recursive') await this.expand(reached, nested);
        else for (const node of reached) if (!seen.has(node) && seen.add(node)) next.push(node);
      }
    }
  }

  /** Sets a relation on the owners that lack it, with one query for all that is not loaded yet. */
  private async follow(relation: Relation, owners: readonly Node[]): Promise<ReadonlyMap<Node, readonly Node[]>> {
    const links = entry(this.linked, relation, () => new Map<Node, readonly Node[]>());
    const pending = owners.filter((owner) => !links.has(owner));
    const query = relationQuery(relation);
    const resolve = this.resolver(relation.target);
    const known = query.isByTargetKey ? this.known.get(relation.target) : undefined;

    const groups = new Map<KeyToken | null, Node[]>([[null, []]]);
    const asked: Row[] = [];
    const found = pending.map(({ row }) => {
      const token = query.tokenOf(row);
      return entry(groups, token, () => {
        const loaded = known?.get(token!);
        if (!loaded) asked.push(row);
        return loaded ? [loaded] : [];
      });
    });
    await query.run(this.conn, asked, (token, row) => groups.get(token)?.push(resolve(row)), this.options);

    pending.forEach((owner, at) => {
      links.set(owner, found[at]);
      (owner.value as Row)[relation.name] = relationValue(relation, found[at]);
    });
    return links;
  }
}

function relationValue({ kind, name, owner, target, link }: Relation, found: readonly Node[]): unknown {
  if (kind === 'hasMany') return found.map((node) => node.value);
  if (found.length === 1) return found[0].value;
  const where = `${owner.label}, relation "${name}"`;
  if (found.length > 1) {
    throw new PersistenceError('NoUniqueKey', `${where}: ${found.length} rows of ${target.label} match; use hasMany`);
  }
  if (kind === 'hasOne' || link.from.some((column) => column.nullable)) return null;
  throw new PersistenceError('EntityNotFound', `${where}: a row refers to one that ${target.label} does not have`);
}
