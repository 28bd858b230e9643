import { castTo, infix, limitClause, standardQueries } from '../../../lib/sql';
import { SqlString, valueText } from '../../../lib/values';
import type { ComparisonKeys, ListParameter, QueryDialect, SqlFunction, StorageKind } from '../../../types';
import { extremeOfKeyed, isDecimalKind, isInteger, isText, keyedBy, NOT_A_DECIMAL } from '../stored-text';
import { concat, decimalArithmetic, decimalSum, fail, sortableDecimal, text } from './query-decimals';

// The kinds left out are bound as text, and are text.
const TYPES: Partial<Record<StorageKind, string>> = {
  int: 'SIGNED',
  int32: 'SIGNED',
  word32: 'SIGNED',
  int64: 'SIGNED',
  word64: 'DECIMAL(65)',
  bigint: 'DECIMAL(65)',
  double: 'DOUBLE',
  localDate: 'DATE',
  timeOfDay: 'TIME(6)',
  localTime: 'DATETIME(6)',
  utcTime: 'DATETIME(6)',
};

const ZONED = "'^[0-9]{4}-.{5}[ T].{8}([.][0-9]+)?[+-]..:..$'";

const instant: SqlFunction = (x) => {
  const seconds = `DATE_FORMAT(CAST(LEFT(${x}, 19) AS DATETIME) - INTERVAL RIGHT(${x}, 6) HOUR_MINUTE, '%Y%m%d%H%i%s')`;
  const fraction = `TRIM(TRAILING '0' FROM SUBSTR(LEFT(${x}, LENGTH(${x}) - 6), 21))`;
  return text(
    `IF(${x} NOT REGEXP ${ZONED}, ${fail('a zoned time is not in the stored format')}, CONCAT(${seconds}, ${fraction}))`,
  );
};

// The default collations ignore case, accents and trailing spaces.
const TEXT_KEYS: ComparisonKeys = { equality: text, order: text, collation: true, hidesIndex: true };

function comparisonKeys(kind: StorageKind): ComparisonKeys {
  if (isText(kind)) return TEXT_KEYS;
  if (kind === 'zonedTime') return keyedBy(instant);
  // The UUID type sorts by its groups in another order.
  if (kind === 'uuid') return { order: text };
  return isDecimalKind(kind) ? keyedBy(sortableDecimal) : {};
}

const INTEGER_LIST: ListParameter = {
  encode: (values) => SqlString(`[${values.map(valueText).join()}]`),
  contains: (list, operand) =>
    `(${operand} IN (SELECT item FROM JSON_TABLE(${list}, '$[*]' COLUMNS (item BIGINT PATH '$')) AS list))`,
};

/** DIV fails on overflow, where a cast would clamp. */
const exactInteger: SqlFunction = (operand) => `(${operand} DIV 1)`;

const NOT_AN_INTEGER = fail('a value has a fraction or is too large, so it is not an integer');

/**
 * ON DUPLICATE KEY fires for every unique key, so the first assignment fails unless the named one matches. A row that
 * is left alone is counted and returned like any other; only a variable can tell RETURNING about it. Its value is the
 * statement's start, so what a failed statement leaves in it does no harm.
 */
const upsert: QueryDialect['upsert'] = ({ table, key, assignments }) => {
  const matches = key.map((column) => `${table}.${column} = VALUES(${table}.${column})`).join(' AND ');
  const passes = assignments.length > 0 ? '1' : 'LENGTH(@hdbc_skipped := CONCAT(NOW(6)))';
  const guard = `IF(IF(${matches}, ${passes}, ${fail('duplicate in another unique key')}), ${table}.${key[0]}, NULL)`;
  return `ON DUPLICATE KEY UPDATE ${[`${key[0]} = ${guard}`, ...assignments].join(', ')}`;
};

