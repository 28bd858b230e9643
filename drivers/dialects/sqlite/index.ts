import { standardQuoting } from '../../../lib/sql';
import type { Dialect, SqlColDesc } from '../../../types';
import { describeType } from './describe-type';
import { encode } from './encode';
import { errorKind } from './error-kind';
import { sqliteQueries } from './queries';
import { sqliteSchema } from './schema';
import { storageCheck } from './storage-check';
import { describeTable, listTables } from './tables';
import { transactions } from './transactions';

/** SQLite 3.37 and later. `describeType` reads a column's declared type, for drivers that describe results. */
export const sqliteDialect: Dialect &
  Required<Pick<Dialect, 'errorKind' | 'storageCheck'>> & { describeType(declared: string): SqlColDesc } = {
  name: 'SQLite',
  lexis: { backticks: true, brackets: true, parameterSigils: '$:@' },
  maxParameters: 32_766,
  setup: ['PRAGMA foreign_keys = ON'],
  transactions,
  quoteId: standardQuoting.quoteId,
  encode,
  storageCheck,
  errorKind,
  listTables,
  describeTable,
  describeType,
  queries: sqliteQueries,
  schema: sqliteSchema,
};
