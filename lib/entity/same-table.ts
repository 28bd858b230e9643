import type { TableInfo } from '../schema';

/** Whether two definitions describe one table, as an entity with another key and its table do. */
export function isSameTable(one: TableInfo, other: TableInfo): boolean {
  return one.name === other.name && one.schema === other.schema;
}
