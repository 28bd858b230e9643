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

export const sqliteSchema: SchemaDialect = {
  columnType: ({ kind }) => ({ type: TYPES[kind] ?? 'TEXT' }),
  // Without AUTOINCREMENT the key of a deleted last row is given out again, unlike on the other databases.
  identity: 'PRIMARY KEY AUTOINCREMENT',
  identityIsKey: true,
  transactional: true,
  forwardReferences: true,
  literal: standardLiteral,
  // A drop first deletes the rows. The pragma, which ends with the transaction, lets tables in a cycle go one by one.
  dropTables: (tables) => [
    ...(tables.length > 1 ? ['PRAGMA defer_foreign_keys = ON'] : []),
    ...tables.map((table) => `DROP TABLE IF EXISTS ${table}`),
  ],
  catalog: { readColumns, readKeys },
};
