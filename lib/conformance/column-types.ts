import type { IConnection, Storage, StorageKind } from '../../types';
import type { ConformanceOptions } from './options';

const TEXT = ['TEXT', 'CLOB', 'VARCHAR(MAX)', 'VARCHAR(4000)'];
const BIGINT = ['BIGINT', 'DECIMAL(19)'];
// TIMESTAMP comes second because MySQL's spans only 1970 to 2038.
const TIMESTAMP = ['DATETIME(6)', 'TIMESTAMP(6)'];

const USUAL_TYPES: Partial<Record<StorageKind, readonly string[]>> = {
  int32: ['INTEGER'],
  int: BIGINT,
  int64: BIGINT,
  word32: BIGINT,
  double: ['DOUBLE PRECISION'],
  boolean: ['BOOLEAN', 'SMALLINT'],
  bytes: ['BYTEA', 'LONGBLOB', 'BLOB', 'VARBINARY(MAX)'],
  localDate: ['DATE'],
  timeOfDay: ['TIME(6)'],
  localTime: TIMESTAMP,
  utcTime: TIMESTAMP,
};

/** The column types to try for values of one kind, best first. Only an unknown database has more than one. */
export function columnTypes(conn: IConnection, storage: Storage, options: ConformanceOptions): readonly string[] {
  const given = options.columnTypes?.[storage.kind];
  if (given !== undefined) return [given];
  const schema = conn.dialect?.schema;
  const known = schema?.columnType(storage, { id: 'v', keyWidth: 0 });
  if (known !== undefined) return [known.type];
  if (storage.kind === 'string') return TEXT;

  const text = columnTypes(conn, { kind: 'string' }, options);
  if (storage.element === undefined) return [...(USUAL_TYPES[storage.kind] ?? []), ...text];
  // A dialect that names no array type keeps arrays as text.
  const elements = schema === undefined ? columnTypes(conn, storage.element, options) : [];
  return [...elements.map((element) => `${element}[]`), ...text];
}
