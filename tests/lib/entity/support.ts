import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { createPool, type IConnection, type Pool } from 'hdbc';
import { PersistenceError } from 'hdbc/entity';
import { type Target, type TestDatabase, useDatabase } from '../../support/targets';

export interface Connections {
  readonly database: TestDatabase;
  /** Commits each statement. */
  conn: IConnection;
  pool: Pool;
}

/** Gives the enclosing `describe` a fresh database, with a connection and a pool. */
export function useConnections(target: Target): Connections {
  const on = {} as Connections;
  afterAll(() => on.pool?.close());
  const database = useDatabase(target);
  beforeAll(async () => {
    on.conn = await database.connect({ autoCommit: true });
    on.pool = createPool(() => database.connect(), { max: 5 });
  });
  return Object.assign(on, { database });
}

/** The PersistenceError that a call rejects with. */
export async function failure(call: Promise<unknown>): Promise<PersistenceError> {
  const error = await call.then(
    () => 'no error',
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(PersistenceError);
  return error;
}

/** The result of some work, and the statements that it ran, transaction control aside. */
export async function traced<T>(work: () => Promise<T>): Promise<[T, string[]]> {
  const statements: string[] = [];
  const listen = (event: any) =>
    /^(BEGIN|START|COMMIT|SAVEPOINT|RELEASE)/.test(event.sql) || statements.push(event.sql);
  subscribe('hdbc:statement:start', listen);
  try {
    return [await work(), statements];
  } finally {
    unsubscribe('hdbc:statement:start', listen);
  }
}
