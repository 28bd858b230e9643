import { type IConnection, quickQuery, type SqlParams } from 'hdbc';
import type { DatabaseName } from '../../support/databases';
import { type Target, targets, type TestDatabase, useDatabase } from '../../support/targets';

export interface OdbcFixture {
  readonly target: Target;
  readonly database: TestDatabase;
  /** A connection under autoCommit, for all the tests of the block. */
  readonly conn: IConnection;
  /** The payloads of a query's rows. */
  values(sql: string, params?: SqlParams): Promise<unknown[][]>;
  /** Makes a table anew. */
  table(name: string, columns: string): Promise<void>;
}

/** Declares tests once for each ODBC target of this run, on the given databases or on all. */
export function describeOdbc(databases: DatabaseName[] | 'all', body: (fixture: OdbcFixture) => void): void {
  const chosen = targets.filter(
    ({ name, database }) => name.startsWith('odbc-') && (databases === 'all' || databases.includes(database)),
  );
  for (const target of chosen) {
    describe(target.name, () => {
      const database = useDatabase(target);
      let conn: IConnection;
      beforeAll(async () => void (conn = await database.connect({ autoCommit: true })));
      body({
        target,
        database,
        get conn() {
          return conn;
        },
        values: async (sql, params) =>
          (await quickQuery(conn, sql, params)).map((row) => row.map(({ value }) => value)),
        table: (name, columns) => conn.runRaw(`DROP TABLE IF EXISTS ${name}; CREATE TABLE ${name} (${columns})`),
      });
    });
  }
}

/** A query of the numbers from 1 to `count`, as the column `n`. */
export function numbers(count: number): string {
  return `WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < ${count}) SELECT n FROM s`;
}
