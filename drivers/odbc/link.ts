import { ConvertError } from '../../lib/index';
import { toConnectError, toSqlError } from './errors';
import { loadOdbc, type OdbcConnection, type OdbcCursor, type OdbcParameter, type OdbcResult } from './odbc-package';
import { familyOf, isLong } from './odbc-types';

/** Text and parameters, ready for the package. */
export interface Request {
  readonly text: string;
  readonly params?: OdbcParameter[];
}

/** The package's own default is a megabyte for every cell of a long column. Longer values are read in a second piece. */
export const TEXT_BUFFER = 256;
/** For results with long binary columns: a prime, so that a value of just this length is rare. */
export const BLOB_BUFFER = 1_048_573;

/** Once collected, such a cursor would free a handle that its connection has freed already. */
const unclosed = new Set<OdbcCursor>();

const fail = (error: unknown): never => {
  throw toSqlError(error);
};

/** At a long binary value that just fills its buffer, the package drops the rest of the row and all later rows. */
export function endsAtFullBuffer(result: OdbcResult, size: number): boolean {
  const isFull = (value: unknown, at: number): boolean =>
    (value as ArrayBuffer | null)?.byteLength === size &&
    familyOf(result.columns[at]) === 'bytes' &&
    isLong(result.columns[at]);
  return result.length > 0 && result[result.length - 1].some(isFull);
}

export function fullBufferError(size: number): ConvertError {
  return new ConvertError(
    `the odbc package cannot read past a binary value of exactly ${size} bytes here; select it in a plain query`,
  );
}

/**
 * One connection of the package. Each statement gets a fresh ODBC handle: a prepared one keeps a parameter's NULL flag
 * across executions, leaks its parameters and buffers at each, and takes "no rows changed" for an error.
 */
export class Link {
  private readonly cursors = new Set<OdbcCursor>();

  private constructor(
    readonly connection: OdbcConnection,
    readonly connectionString: string,
  ) {}

  static async open(connectionString: string): Promise<Link> {
    const odbc = loadOdbc();
    try {
      return new Link(await odbc.connect({ connectionString, fetchArray: true }), connectionString);
    } catch (error) {
      throw toConnectError(error);
    }
  }

  query(text: string, params: OdbcParameter[] = [], initialBufferSize = TEXT_BUFFER): Promise<OdbcResult> {
    return this.connection.query(text, params, { initialBufferSize }).catch(fail);
  }

  /** Reads a result that may have long binary columns. Only a `repeatable` statement is ever run twice. */
  async read({ text, params }: Request, repeatable: boolean, bufferSize = BLOB_BUFFER): Promise<OdbcResult> {
    for (let size = bufferSize; ; size = Math.max(size + 2, BLOB_BUFFER)) {
      const result = await this.query(text, params, size);
      if (!endsAtFullBuffer(result, size)) return result;
      if (!repeatable) throw fullBufferError(size);
    }
  }

  /** The cursor gives one row a fetch. With more, the package drops a last partial batch and cuts long values. */
  async cursor({ text, params = [] }: Request, initialBufferSize: number): Promise<OdbcCursor> {
    const cursor = await this.connection.query(text, params, { cursor: true, initialBufferSize }).catch(fail);
    this.cursors.add(cursor);
    return cursor;
  }

  async closeCursor(cursor: OdbcCursor): Promise<void> {
    if (this.cursors.delete(cursor)) await cursor.close().catch(() => unclosed.add(cursor));
  }

  /** Makes any other call of the package. */
  call<T>(work: (connection: OdbcConnection) => Promise<T>): Promise<T> {
    return work(this.connection).catch(fail);
  }

  /** Runs one statement on a connection of its own, while this one is busy. */
  async aside(text: string): Promise<void> {
    const other = await Link.open(this.connectionString);
    try {
      await other.query(text);
    } finally {
      await other.close();
    }
  }

  async close(): Promise<void> {
    for (const cursor of this.cursors) await this.closeCursor(cursor);
    await this.connection.close().catch(fail);
  }
}
