import type { IConnection } from 'hdbc';
import { targets, useDatabase, type Target, type TestDatabase } from '../support/targets';

/** Describes the same tests for each target, on one database whose uncommitted work is undone after each test. */
export function forEachTarget(define: (target: Target, database: TestDatabase, use: () => IConnection) => void): void {
  for (const target of targets) {
    describe(target.name, () => {
      const database = useDatabase(target);
      let conn: IConnection;
      beforeAll(async () => void (conn = await database.connect()));
      afterEach(() => conn.rollback());
      define(target, database, () => conn);
    });
  }
}
