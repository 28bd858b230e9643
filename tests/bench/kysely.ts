import { type Compilable, type CompiledQuery, Kysely, PostgresDialect, SqliteDialect } from 'kysely';
import { Client } from 'pg';

/** Kysely prepares nothing by itself, so its driver is given a statement cache. */
function cached<T>(prepare: (text: string, count: number) => T): (text: string) => T {
  const statements = new Map<string, T>();
  return (text) => statements.get(text) ?? statements.set(text, prepare(text, statements.size)).get(text)!;
}

export async function openKysely(address: string): Promise<Kysely<any>> {
  if (!address.startsWith('postgres')) {
    const native = new (require('better-sqlite3'))(address);
    const database = { prepare: cached((text) => native.prepare(text)), close: () => native.close() };
    return new Kysely({ dialect: new SqliteDialect({ database }) });
  }
  const types = { getTypeParser: () => (text: string) => (text === 't' || text === 'f' ? text === 't' : text) };
  const client = new Client({ connectionString: address, types } as object);
  await client.connect();
  const nameOf = cached((_, count) => `s${count}`);
  const lent = {
    query: (text: string, values: unknown[]) => client.query({ name: nameOf(text), text, values }),
    release() {},
  };
  return new Kysely({
    dialect: new PostgresDialect({ pool: { connect: async () => lent, end: () => client.end() } as never }),
  });
}

/** Compiles a query once, to be run with other parameters. */
export function precompiled(query: Compilable): (db: Kysely<any>, parameters: unknown[]) => Promise<object[]> {
  const compiled = query.compile() as CompiledQuery<object>;
  return async (db, parameters) => (await db.executeQuery({ ...compiled, parameters })).rows;
}
