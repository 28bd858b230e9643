import { SqlError } from '../../lib/index';
import type { OpenEngine, SqliteEngine } from './engine';
import { load as loadBetterSqlite3 } from './engines/better-sqlite3';
import { load as loadNodeSqlite } from './engines/node-sqlite';
import { load as loadSqlite3 } from './engines/sqlite3';

/** In order of preference. Each loads its package only when it is called. */
const LOADERS: Record<SqliteEngine, () => OpenEngine> = {
  'better-sqlite3': loadBetterSqlite3,
  'node:sqlite': loadNodeSqlite,
  sqlite3: loadSqlite3,
};
const NAMES = Object.keys(LOADERS) as SqliteEngine[];

const loaded = new Map<SqliteEngine | undefined, OpenEngine>();

/** Loads the named engine, or else the first that is there. */
export function loadEngine(name: SqliteEngine | undefined): OpenEngine {
  if (name !== undefined && !NAMES.includes(name)) {
    throw new SqlError({
      kind: 'misuse',
      seErrorMsg: `engine must be one of ${NAMES.join(', ')}, not ${String(name)}`,
    });
  }
  const open = loaded.get(name) ?? (name === undefined ? loadFirst() : LOADERS[name]());
  loaded.set(name, open);
  return open;
}

function loadFirst(): OpenEngine {
  const failures: SqlError[] = [];
  for (const name of NAMES) {
    try {
      return loadEngine(name);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      failures.push(error);
    }
  }
  const [{ kind, cause }] = failures;
  const reasons = failures.map((failure) => `\n- ${failure.seErrorMsg}`).join('');
  throw new SqlError({
    kind,
    cause,
    seErrorMsg: `no SQLite engine could be loaded; any one of these will do:${reasons}`,
  });
}
