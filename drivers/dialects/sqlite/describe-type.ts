import type { SqlColDesc, SqlTypeId } from '../../../types';

type PlainTag = Exclude<SqlTypeId['tag'], 'SqlIntervalT' | 'SqlUnknownT'>;

// SQLite takes any words as a type. The first match wins; the last four follow its own rules of affinity.
const TYPES: readonly [RegExp, PlainTag][] = [
  [/^(bool|bit\b)/, 'SqlBitT'],
  [/^(timestamptz|timestamp.* with time zone)/, 'SqlTimestampWithZoneT'],
  [/^(datetime|timestamp)/, 'SqlTimestampT'],
  [/^date\b/, 'SqlDateT'],
  [/^(timetz|time.* with time zone)/, 'SqlTimeWithZoneT'],
  [/^time\b/, 'SqlTimeT'],
  [/^dec(imal)?\b/, 'SqlDecimalT'],
  [/^numeric\b/, 'SqlNumericT'],
  [/^(uuid|guid)\b/, 'SqlGUIDT'],
  [/^tinyint/, 'SqlTinyIntT'],
  [/^(smallint|int2)/, 'SqlSmallIntT'],
  [/big ?int|^int8/, 'SqlBigIntT'],
  [/^nvarchar/, 'SqlWVarCharT'],
  [/^nchar/, 'SqlWCharT'],
  [/varchar|varying/, 'SqlVarCharT'],
  [/^varbinary/, 'SqlVarBinaryT'],
  [/^binary/, 'SqlBinaryT'],
  [/char/, 'SqlCharT'],
  [/int(eger|\d)?\b/, 'SqlIntegerT'],
  [/clob|text/, 'SqlLongVarCharT'],
  [/blob/, 'SqlLongVarBinaryT'],
  [/real|floa|doub/, 'SqlDoubleT'],
];

/** What a declared type, such as `NUMERIC(10,2)`, says of a column. */
export function describeType(declared: string): SqlColDesc {
  const tag = TYPES.find(([pattern]) => pattern.test(declared.toLowerCase()))?.[1];
  const [, size, scale] = /\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)/.exec(declared) ?? [];
  const number = size === undefined ? null : Number(size);
  const isTime = tag?.startsWith('SqlTime') === true;
  return {
    colType: tag === undefined ? { tag: 'SqlUnknownT', name: declared } : { tag },
    colSize: isTime ? null : number,
    colOctetLength: tag?.endsWith('BinaryT') ? number : null,
    colDecDigits: isTime ? number : scale === undefined ? null : Number(scale),
    colNullable: null,
  };
}
