import { standardLiteral } from '../../../lib/sql';
import type { SchemaDialect, StorageKind } from '../../../types';
import { readColumns, readKeys } from './catalog';

// All else is TEXT, the one affinity that leaves a decimal or a wide integer as it was written.
const TYPES: Partial<Record<StorageKind, string>> = {
  int: 'INTEGER',
  int32: 'INTEGER',
  word32: 'INTEGER',
  int64: 'INTEGER',
  boolean: 'INTEGER',
  double: 'REAL',
  bytes: 'BLOB',
};

// A drop first deletes the rows, so tables that refer to each other can go one by one only with the checks put off.
function dropTables(tables: readonly string[]): string[] {
  const drops = tables.map((table) => `DROP TABLE IF EXISTS ${table}`);
  return drops.length > 1 ? ['PRAGMA defer_foreign_keys = ON', ...drops, 'PRAGMA defer_foreign_keys = OFF'] : drops;
}

export const sqliteSchema: SchemaDialect = {
  columnType: ({ kind }) => ({ type: TYPES[kind] ?? 'TEXT' }),
  // Without AUTOINCREMENT the key of a deleted last row is given out again, unlike on the other databases.
  identity: 'PRIMARY KEY AUTOINCREMENT',
  identityIsKey: true,
  caselessNames: true,
  transactional: true,
  forwardReferences: true,
  literal: standardLiteral,
  dropTables,
  catalog: { readColumns, readKeys },
};
