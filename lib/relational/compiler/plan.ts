import type { SqlValue } from '../../../types';
import type { RowReader } from '../../connection';
import { cellReader, t } from '../../convert';
import { locate } from '../../values';
import type { Layout } from '../nodes/layout';
import type { Compilation, Slot } from './compilation';
import { rowReader } from './row-reader';

/** A statement's SQL, with its placeholders still marked. */
export interface Compiled {
  readonly sql: string;
  /** The rows that it returns, if any. */
  readonly layout?: Layout;
  /** It returns a row for each that it was given, with a last column that is true of those that it left alone. */
  readonly marksSkipped?: boolean;
}

/** What a reader gives for a row that the statement left alone. */
export const SKIPPED = Symbol('skipped');

const NO_ROWS: RowReader<unknown> = () => () => null;

/** A statement that is ready to run on one dialect. */
export class Plan {
  readonly sql: string;
  readonly slots: readonly Slot[];
  readonly reader: RowReader<unknown>;
  readonly marksSkipped: boolean;

  constructor({ sql, layout, marksSkipped = false }: Compiled, unit: Compilation) {
    ({ sql: this.sql, slots: this.slots } = unit.finish(sql));
    const reader = layout ? rowReader(layout) : NO_ROWS;
    this.reader = marksSkipped ? skipping(reader) : reader;
    this.marksSkipped = marksSkipped;
  }

  bind(params: object): SqlValue[] {
    const { slots } = this;
    const values = new Array<SqlValue>(slots.length);
    let at = 0;
    try {
      for (; at < slots.length; at++) values[at] = slots[at].bind(params);
    } catch (error) {
      throw locate(error, slots[at].label);
    }
    return values;
  }
}

function skipping(reader: RowReader<unknown>): RowReader<unknown> {
  return (columns) => {
    const last = columns.length - 1;
    const [decode, isSkipped] = [reader(columns), cellReader(t.boolean, columns[last].tag)];
    return (cells, rowNumber) => (isSkipped(cells[last]) ? SKIPPED : decode(cells, rowNumber));
  };
}
