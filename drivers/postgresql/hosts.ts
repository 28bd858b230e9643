import { misuse } from './errors';

const SESSION_ATTRS = ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'] as const;

/** Which of several servers will do, as in libpq. */
export type TargetSessionAttrs = (typeof SESSION_ATTRS)[number];

/** The configuration of `pg.Client`. Only the settings that this driver reads too are listed. */
export interface PostgreSQLConfig {
  readonly connectionString?: string;
  /** One host, or several with commas between them. A path is the folder of a Unix socket. */
  readonly host?: string;
  /** One port for all hosts, or one for each with commas between them. */
  readonly port?: number | string;
  readonly database?: string;
  readonly user?: string;
  readonly password?: string | (() => string | Promise<string>);
  /** True, or the options of `tls.connect`. */
  readonly ssl?: boolean | object;
  readonly application_name?: string;
  readonly fallback_application_name?: string;
  readonly options?: string;
  readonly sslnegotiation?: 'postgres' | 'direct';
  readonly statement_timeout?: number | false;
  readonly lock_timeout?: number;
  readonly idle_in_transaction_session_timeout?: number;
  /** For each host. Default 10,000. */
  readonly connectionTimeoutMillis?: number;
  /** Default true. */
  readonly keepAlive?: boolean;
  readonly keepAliveInitialDelayMillis?: number;
  readonly enableChannelBinding?: boolean;
  readonly stream?: () => unknown;
  readonly target_session_attrs?: TargetSessionAttrs;
}

/** The servers to try, each as a configuration that `pg` takes. */
export interface Hosts {
  readonly configs: readonly PostgreSQLConfig[];
  readonly wanted: TargetSessionAttrs;
}

const URL_PARTS = /^(postgres(?:ql)?:\/\/(?:[^/?#]*@)?)([^/?#]*)([^?#]*)(?:\?([^#]*))?$/i;
const URL_FORM =
  'postgresql://user:password@host:5432/database, with special characters in the password percent-encoded';
const DEFAULT_CONNECT_TIMEOUT = 10_000;
const KEEP_ALIVE_AFTER = 30_000;

/** Pairs each host with its port. */
function pairs(host: string | undefined, port: string | number | undefined): { host?: string; port?: string }[] {
  const hosts = host?.split(',') ?? [undefined];
  const ports = port === undefined ? [undefined] : String(port).split(',');
  if (ports.length !== 1 && ports.length !== hosts.length) throw misuse('give one port, or one for each host');
  return hosts.map((name, at) => ({ host: name?.trim(), port: ports[ports.length === 1 ? 0 : at] }));
}

/** `pg` takes one host, so a URL with several becomes a URL for each. */
function splitUrl(url: string): { urls: string[]; query: URLSearchParams } {
  if (/^(\/|socket:)/.test(url)) return { urls: [url], query: new URLSearchParams() };
  const parts = URL_PARTS.exec(url) as (string | undefined)[] | null;
  const [, start, hosts = '', path = '', search = ''] = parts ?? [];
  // The URL is not quoted, since it may hold a password.
  if (parts === null || !hosts.split(',').every((host) => /^(\[[^\]]*\]|[^:]*)(:\d{0,5})?$/.test(host))) {
    throw misuse(`the PostgreSQL URL is not of the form ${URL_FORM}`);
  }
  const query = new URLSearchParams(search);
  const inQuery = query.get('host');
  const urls = inQuery?.includes(',')
    ? pairs(inQuery, query.get('port') ?? undefined).map((pair) => {
        const own = new URLSearchParams({ ...Object.fromEntries(query), host: pair.host ?? '', port: pair.port ?? '' });
        return `${start}${hosts}${path}?${own.toString()}`;
      })
    : hosts.split(',').map((host) => `${start}${host}${path}${search && `?${search}`}`);
  return { urls, query };
}

/** Reads a URL or a configuration, and the PG* variables that `pg` does not read in full. */
export function hostsOf(target: string | PostgreSQLConfig | undefined): Hosts {
  if (target !== undefined && typeof target !== 'string' && (typeof target !== 'object' || target === null)) {
    throw misuse(`connectPostgreSQL takes a configuration object or a URL: ${URL_FORM}`);
  }
  const { env } = process;
  const config = typeof target === 'string' ? { connectionString: target } : (target ?? {});
  const url = config.connectionString === undefined ? undefined : splitUrl(config.connectionString);
  const wanted =
    url?.query.get('target_session_attrs') ?? config.target_session_attrs ?? env.PGTARGETSESSIONATTRS ?? 'any';
  if (!SESSION_ATTRS.includes(wanted as TargetSessionAttrs))
    throw misuse(`target_session_attrs must be one of ${SESSION_ATTRS.join(', ')}`);
  const seconds = url?.query.get('connect_timeout') ?? env.PGCONNECT_TIMEOUT;
  const base = {
    connectionTimeoutMillis: seconds === undefined ? DEFAULT_CONNECT_TIMEOUT : Number(seconds) * 1000,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_AFTER,
    ...config,
  };
  const configs =
    url === undefined
      ? pairs(config.host ?? env.PGHOST, config.port ?? env.PGPORT).map((pair) => ({ ...base, ...pair }))
      : url.urls.map((connectionString) => ({ ...base, connectionString }));
  return { configs, wanted: wanted as TargetSessionAttrs };
}
