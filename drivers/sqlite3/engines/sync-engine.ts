import type { Primitive } from '../../index';
import { type Engine, type EngineStatement, NO_ROWS, type Sql } from '../engine';
import type { NativeStatement, SyncDatabase } from './sync-database';
import { SyncStatement } from './sync-statement';

/** The engine over better-sqlite3 or node:sqlite. Every call answers at once. */
export class SyncEngine implements Engine {
  /** The open cursors. better-sqlite3 refuses to close while there is one. */
  readonly iterators = new Set<Iterator<Primitive[]>>();
  private versionPragma: NativeStatement | undefined;

  constructor(readonly database: SyncDatabase) {}

  get inTransaction(): boolean {
    return this.database.inTransaction();
  }

  /** A number that changes with the main schema. It is cheap while this connection holds a lock. */
  schemaVersion(): Primitive {
    this.versionPragma ??= this.database.compile('PRAGMA schema_version').native;
    return this.versionPragma.all()[0][0];
  }

  prepare(sql: Sql): EngineStatement {
    return new SyncStatement(this, sql);
  }

  exec(sql: Sql): void {
    // A read may come while a cursor is open, and better-sqlite3 refuses `exec` then.
    if (sql.kind === 'read') new SyncStatement(this, sql).execute([], NO_ROWS);
    else this.database.exec(sql.text);
  }

  close(): void {
    for (const iterator of this.iterators) iterator.return?.();
    this.database.close();
  }
}
