import { statSync } from 'node:fs';
import { connectODBC } from '../drivers/odbc';
import { connectPostgreSQL } from '../drivers/postgresql';
import { connectSqlite3 } from '../drivers/sqlite3';
import type { IConnection } from '../types';

const FORMS = 'give a SQLite file, a postgres:// URL, or odbc: and a connection string';

/** Connects to the database that the command line names, and never creates one. */
export async function connectSource(source: string): Promise<IConnection> {
  if (/^postgres(ql)?:\/\//i.test(source)) return connectPostgreSQL(source);
  if (/^odbc:/i.test(source)) {
    const text = source.slice('odbc:'.length);
    return connectODBC(/driver\s*=[^;]*sqlite/i.test(text) ? `${text.replace(/;\s*$/, '')};NoCreat=1` : text);
  }
  if (statSync(source, { throwIfNoEntry: false })?.isFile()) return connectSqlite3(source, { readOnly: true });
  // What is not a plain path may be a mistyped URL or connection string, with a password in it.
  throw new Error(/[=@]|:\/\//.test(source) ? `unknown kind of database; ${FORMS}` : `no file at ${source}; ${FORMS}`);
}
