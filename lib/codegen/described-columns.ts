import type { CatalogColumn, IConnection, SqlTypeId, StorageKind } from '../../types';

const KINDS: readonly [RegExp, StorageKind][] = [
  [/Char/, 'string'],
  [/Decimal|Numeric/, 'decimal'],
  [/BigInt/, 'int64'],
  [/IntT|Integer/, 'int'],
  [/Real|Float|Double/, 'double'],
  [/Bit/, 'boolean'],
  [/Binary/, 'bytes'],
  [/TimestampWithZone|UTCDateTime/, 'utcTime'],
  [/Timestamp/, 'localTime'],
  [/TimeWithZone/, 'zonedTimeOfDay'],
  [/Time/, 'timeOfDay'],
  [/Date/, 'localDate'],
  [/GUID/, 'uuid'],
];

const typeName = (type: SqlTypeId): string => (type.tag === 'SqlUnknownT' ? type.name : type.tag);

/** The columns of a database whose dialect reads no catalogue, from what every connection can tell. */
export async function describedColumns(conn: IConnection): Promise<CatalogColumn[]> {
  const columns: CatalogColumn[] = [];
  for (const table of await conn.getTables()) {
    for (const [name, { colType, colNullable }] of await conn.describeTable(table)) {
      const kind = KINDS.find(([pattern]) => pattern.test(colType.tag))?.[1];
      const type = { typeName: typeName(colType), storage: kind && { kind }, nullable: colNullable !== false };
      columns.push({ schema: null, table, view: false, name, ...type, hasDefault: false, generated: false });
    }
  }
  return columns;
}
