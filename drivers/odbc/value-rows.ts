import * as library from '../../lib/index';
import { SqlDouble, type SqlTag, type SqlValue, toSql } from '../../lib/index';
import type { Cell, ResultColumn, RowSink } from '../index';

/** Each tag has a constructor of the same name. */
export function cellValue(cell: Cell, tag: SqlTag | undefined): SqlValue {
  if (cell === null || library.isSqlValue(cell)) return toSql(cell);
  if (tag !== undefined) return (library[tag] as (payload: unknown) => SqlValue)(cell);
  return typeof cell === 'number' ? SqlDouble(cell) : toSql(cell);
}

/** Keeps a result as SqlValues. */
export class ValueRows implements RowSink {
  resultColumns: readonly ResultColumn[] = [];
  readonly rows: SqlValue[][] = [];

  constructor(readonly wantsEveryResult = false) {}

  columns(columns: readonly ResultColumn[]): void {
    this.resultColumns = columns;
  }

  row(cells: readonly Cell[]): void {
    this.rows.push(cells.map((cell, at) => cellValue(cell, this.resultColumns[at].tag)));
  }
}

export const NO_ROWS: RowSink = { columns() {}, row() {} };
