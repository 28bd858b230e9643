import type { CallOptions, Database } from '../../types';
import { atomically } from '../pool';
import { runDelete, runMany } from '../relational';
import type { KeyOf } from '../schema';
import type { EntitySource, KeyedEntityOf, TableOf } from './entity';
import { type EntityInfo, entityInfo, type Row } from './entity-info';
import { batchMismatch, keyMismatch, keyRow, primaryKeyOf, requireKey, requireKeys, tokenReader } from './keys';
import { persistenceError } from './persistence-error';

async function deleteRow(
  db: Database,
  source: EntitySource,
  keyOf: (entity: EntityInfo) => Row,
  options?: CallOptions,
): Promise<void> {
  try {
    const entity = entityInfo(source);
    const key = keyOf(entity);
    const deleted = await runDelete(db, entity.statements.delete(), key, options);
    if (deleted !== 1) throw keyMismatch(entity, deleted);
  } catch (error) {
    throw persistenceError(error);
  }
}

/** Deletes the row with an entity's key. */
export function deleteOne<S extends EntitySource>(
  db: Database,
  source: S,
  value: NoInfer<KeyedEntityOf<S>>,
  options?: CallOptions,
): Promise<void> {
  return deleteRow(db, source, (entity) => requireKey(entity, entity.toRow(value)), options);
}

/** Deletes the row with a key. A composite key is an object of its fields. */
export function deleteById<S extends EntitySource>(
  db: Database,
  source: S,
  id: NoInfer<KeyOf<TableOf<S>>>,
  options?: CallOptions,
): Promise<void> {
  return deleteRow(db, source, (entity) => keyRow(entity, id), options);
}

/** Deletes the rows of all of the entities, in the order given, or none if one of them is not found or fails. */
export async function deleteMany<S extends EntitySource>(
  db: Database,
  source: S,
  values: Iterable<NoInfer<KeyedEntityOf<S>>>,
  options?: CallOptions,
): Promise<void> {
  try {
    const entity = entityInfo(source);
    const tokenOf = tokenReader(primaryKeyOf(entity));
    const rows = [...new Map(requireKeys(entity, entity.toRows(values)).map((row) => [tokenOf(row), row])).values()];
    if (rows.length === 0) return;
    await atomically(db, async (conn) => {
      const deleted = await runMany(conn, entity.statements.delete(), rows, options);
      if (deleted !== rows.length) throw batchMismatch(entity, rows.length, deleted);
    });
  } catch (error) {
    throw persistenceError(error);
  }
}
