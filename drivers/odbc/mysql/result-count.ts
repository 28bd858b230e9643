import { ConvertError } from '../../../lib/index';
import type { Link } from '../link';

/** MariaDB counts the rows that it has sent on a connection. MySQL does not, which gives NaN. */
export async function rowsSent(link: Link): Promise<number> {
  const [row] = await link.query("SHOW SESSION STATUS LIKE 'Rows_sent'");
  return Number(row?.[1]);
}

/** Refuses a result of which the server sent more rows than were read, since an earlier `rowsSent`. */
export async function checkAllRead(link: Link, before: number, read: number): Promise<void> {
  if (!((await rowsSent(link)) > before + read)) return;
  throw new ConvertError(
    'the procedure has run, but the odbc package reads only the first of its result sets; have it fill temporary ' +
      'tables, or do without the others through quickQuery, or callProcedure with firstResultSet: true',
  );
}
