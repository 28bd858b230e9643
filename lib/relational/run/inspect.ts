import type { CallOptions, Database, Dialect, IConnection } from '../../../types';
import { dialectOf, misuse } from '../../connection';
import { atomically, isPool, withConnection } from '../../pool';
import { quickQuery } from '../../query';
import type { Table } from '../../schema';
import { SqlNull } from '../../values';
import { Compilation } from '../compiler/compilation';
import { Plan } from '../compiler/plan';
import type { Runnable, Verb } from '../compiler/runnable';
import { paramsOf, statementOf } from './run';

function planOf(statement: Runnable, dialect: Dialect, params?: object): Plan {
  const unit = new Compilation(dialect, params);
  return new Plan(statement.compile(unit), unit);
}

/**
 * The SQL of a statement for a connection or a dialect, with a `?` for each value. The parameters matter only where
 * they change the SQL, as the fields of a row do.
 */
export function showSql<Params>(
  target: IConnection | Dialect,
  statement: Runnable<Verb, unknown, Params> | Table,
  params?: NoInfer<Params>,
): string {
  if (isPool(target as Database))
    throw misuse('showSql needs a connection or a dialect; borrow a connection with withResource');
  const dialect = 'lexis' in target ? target : dialectOf(target);
  return planOf(statementOf(statement, 'showSql'), dialect, params === undefined ? undefined : paramsOf(params)).sql;
}

/** Has the database check a statement's tables, columns and syntax without running it, and rejects if it objects. */
export async function verifyQuery(db: Database, statement: Runnable | Table, options?: CallOptions): Promise<void> {
  const checked = statementOf(statement, 'verifyQuery');
  const verify = async (connection: IConnection): Promise<unknown> => {
    const dialect = dialectOf(connection);
    const { sql, slots } = planOf(checked, dialect);
    const explain = dialect.queries?.explain;
    if (explain === undefined) return (await connection.prepare(sql)).finish();
    const ask = (tx: IConnection): Promise<unknown> =>
      quickQuery(
        tx,
        `${explain} ${sql}`,
        slots.map((slot) => slot.sample ?? SqlNull),
        options,
      );
    // A failed check must not cost the caller the transaction.
    return dialect.transactions.errorAborts ? atomically(connection, ask) : ask(connection);
  };
  await withConnection(db, verify, options);
}
