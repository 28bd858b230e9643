import { findProgram } from './find-program';
import { freePort } from './free-port';
import type { PostgresServer } from './postgres';
import { ServerFolder } from './server-folder';

export interface PgBouncer {
  readonly port: number;
  /** The server's URL, with PgBouncer's port. */
  readonly url: string;
  remove(): Promise<void>;
}

/** Starts PgBouncer in transaction mode before a server. `settings` go in the [pgbouncer] section. */
export function startPgBouncer(
  server: Pick<PostgresServer, 'url'>,
  settings: Record<string, string | number> = {},
): Promise<PgBouncer> {
  const folder = new ServerFolder('pgbouncer', 'SIGKILL');
  return folder.orRemove(async () => {
    const url = new URL(server.url);
    const port = await freePort();
    const section = {
      listen_addr: '127.0.0.1',
      listen_port: port,
      unix_socket_dir: '',
      auth_type: 'scram-sha-256',
      auth_file: folder.write('users.txt', `"${url.username}" "${url.password}"\n`),
      pool_mode: 'transaction',
      default_pool_size: 2,
      ...settings,
    };
    const lines = [
      '[databases]',
      `* = host=${url.hostname} port=${url.port}`,
      '[pgbouncer]',
      ...Object.entries(section).map(([name, value]) => `${name} = ${value}`),
    ];
    await folder.start(findProgram('pgbouncer'), [folder.write('pgbouncer.ini', lines.join('\n'))], /process up/);
    url.port = String(port);
    return { port, url: url.href, remove: () => folder.remove() };
  });
}
