import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'pg';
import { startPgBouncer } from './pgbouncer';
import { type PostgresServer, queryPostgres, startPostgres } from './postgres';
import { spawnExample } from './run-example';

describe('a throwaway PostgreSQL', () => {
  let server: PostgresServer;
  beforeAll(async () => void (server = await startPostgres({ tls: true })));
  afterAll(() => server.remove());

  test('asks for its password', async () => {
    await expect(queryPostgres(server.url.replace(server.password, 'wrong'), 'SELECT 1')).rejects.toThrow(/password/);
  });

  test('serves TLS under its own certificate', async () => {
    const client = new Client({ connectionString: server.url, ssl: { ca: readFileSync(server.caFile) } });
    await client.connect();
    const { rows } = await client.query('SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()');
    await client.end();
    expect(rows).toEqual([{ ssl: true }]);
  });

  test('recovers from a crash with what was committed', async () => {
    await server.query('CREATE TABLE kept AS SELECT 7 AS n');
    await server.crash();
    await server.start();
    expect(server.log).toMatch(/not properly shut down/);
    expect(await server.query('SELECT n FROM kept')).toEqual([{ n: 7 }]);
  });

  test('has a standby that can be promoted', async () => {
    const standby = await server.startStandby();
    expect(await standby.query('SELECT pg_is_in_recovery() AS standby')).toEqual([{ standby: true }]);
    await standby.promote();
    expect(await standby.query('SELECT pg_is_in_recovery() AS standby')).toEqual([{ standby: false }]);
    await standby.remove();
    expect(existsSync(standby.dataDir)).toBe(false);
  });

  test('answers through PgBouncer', async () => {
    const bouncer = await startPgBouncer(server);
    expect(await queryPostgres(bouncer.url, 'SELECT inet_server_port() AS port')).toEqual([{ port: server.port }]);
    await bouncer.remove();
  });
});

test('a server and its folder are gone after their owner is killed', async () => {
  const owner = spawnExample('tests/support/fixtures/server-owner.ts');
  const { url, dataDir } = JSON.parse(String(await once(owner.stdout, 'data')));
  expect(await queryPostgres(url, 'SELECT 1 AS n')).toEqual([{ n: 1 }]);
  owner.kill('SIGKILL');
  while (existsSync(dataDir)) await sleep(50);
  await expect(queryPostgres(url, 'SELECT 1')).rejects.toThrow(/ECONNREFUSED/);
});
