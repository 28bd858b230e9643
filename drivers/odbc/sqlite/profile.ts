import { type Primitive, type RunQuery, sqliteDialect, type TableName } from '../../index';
import { attribute, withAttributes } from '../connection-string';
import type { Binding, Profile } from '../profile';
import { SqliteBackend } from './backend';
import { SPOOL_PREFIX } from './spooled-cursor';

const UNESCAPED = 'replace(replace(?, char(1, 3), char(0)), char(1, 2), char(1))';

/** Expressions, not casts: a cast has an affinity, which would change how the value compares. */
function bind(value: Primitive): Binding {
  if (typeof value === 'string' && value.includes('\0')) {
    return { sql: UNESCAPED, value: value.replaceAll('\x01', '\x01\x02').replaceAll('\0', '\x01\x03') };
  }
  if (Object.is(value, -0)) return { sql: '(? * -1.0)', value: 0 };
  return { sql: Number.isInteger(value) ? '(? * 1.0)' : '?', value };
}

async function listTables(query: RunQuery): Promise<TableName[]> {
  const tables = await sqliteDialect.listTables(query);
  return tables.filter(({ schema, name }) => schema !== 'temp' || !name.startsWith(SPOOL_PREFIX));
}

export const sqliteProfile: Profile = {
  dialect: { ...sqliteDialect, listTables },
  driverName: /sqlite/i,
  batchParameters: 2000,
  waitsInThread: false,
  identify: (link) => link.query('SELECT sqlite_version()').then(() => 'SQLite'),
  tune: (connectionString) =>
    withAttributes(connectionString, {
      // The least there is: the driver's own wait for a lock sleeps in a thread.
      Timeout: 1,
      // Otherwise the driver cuts a column's name at a dot.
      LongNames: 1,
      ShortNames: 0,
      StepAPI: 0,
      // The driver's default is NORMAL, with which a power cut may lose a commit.
      SyncPragma: attribute(connectionString, 'syncpragma') ?? 'FULL',
    }),
  bind,
  start: (link, connectionString) => SqliteBackend.start(link, Number(attribute(connectionString, 'timeout'))),
};
