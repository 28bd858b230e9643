import { loadPackage, type Primitive } from '../../index';
import type { OpenEngine } from '../engine';
import { byPosition, EACH_ROW_ONCE, isCompound, positionNames, tokensOf } from '../sql-text';
import type { NativeStatement, RowTaker, SyncDatabase } from './sync-database';
import { SyncEngine } from './sync-engine';

interface Statement extends NativeStatement {
  readonly reader: boolean;
  get(...values: readonly Primitive[]): unknown;
  raw(): this;
  safeIntegers(): this;
}

interface Database {
  readonly inTransaction: boolean;
  prepare(text: string): Statement;
  function(name: string, options: object, body: (...cells: Primitive[]) => void): void;
  exec(text: string): void;
  close(): void;
}

/** Within the arguments that any version of SQLite lets a function take. */
const WIDEST_PUSH = 100;

type DatabaseClass = new (path: string, options?: { timeout: number; readonly: boolean }) => Database;

export function load(): OpenEngine {
  const Database = loadPackage('better-sqlite3', loadAddon, 'npm install better-sqlite3@12');
  return (path, readOnly) => {
    const database = new Database(path, { timeout: 0, readonly: readOnly });
    return new SyncEngine({
      inTransaction: () => database.inTransaction,
      compile(text) {
        const native = database.prepare(text);
        return { native: native.reader ? native.raw().safeIntegers() : native, hasRows: native.reader };
      },
      compilePush: pushCompiler(database),
      exec: (text) => void database.exec(text),
      close: () => void database.close(),
    });
  };
}

/**
 * The package builds a row by one slow call into V8 for each value, but passes the arguments of a SQL function all at
 * once. So a query that hands each row to a function reads them about three times as fast.
 */
function pushCompiler(database: Database): SyncDatabase['compilePush'] {
  let taker: RowTaker | undefined;
  database.function('hdbc_row', { varargs: true, safeIntegers: true, directOnly: true }, (...cells) => {
    taker?.row(cells);
  });
  return (query, width) => {
    // As a subquery, a compound would give every arm the affinity of the first.
    if (width > WIDEST_PUSH || tokensOf(query).some(isCompound)) return undefined;
    const names = positionNames(width);
    const native = database.prepare(
      `${byPosition(query, names)} SELECT 1 FROM ${EACH_ROW_ONCE} WHERE hdbc_row(${names})`,
    );
    return (values, take) => {
      taker = take;
      try {
        native.get(...values);
      } finally {
        taker = undefined;
      }
    };
  };
}

function loadAddon(): DatabaseClass {
  const { version } = require('better-sqlite3/package.json') as { version: string };
  if (Number.parseInt(version) >= 13 && Number.parseInt(process.versions.node) < 22) {
    throw new Error(`version ${version} crashes on Node ${process.versions.node}`);
  }
  const Database = require('better-sqlite3') as DatabaseClass;
  // The addon loads with the first database. One that was never built, or built for another Node, must fail here.
  new Database(':memory:').close();
  return Database;
}
