import { fromSql, t } from '../../../lib/convert';
import type { RunQuery, SqlColDesc, SqlTypeId, SqlValue, TableName } from '../../../types';

const TYPES: readonly [RegExp, Exclude<SqlTypeId['tag'], 'SqlIntervalT' | 'SqlUnknownT'>][] = [
  [/^(char|enum|set)$/, 'SqlCharT'],
  [/^varchar$/, 'SqlVarCharT'],
  [/text$/, 'SqlLongVarCharT'],
  [/^decimal$/, 'SqlDecimalT'],
  [/^tinyint$/, 'SqlTinyIntT'],
  [/^(smallint|year)$/, 'SqlSmallIntT'],
  [/^(medium)?int$/, 'SqlIntegerT'],
  [/^bigint$/, 'SqlBigIntT'],
  [/^float$/, 'SqlRealT'],
  [/^double$/, 'SqlDoubleT'],
  [/^bit$/, 'SqlBitT'],
  [/^binary$/, 'SqlBinaryT'],
  [/^varbinary$/, 'SqlVarBinaryT'],
  [/blob$/, 'SqlLongVarBinaryT'],
  [/^date$/, 'SqlDateT'],
  [/^time$/, 'SqlTimeT'],
  [/^(datetime|timestamp)$/, 'SqlTimestampT'],
  [/^uuid$/, 'SqlGUIDT'],
];

/** Other databases on the server are left out: they are not schemas of this one. */
export async function listTables(query: RunQuery): Promise<TableName[]> {
  const rows = await query(
    `SELECT table_schema, table_name FROM information_schema.tables
     WHERE table_schema = DATABASE() AND table_type <> 'SEQUENCE' ORDER BY table_name`,
  );
  return rows.map(([schema, name]) => ({
    schema: fromSql(schema, t.string),
    name: fromSql(name, t.string),
    visible: true,
  }));
}

function describeColumn([name, type, size, octets, digits, nullable]: SqlValue[]): [string, SqlColDesc] {
  const count = (value: SqlValue): number | null => fromSql(value, t.nullable(t.int));
  const typeName = fromSql(type, t.string);
  const tag = TYPES.find(([pattern]) => pattern.test(typeName))?.[1];
  return [
    fromSql(name, t.string),
    {
      colType: tag === undefined ? { tag: 'SqlUnknownT', name: typeName } : { tag },
      colSize: count(size),
      colOctetLength: count(octets),
      colDecDigits: count(digits),
      colNullable: fromSql(nullable, t.string) === 'YES',
    },
  ];
}

export async function describeTable(query: RunQuery, table: TableName): Promise<[string, SqlColDesc][]> {
  const rows = await query(
    `SELECT table_name, column_name, data_type, COALESCE(character_maximum_length, numeric_precision),
       character_octet_length, COALESCE(numeric_scale, datetime_precision), is_nullable
     FROM information_schema.columns WHERE table_schema = ? AND table_name = ? ORDER BY ordinal_position`,
    [table.schema, table.name],
  );
  // The catalogue may compare names without case, though `a` and `A` can be two tables.
  return rows.filter(([name]) => fromSql(name, t.string) === table.name).map((row) => describeColumn(row.slice(1)));
}
