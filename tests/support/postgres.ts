import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from 'pg';
import { findProgram } from './find-program';
import { freePort } from './free-port';
import { ServerFolder } from './server-folder';

export interface PostgresOptions {
  /** Server settings, over the defaults here (which turn `fsync` off). */
  readonly settings?: Record<string, string | number>;
  /** Lines of pg_hba.conf, ahead of the defaults (SCRAM for everyone on loopback). */
  readonly hba?: string | readonly string[];
  /** Serves TLS with a self-signed certificate for `localhost` and 127.0.0.1. */
  readonly tls?: boolean;
}

const STOP_SIGNALS = { smart: 'SIGTERM', fast: 'SIGINT', immediate: 'SIGQUIT' } as const;
const DEFAULT_HBA = [
  'local all all scram-sha-256',
  'host all all 127.0.0.1/32 scram-sha-256',
  'host replication all 127.0.0.1/32 scram-sha-256',
];

/** A throwaway PostgreSQL on loopback. Whoever starts one calls `remove`. */
export class PostgresServer {
  readonly host = '127.0.0.1';
  readonly user = 'hdbc';
  readonly database = 'postgres';
  readonly dataDir: string;
  /** With `tls`, the server's certificate, which is its own authority. */
  readonly caFile: string;

  constructor(
    private readonly folder: ServerFolder,
    readonly port: number,
    readonly password: string,
    private readonly options: PostgresOptions,
  ) {
    this.dataDir = join(folder.path, 'data');
    this.caFile = join(this.dataDir, 'server.crt');
  }

  get url(): string {
    return `postgresql://${this.user}:${this.password}@${this.host}:${this.port}/${this.database}`;
  }

  /** The folder of the server's Unix socket. */
  get socketDir(): string {
    return this.folder.path;
  }

  get log(): string {
    return this.folder.log;
  }

  /** Starts the server again, on the same port, and waits until it takes connections. */
  async start(): Promise<void> {
    const settings = {
      listen_addresses: this.host,
      port: this.port,
      unix_socket_directories: this.socketDir,
      fsync: 'off',
      max_connections: 200,
      // Keeps shared memory in the folder, where a crash cannot leave it behind.
      dynamic_shared_memory_type: 'mmap',
      ssl: this.options.tls ? 'on' : 'off',
      ...this.options.settings,
    };
    const args = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    await this.folder.start(findProgram('postgres'), ['-D', this.dataDir, ...args], /ready to accept/);
  }

  stop(mode: keyof typeof STOP_SIGNALS = 'fast'): Promise<void> {
    return this.folder.stop(STOP_SIGNALS[mode]);
  }

  /** Kills the server and its backends with SIGKILL. */
  async crash(): Promise<void> {
    const { pid } = this.folder;
    if (pid === undefined) return;
    // While stopped it neither forks nor reaps, so the list of its children stays true.
    process.kill(pid, 'SIGSTOP');
    for (const child of childrenOf(pid)) process.kill(child, 'SIGKILL');
    await this.folder.stop('SIGKILL');
  }

  /** Starts a streaming standby of this server, with the same password. `settings` go over this server's. */
  startStandby({ settings }: Pick<PostgresOptions, 'settings'> = {}): Promise<PostgresServer> {
    const options = { ...this.options, settings: { ...this.options.settings, ...settings } };
    return startServer(this.password, options, (folder, { dataDir }) =>
      folder.run(findProgram('pg_basebackup'), [
        ...['--dbname', this.url, '--pgdata', dataDir],
        ...['--write-recovery-conf', '--checkpoint=fast', '--no-sync'],
      ]),
    );
  }

  /** Makes this standby a primary, and waits until it takes writes. */
  promote(): Promise<void> {
    return this.folder.run(findProgram('pg_ctl'), ['promote', '--wait', '-D', this.dataDir]);
  }

  /** Runs one statement as the superuser, through plain `pg`. */
  query(sql: string): Promise<Record<string, unknown>[]> {
    return queryPostgres(this.url, sql);
  }

  remove(): Promise<void> {
    return this.folder.remove();
  }
}

/** Creates and starts a server whose superuser has a random password. */
export function startPostgres(options: PostgresOptions = {}): Promise<PostgresServer> {
  return startServer(randomBytes(12).toString('hex'), options, async (folder, server) => {
    await folder.run(findProgram('initdb'), [
      ...['--pgdata', server.dataDir, '--username', server.user, '--pwfile', folder.write('password', server.password)],
      ...['--auth=scram-sha-256', '--encoding=UTF8', '--locale=C.UTF-8', '--no-sync'],
    ]);
    folder.write('data/pg_hba.conf', [options.hba ?? [], DEFAULT_HBA, ''].flat().join('\n'));
    if (!options.tls) return;
    await folder.run(findProgram('openssl'), [
      ...['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-days', '2'],
      ...['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'],
      ...['-keyout', join(server.dataDir, 'server.key'), '-out', server.caFile],
    ]);
  });
}

/** Runs one statement on a connection of its own, through plain `pg`. */
export async function queryPostgres(url: string, sql: string): Promise<Record<string, unknown>[]> {
  const client = new Client({ connectionString: url });
  await client.connect();
  try {
    return (await client.query(sql)).rows;
  } finally {
    await client.end();
  }
}

function startServer(
  password: string,
  options: PostgresOptions,
  fillDataDir: (folder: ServerFolder, server: PostgresServer) => Promise<void>,
): Promise<PostgresServer> {
  const folder = new ServerFolder('postgres', STOP_SIGNALS.immediate);
  return folder.orRemove(async () => {
    const server = new PostgresServer(folder, await freePort(), password, options);
    await fillDataDir(folder, server);
    await server.start();
    return server;
  });
}

function childrenOf(parent: number): number[] {
  const isChild = (pid: string) => {
    try {
      return readFileSync(`/proc/${pid}/status`, 'utf8').includes(`\nPPid:\t${parent}\n`);
    } catch {
      return false; // It ended after the listing.
    }
  };
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name) && isChild(name))
    .map(Number);
}