/** MariaDB 10.6 and later. */
export const mysqlQueries: QueryDialect = {
  ...standardQueries,
  parameter(placeholder, { kind }, besideColumn) {
    // Left in the connection's collation, it might not convert to its neighbour's character set.
    if (!besideColumn && isText(kind)) return text(placeholder);
    // As text, a wide integer would be compared as a double.
    const type = besideColumn && TYPES[kind] !== 'DECIMAL(65)' ? undefined : TYPES[kind];
    return type ? castTo(type)(placeholder) : placeholder;
  },
  listParameter: (kind) => (isInteger(kind) ? INTEGER_LIST : undefined),
  comparisonKeys,
  text,
  concat,
  like: (operand, pattern) => `(${operand} LIKE ${text(pattern)})`,
  lowerAscii: (operand) => standardQueries.lowerAscii(text(operand)),
  arithmetic(tree, family) {
    if (family === 'decimal') return decimalArithmetic(tree);
    // With an unsigned operand, a negative result would fail.
    return infix(tree, { quot: 'DIV' }, castTo(family === 'integer' ? 'SIGNED' : 'DOUBLE'));
  },
  sum(operand, family, aggregate) {
    if (family === 'decimal') return decimalSum(operand, aggregate);
    return family === 'integer' ? exactInteger(aggregate('SUM', operand)) : aggregate('SUM', operand);
  },
  extreme(name, operand, kind, aggregate) {
    const { order, equality, collation } = kind ? comparisonKeys(kind) : ({} as ComparisonKeys);
    if (order && equality && !collation)
      return extremeOfKeyed(name, concat([order(operand), "' '", operand]), aggregate);
    return aggregate(name, order?.(operand) ?? operand);
  },
  casts: {
    ...standardQueries.casts,
    'integer to double': castTo('DOUBLE'),
    'decimal to double': castTo('DOUBLE'),
    'integer to decimal': castTo('DECIMAL(65)'),
    'text to decimal': (x) =>
      `IF(${x} NOT REGEXP '^[+-]?([0-9]+[.]?|[0-9]*[.][0-9]+)$', ${fail(NOT_A_DECIMAL)}, TRIM(LEADING '+' FROM ${x}))`,
    'decimal to integer': (x) =>
      `IF(${x} NOT REGEXP '^-?[0-9]{0,19}([.]0*)?$', ${NOT_AN_INTEGER}, ${exactInteger(`CAST(${x} AS DECIMAL(65))`)})`,
    'double to integer': (x) =>
      `IF(${x} <> FLOOR(${x}) OR ABS(${x}) >= 9223372036854775808e0, ${NOT_AN_INTEGER}, CAST(${x} AS SIGNED))`,
    'integer to text': text,
    'decimal to text': text,
    'uuid to text': text,
    'localDate to text': text,
  },
  fullJoin: false,
  bagOperations: true,
  nullsOrdering: false,
  correlatedFrom: false,
  updateReturning: false,
  // These are cut to ten decimals.
  relativeRanks: false,
  // DEFAULT would be 0, which the session's mode stores as it is.
  omittedValue: { default: 'DEFAULT', identity: 'NULL' },
  sequentialAssignment: true,
  defaultRow: '() VALUES ()',
  explain: 'EXPLAIN',
  limit: limitClause('18446744073709551615'),
  widest(operand, { kind }) {
    if (isInteger(kind)) return `IF(TRUE, ${operand}, -9223372036854775807)`;
    if (kind === 'boolean') return operand;
    return castTo(TYPES[kind] ?? (kind === 'bytes' ? 'BINARY' : 'CHAR'))(
      TYPES[kind] ? operand : `IF(TRUE, ${operand}, REPEAT(' ', 100000))`,
    );
  },
  upsert,
  excluded: (table, column) => `VALUES(${table}.${column})`,
  skippedRow: "(@hdbc_skipped <=> CONCAT(NOW(6))) + LENGTH(@hdbc_skipped := '')",
  rowsPerInsert: 500,
};
