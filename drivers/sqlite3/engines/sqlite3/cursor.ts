import type { RowSink } from '../../../index';
import type { EngineCursor } from '../../engine';
import { cancelled } from '../../errors';
import type { Connection } from './connection';
import { type Bound, called, type NativeRow, type NativeStatement } from './native';

/** Steps through a query a row at a time, since the package's `each` cannot be paused. */
export class Cursor implements EngineCursor {
  private isPaused = false;
  private isClosed = false;

  /** `statement` has been reset. `onClose` gets it back reset again. */
  constructor(
    private readonly connection: Connection,
    private readonly statement: NativeStatement,
    private values: readonly Bound[],
    private readonly deliver: (rows: readonly NativeRow[], sink: RowSink) => void,
    private readonly onClose: () => void,
  ) {}

  async fetch(count: number, sink: RowSink): Promise<boolean> {
    this.pause(false);
    const { interrupts } = this.connection;
    try {
      const rows = await this.step(count);
      // An interrupt that came after the last step would stay in force for as long as this statement is active.
      if (this.connection.interrupts !== interrupts) throw cancelled();
      this.deliver(rows, sink);
      this.pause(rows.length === count);
      return this.isPaused;
    } finally {
      if (!this.isPaused) await this.close();
    }
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    this.pause(false);
    await called((done) => this.statement.reset(done));
    this.onClose();
  }

  private pause(isPaused: boolean): void {
    this.connection.pausedCursors += Number(isPaused) - Number(this.isPaused);
    this.isPaused = isPaused;
  }

  private step(count: number): Promise<NativeRow[]> {
    const rows: NativeRow[] = [];
    const { statement, values } = this;
    this.values = [];
    return called((done) => {
      statement.get(values, function next(error, row): void {
        if (row === undefined || rows.push(row) === count) done(error, rows);
        else statement.get([], next);
      });
    });
  }
}
