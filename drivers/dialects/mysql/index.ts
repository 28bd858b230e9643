import type { Dialect } from '../../../types';
import { encode } from './encode';
import { errorKind } from './error-kind';
import { lexis } from './lexis';
import { mysqlQueries } from './queries';
import { mysqlSchema } from './schema';
import { storageCheck } from './storage-check';
import { describeTable, listTables } from './tables';
import { textDecoder } from './text-decoder';
import { transactions } from './transactions';

// The whole mode is set, not added to: NO_BACKSLASH_ESCAPES or ANSI_QUOTES would change where a string ends.
const SQL_MODE = [
  'STRICT_ALL_TABLES',
  'NO_ZERO_DATE',
  'NO_ZERO_IN_DATE',
  'ERROR_FOR_DIVISION_BY_ZERO',
  'NO_AUTO_VALUE_ON_ZERO',
  'NO_ENGINE_SUBSTITUTION',
];

const SETTINGS = [
  // MariaDB's ODBC driver refuses SET NAMES.
  'character_set_client = utf8mb4',
  'character_set_connection = utf8mb4',
  'character_set_results = utf8mb4',
  "time_zone = '+00:00'",
  `sql_mode = '${SQL_MODE.join(',')}'`,
  'autocommit = 1',
  "completion_type = 'NO_CHAIN'",
  // Each of these limits cuts a result short without an error.
  'sql_select_limit = 18446744073709551615',
  'group_concat_max_len = 1073741824 /*M! , max_recursive_iterations = 4294967295 */',
];

/** MariaDB and MySQL, with each session in utf8mb4, UTC and strict mode. */
export const mysqlDialect: Dialect = {
  name: 'MySQL',
  lexis,
  // The protocol takes twice as many, but ODBC counts them in a signed 16-bit integer.
  maxParameters: 32_767,
  setup: [`SET ${SETTINGS.join(', ')}`],
  transactions,
  quoteId: (name) => `\`${name.replaceAll('`', '``')}\``,
  encode,
  storageCheck,
  textDecoder,
  errorKind,
  listTables,
  describeTable,
  queries: mysqlQueries,
  schema: mysqlSchema,
};
