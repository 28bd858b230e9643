import type { ConnectOptions, IConnection, StorageKind } from '../../types';
import type { Feature } from './features';

/** Opens a new connection to one database, in which the kit may create and drop tables. It should pass `options` on. */
export type Connect = (options?: ConnectOptions) => Promise<IConnection>;

/** What `checkConformance` and `conformanceCases` take. */
export interface ConformanceOptions {
  /**
   * What the database cannot do. Exactly these features must then be refused. Without the list, any feature may be.
   * A wrong result fails either way.
   */
  readonly cannot?: readonly Feature[];
  /** Column types, for a database that takes neither its dialect's nor the usual ones. */
  readonly columnTypes?: Partial<Record<StorageKind, string>>;
  /** Milliseconds after which a case fails. Default 30,000. */
  readonly timeout?: number;
}
