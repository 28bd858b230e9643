import type { CallOptions, Database } from '../../types';
import { misuse, startClock } from '../connection';
import { withConnection } from '../pool';
import {
  type ColumnsOf,
  type Condition,
  count as countRows,
  type From,
  from,
  type Ordering,
  runQuery,
} from '../relational';
import type { KeyOf } from '../schema';
import type { AnyTable } from './any-table';
import { checkOptions } from './check-options';
import type { EntitySource, TableOf } from './entity';
import { type EntityInfo, entityInfo, type Row } from './entity-info';
import { GraphLoader } from './graph-loader';
import { keyMismatch, keyRow } from './keys';
import { loadPlan } from './load-plan';
import { persistenceError } from './persistence-error';
import type { Loaded, With } from './relation-types';

/** A condition on an entity's columns, written with the expressions of `hdbc/relational`. */
export type Where<S> = (row: ColumnsOf<TableOf<S>>) => Condition;

/** What `selectById` takes. */
export interface LoadOptions<W> extends CallOptions {
  /** The relations to load. */
  readonly with?: W;
}

/** What `select` takes. */
export interface SelectOptions<S, W = never> extends LoadOptions<W> {
  readonly where?: Where<S>;
  readonly orderBy?: (row: ColumnsOf<TableOf<S>>) => Ordering;
  readonly limit?: number;
  readonly offset?: number;
}

export type SelectArguments<S, W> = [
  whereOrOptions?: Where<S> | SelectOptions<S, W>,
  options?: Omit<SelectOptions<S, W>, 'where'>,
];
export type CountArguments<S> = [
  whereOrOptions?: Where<S> | (CallOptions & { readonly where?: Where<S> }),
  options?: CallOptions,
];

type Criteria = SelectOptions<AnyTable, unknown>;

const LOAD_OPTIONS = ['with', 'signal', 'timeout'];
const SELECT_OPTIONS = ['where', 'orderBy', 'limit', 'offset', ...LOAD_OPTIONS];
const COUNT_OPTIONS = ['where', 'signal', 'timeout'];

/** Takes `(where, options?)`, `(options)` or nothing. A condition that is there but undefined is a mistake. */
function criteriaOf(call: string, args: readonly unknown[], known: readonly string[]): Criteria {
  const [first, second] = args;
  const hasWhere = args.length > 0 && (typeof first !== 'object' || first === null || second !== undefined);
  const options = (hasWhere ? second : first) ?? {};
  checkOptions(call, options, hasWhere ? known.slice(1) : known);
  const criteria: Criteria = hasWhere ? { ...options, where: first as Criteria['where'] } : options;
  if ('where' in criteria && typeof criteria.where !== 'function') {
    throw misuse(`${call}: a condition is a function, as in (row) => eq(row.id, 1); for every row, leave it out`);
  }
  return criteria;
}

function matching(entity: EntityInfo, { where }: Criteria): From<{ row: ColumnsOf<AnyTable> }> {
  const rows = from({ row: entity.table as AnyTable });
  return where ? rows.where(({ row }) => where(row)) : rows;
}

function readMatching(db: Database, entity: EntityInfo, criteria: Criteria, options: CallOptions): Promise<Row[]> {
  const { where, orderBy, limit, offset } = criteria;
  let query = entity.statements.all();
  if (where || orderBy) {
    const rows = matching(entity, criteria);
    query = (orderBy ? rows.orderBy(({ row }) => orderBy(row)) : rows).select(({ row }) => row);
  }
  if (offset !== undefined) query = query.offset(offset);
  return runQuery(db, limit === undefined ? query : query.limit(limit), {}, options);
}

/** Runs all the queries of a load on one connection, under one timeout. */
function loadWith(
  db: Database,
  entity: EntityInfo,
  loadOptions: LoadOptions<unknown>,
  read: (db: Database, options: CallOptions) => Promise<Row[]>,
): Promise<object[]> {
  const plan = loadPlan(entity, loadOptions.with);
  const options = startClock(loadOptions)!;
  return withConnection(
    db,
    async (conn) => new GraphLoader(conn, entity, plan, options).load(await read(conn, options)),
    options,
  );
}

/** The entity with a key, or null. A composite key is an object of its fields. */
export async function selectById<S extends EntitySource, const W extends With<S> = never>(
  db: Database,
  source: S,
  id: NoInfer<KeyOf<TableOf<S>>>,
  options?: LoadOptions<W>,
): Promise<Loaded<S, W> | null> {
  try {
    const entity = entityInfo(source);
    const key = keyRow(entity, id);
    if (options !== undefined) checkOptions('selectById', options, LOAD_OPTIONS);
    const query = entity.statements.byKey();
    const isPlain = options?.with === undefined;
    const found = await (isPlain
      ? runQuery(db, query, key, options)
      : loadWith(db, entity, options, (conn, timed) => runQuery(conn, query, key, timed)));
    if (found.length > 1) throw keyMismatch(entity, found.length);
    if (found.length === 0) return null;
    return (isPlain ? entity.fromRow(found[0] as Row) : found[0]) as Loaded<S, W>;
  } catch (error) {
    throw persistenceError(error);
  }
}

/** The entities that meet a condition, or all of them. Takes the condition, options, or the one and then the other. */
export async function select<S extends EntitySource, const W extends With<S> = never>(
  db: Database,
  source: S,
  ...criteria: SelectArguments<S, W>
): Promise<Loaded<S, W>[]> {
  try {
    const entity = entityInfo(source);
    const options = criteriaOf('select', criteria, SELECT_OPTIONS);
    if (options.with !== undefined) {
      return (await loadWith(db, entity, options, (conn, timed) =>
        readMatching(conn, entity, options, timed),
      )) as Loaded<S, W>[];
    }
    const rows = await readMatching(db, entity, options, options);
    return (entity.mapping ? rows.map((row) => entity.fromRow(row)) : rows) as Loaded<S, W>[];
  } catch (error) {
    throw persistenceError(error);
  }
}

/** How many entities meet a condition, or how many there are. */
export async function count<S extends EntitySource>(
  db: Database,
  source: S,
  ...criteria: CountArguments<S>
): Promise<number> {
  try {
    const options = criteriaOf('count', criteria, COUNT_OPTIONS);
    const [total] = await runQuery(
      db,
      matching(entityInfo(source), options).select(() => countRows()),
      {},
      options,
    );
    return total;
  } catch (error) {
    throw persistenceError(error);
  }
}
