import type { ResultColumn, RowSink, SessionCursor } from '../../index';
import { ignore } from '../errors';
import type { Link, Request } from '../link';
import { asLongText, unpack } from './packed-rows';

export const SPOOL_PREFIX = 'hdbc_spool_';

let spools = 0;

/** The driver reads a whole result into memory. So SQLite writes it to a temporary table, which is read in pages. */
export async function spool(
  link: Link,
  { text, params }: Request,
  columns: readonly ResultColumn[],
): Promise<SessionCursor> {
  const table = `temp.${SPOOL_PREFIX}${++spools}`;
  await link.query(`CREATE TABLE ${table} AS ${text}`, params);
  const page = `SELECT ${asLongText('SELECT packed')} FROM ${table} WHERE rowid > ? ORDER BY rowid LIMIT ?`;
  const close = (): Promise<void> => link.query(`DROP TABLE IF EXISTS ${table}`).then(ignore, ignore);
  let read = 0;
  async function fetch(count: number, sink: RowSink): Promise<boolean> {
    let more = false;
    try {
      const rows = await link.query(page, [read, count]);
      unpack(rows, columns, sink, read);
      read += rows.length;
      return (more = rows.length === count);
    } finally {
      if (!more) await close();
    }
  }
  return { survives: 'statements', fetch, close };
}
