import type { ConnectOptions, IConnection } from '../../lib/index';
import { defineDriver } from '../index';
import { hostsOf, type PostgreSQLConfig } from './hosts';
import { openEndpoint, type EndpointOptions } from './open-endpoint';
import { DRIVER_NAME, PostgreSQLSession } from './session';

export { copyFrom, copyTo, type CopyResult } from './copy';
export type { PostgreSQLConfig } from './hosts';
export { listen, notify, type ListenOptions, type Notification, type Subscription } from './notifications';
export type { Notice } from './open-endpoint';

/** What `connectPostgreSQL` takes besides the server's address. */
export interface PostgreSQLOptions extends ConnectOptions, EndpointOptions {}

const connect = defineDriver({
  name: DRIVER_NAME,
  connect: async ([target, options]: [string | PostgreSQLConfig | undefined, PostgreSQLOptions]) =>
    new PostgreSQLSession(await openEndpoint(hostsOf(target), options)),
});

/** Connects to PostgreSQL through `pg`, by a URL, by pg's configuration, or with neither by the PG* variables. */
export function connectPostgreSQL(
  target?: string | PostgreSQLConfig,
  options: PostgreSQLOptions = {},
): Promise<IConnection> {
  return connect([target, options], options);
}
