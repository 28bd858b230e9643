import type { CatalogQuery, IConnection } from '../../types';
import { quickQuery } from '../query';
import { valueText } from '../values';

/** Runs a dialect's catalogue queries. As text, their cells are the same through every driver. */
export function catalogQuery(conn: IConnection): CatalogQuery {
  return async (sql) =>
    (await quickQuery(conn, sql)).map((row) => row.map((cell) => (cell.tag === 'SqlNull' ? null : valueText(cell))));
}
