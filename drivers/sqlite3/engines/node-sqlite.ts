import { SqlError } from '../../../lib/index';
import type { OpenEngine } from '../engine';
import type { NativeStatement } from './sync-database';
import { SyncEngine } from './sync-engine';

interface Statement extends NativeStatement {
  setReadBigInts(on: boolean): void;
  setReturnArrays(on: boolean): void;
}

interface Database {
  readonly isTransaction: boolean;
  prepare(text: string): Statement;
  exec(text: string): void;
  close(): void;
}

interface NodeSqlite {
  readonly DatabaseSync: new (path: string, options: { readOnly: boolean }) => Database;
  readonly StatementSync: { readonly prototype: Partial<Statement> };
}

export function load(): OpenEngine {
  // Unlike `require`, this is out of sight of bundlers and test runners that do not know the module.
  const sqlite = process.getBuiltinModule('node:sqlite') as NodeSqlite | undefined;
  if (sqlite?.StatementSync.prototype.setReturnArrays === undefined) {
    const seErrorMsg = `node:sqlite needs Node 22.16, or 24 and later, and this is ${process.versions.node}`;
    throw new SqlError({ kind: 'misuse', seErrorMsg });
  }
  return (path, readOnly) => {
    const database = new sqlite.DatabaseSync(path, { readOnly });
    return new SyncEngine({
      inTransaction: () => database.isTransaction,
      compile(text) {
        const native = database.prepare(text);
        native.setReadBigInts(true);
        native.setReturnArrays(true);
        return { native, hasRows: native.columns().length > 0 };
      },
      exec: (text) => database.exec(text),
      close: () => database.close(),
    });
  };
}
