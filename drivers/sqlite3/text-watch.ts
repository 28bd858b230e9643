import { isUtf8 } from 'node:buffer';
import { ConvertError } from '../../lib/index';
import type { Awaitable, Cell, Primitive, ResultColumn, RowSink } from '../index';
import { type Engine, queryOnce, type Sql } from './engine';
import { toSqlError } from './errors';
import { byPosition, isQuery, positionNames } from './sql-text';

const BATCH = 1000;

/**
 * Passes on the rows of one execution, and notices text that may not be what is stored. SQLite keeps any bytes as
 * TEXT, and every engine turns those that are not UTF-8 into U+FFFD. That character may also be the real content, so
 * a column that shows it is read once more, as bytes.
 */
export class TextWatch implements RowSink {
  private described: readonly ResultColumn[] = [];
  /** The columns that have shown U+FFFD, and whether each has been found sound. */
  private suspects: Map<number, boolean> | undefined;
  /** The rows from the first doubtful one on. */
  private held: Cell[][] | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly sql: Sql,
    private readonly values: readonly Primitive[],
    public sink: RowSink,
  ) {}

  columns(columns: readonly ResultColumn[]): void {
    this.described = columns;
    this.sink.columns(columns);
  }

  row(cells: readonly Cell[]): void {
    for (let index = 0; index < cells.length; index++) {
      const cell = cells[index];
      if (typeof cell === 'string' && cell.includes('\uFFFD') && !this.suspects?.has(index)) {
        this.suspect(index);
      }
    }
    if (this.held === undefined) this.sink.row(cells);
    else this.held.push([...cells]);
  }

  /** Passes on any rows held back and gives `result`, unless they hold damaged text. */
  verify<T>(result: T): Awaitable<T> {
    return this.held === undefined ? result : this.release(this.held, this.suspects!).then(() => result);
  }

  private suspect(index: number): void {
    // Only a query can be run twice.
    if (!isQuery(this.sql)) return;
    (this.suspects ??= new Map()).set(index, false);
    this.held ??= [];
  }

  private async release(held: readonly Cell[][], suspects: Map<number, boolean>): Promise<void> {
    for (const [index, isSound] of suspects) {
      if (isSound) continue;
      if (await this.isDamaged(index).catch((error) => Promise.reject(toSqlError(error)))) {
        throw new ConvertError(
          `column "${this.described[index].name}": the stored text is not valid UTF-8; select it with CAST(… AS BLOB)`,
        );
      }
      suspects.set(index, true);
    }
    this.held = undefined;
    for (const row of held) this.sink.row(row);
  }

  private async isDamaged(index: number): Promise<boolean> {
    const [[encoding]] = await queryOnce(this.engine, 'PRAGMA encoding');
    if (encoding !== 'UTF-8') return false;

    const names = positionNames(this.described.length);
    const select = `SELECT CAST(${names[index]} AS BLOB) FROM hdbc_rows WHERE typeof(${names[index]}) = 'text'`;
    const statement = this.engine.prepare({ ...this.sql, text: `${byPosition(this.sql.text, names)} ${select}` });
    let damaged = false;
    const sink: RowSink = {
      columns() {},
      row: ([bytes]) => (damaged ||= bytes instanceof Uint8Array && !isUtf8(bytes)),
    };
    try {
      const cursor = await statement.openCursor(this.values, sink, BATCH);
      while (await cursor?.fetch(BATCH, sink));
    } finally {
      await statement.finalize?.();
    }
    return damaged;
  }
}
