import { SqlError } from '../../lib/index';
import type { OpenEngine, SqliteEngine } from './engine';

/** In order of preference. Each module is loaded only if it is tried. */
const LOADERS: Record<SqliteEngine, () => OpenEngine> = {
  'better-sqlite3': () => (require('./engines/better-sqlite3') as typeof import('./engines/better-sqlite3')).load(),
  'node:sqlite': () => (require('./engines/node-sqlite') as typeof import('./engines/node-sqlite')).load(),
  sqlite3: () => (require('./engines/sqlite3') as typeof import('./engines/sqlite3')).load(),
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
