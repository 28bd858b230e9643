import { ConvertError, SqlError } from '../../../lib/index';
import type { StatementInfo } from '../../index';
import { hasCode } from '../errors';
import type { Link } from '../link';

const SYNTAX_ERROR = 1064;

/**
 * MariaDB's driver never returns from a statement that has both a semicolon and a syntax error, such as a faulty
 * CREATE OR REPLACE PROCEDURE. So the server parses it first, from a variable.
 */
export async function checkSyntax(link: Link, { pieces }: StatementInfo): Promise<void> {
  if (!pieces.some((piece) => piece.includes(';'))) return;
  await link.query('SET @hdbc_statement = ?', [pieces.join('?')]);
  try {
    await link.query('PREPARE hdbc_check FROM @hdbc_statement');
    await link.query('DEALLOCATE PREPARE hdbc_check');
  } catch (error) {
    // Any other fault shows again when the statement runs.
    if (hasCode(error, SYNTAX_ERROR)) throw error;
  }
}

/** The package reads a procedure's first result set, and misses an error that the procedure raises after it. */
export async function raiseHiddenError(link: Link): Promise<void> {
  const [error] = await link.query('SHOW ERRORS LIMIT 1');
  if (error === undefined) return;
  await link.query('GET DIAGNOSTICS CONDITION 1 @hdbc_state = RETURNED_SQLSTATE');
  const [[state]] = await link.query('SELECT @hdbc_state');
  throw new SqlError({
    seState: String(state ?? 'HY000'),
    seNativeError: Number(error[1]),
    seErrorMsg: String(error[2]),
  });
}

/** MariaDB counts the rows that it has sent on a connection. MySQL does not, which gives NaN. */
export async function rowsSent(link: Link): Promise<number> {
  const [row] = await link.query("SHOW SESSION STATUS LIKE 'Rows_sent'");
  return Number(row?.[1]);
}

/** Refuses a result of which the server sent more rows than were read, since an earlier `rowsSent`. */
export async function checkAllRead(link: Link, before: number, read: number): Promise<void> {
  // The earlier count was itself a row.
  if (!((await rowsSent(link)) > before + 1 + read)) return;
  throw new ConvertError(
    'the procedure has run, but the odbc package reads only the first of its result sets; have it fill temporary ' +
      'tables, or do without the others through quickQuery, or callProcedure with firstResultSet: true',
  );
}
