import { type Database, type IConnection, quickQuery, type SqlParams } from 'hdbc';
import { type Target, targetsOf, type TestDatabase } from '../../support/targets';

export const engines = targetsOf('sqlite').filter((target) => target.name !== 'odbc-sqlite');

/** Gives each test of the enclosing `describe` an empty file. */
export function useFreshDatabase(target: Target) {
  let database: TestDatabase;
  beforeEach(async () => void (database = await target.createDatabase()));
  afterEach(() => database.drop());
  return {
    path: () => database.location,
    connect: (options?: Record<string, unknown>) => database.connect(options),
    /** Connects, and runs and commits a script. */
    async connectWith(script: string, options?: Record<string, unknown>): Promise<IConnection> {
      const conn = await database.connect(options);
      await conn.runRaw(script);
      await conn.commit();
      return conn;
    },
  };
}

/** The payloads of a result, whose JavaScript types tell the storage classes apart. */
export async function payloads(db: Database, sql: string, params: SqlParams = []) {
  return (await quickQuery(db, sql, params)).map((row) => row.map((cell) => cell.value));
}

export const upTo = (count: number | string) =>
  `WITH RECURSIVE counter(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counter WHERE n < ${count})`;
