import { standardLiteral } from '../../../lib/sql';
import type { ColumnDefinition, ColumnUse, Primitive, SchemaDialect, Storage, StorageKind } from '../../../types';
import { readColumns, readKeys } from './catalog';

// The kinds left out are text of any length. Decimals are among them: DECIMAL pads or rounds each value to one scale.
const TYPES: Partial<Record<StorageKind, string>> = {
  char: 'VARCHAR(1)',
  uuid: 'CHAR(36)',
  int: 'BIGINT',
  int32: 'INT',
  word32: 'INT UNSIGNED',
  double: 'DOUBLE',
  int64: 'BIGINT',
  word64: 'BIGINT UNSIGNED',
  bigint: 'DECIMAL(65)',
  boolean: 'BOOLEAN',
  localDate: 'DATE',
  timeOfDay: 'TIME(6)',
  zonedTimeOfDay: 'VARCHAR(64)',
  localTime: 'DATETIME(6)',
  zonedTime: 'VARCHAR(64)',
  // TIMESTAMP spans only 1970 to 2038.
  utcTime: 'DATETIME(6)',
};

// InnoDB indexes 3,072 bytes of a key, and utf8mb4 reserves four for a character.
const KEY_CHARACTERS = 768;

function columnType({ kind }: Storage, { id, keyWidth }: ColumnUse): ColumnDefinition {
  const fixed = TYPES[kind];
  if (fixed) return { type: fixed };
  if (keyWidth === 0) return { type: kind === 'bytes' ? 'LONGBLOB' : 'LONGTEXT' };

  // At most 256, so that the column can also be one of three in another table's key.
  const length = Math.min(256, Math.floor(KEY_CHARACTERS / keyWidth));
  if (kind === 'bytes') return { type: `VARBINARY(${length})` };
  // Even strict mode cuts excess trailing spaces to fit. What it cut fills the column, and so fails the check.
  return { type: `VARCHAR(${length})`, check: `CHAR_LENGTH(${id}) < ${length}` };
}

function literal(value: Primitive): string {
  return standardLiteral(typeof value === 'string' ? value.replaceAll('\\', '\\\\') : value);
}

export const mysqlSchema: SchemaDialect = {
  columnType,
  identity: 'AUTO_INCREMENT',
  // Under the default collation 'a', 'A', 'á' and 'a ' would be one key.
  tableOptions: 'ENGINE = InnoDB CHARACTER SET utf8mb4 COLLATE utf8mb4_nopad_bin',
  literal,
  dropTables: (tables) => [`SET STATEMENT foreign_key_checks = 0 FOR DROP TABLE IF EXISTS ${tables.join(', ')}`],
  catalog: { readColumns, readKeys },
};
