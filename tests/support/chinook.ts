import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { IConnection } from 'hdbc';
import type { DatabaseName } from './databases';

const SCRIPTS = { sqlite: 'Chinook_Sqlite.sql', postgresql: 'Chinook_PostgreSql.sql', mariadb: 'Chinook_MySql.sql' };

/** The path of the Chinook script for a database. Only `*.chinook.test.ts` may count on it. */
export function chinookScript(database: DatabaseName): string {
  const folder = process.env.CHINOOK_DIR;
  if (!folder) throw new Error('Set CHINOOK_DIR to the folder that holds the Chinook scripts');
  return join(folder, SCRIPTS[database]);
}

/** Loads Chinook into an empty database and commits. PostgreSQL's names are snake_case, the others' PascalCase. */
export async function loadChinook(conn: IConnection, database: DatabaseName): Promise<void> {
  const script = readFileSync(chinookScript(database), 'utf8');
  await conn.runRaw(script.replace(/^[^]*?^(?:\\c|USE) .*$/m, ''));
  await conn.commit();
}
