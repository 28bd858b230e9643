import { type DatabaseName, SERVER_VARIABLES } from './databases';
import { startMariaDb } from './mariadb';
import { startPostgres } from './postgres';
import { ServerFolder } from './server-folder';

const STARTERS = { postgresql: startPostgres, mariadb: startMariaDb };

/**
 * Starts what `createDatabase` needs for these databases, tells child processes of it through the environment, and
 * gives the function that removes it all.
 */
export async function startServers(databases: readonly DatabaseName[]): Promise<() => Promise<void>> {
  const files = new ServerFolder('files', 'SIGKILL');
  process.env.HDBC_TEST_FOLDER = files.path;
  const started: { remove(): Promise<void> }[] = [files];
  const removeAll = async () => void (await Promise.all(started.map((server) => server.remove())));

  const outcomes = await Promise.allSettled(
    [...new Set(databases)].map(async (database) => {
      if (database === 'sqlite') return;
      const server = await STARTERS[database]();
      started.push(server);
      process.env[SERVER_VARIABLES[database]] = server.url;
    }),
  );
  const failure = outcomes.find((outcome) => outcome.status === 'rejected');
  if (!failure) return removeAll;
  await removeAll();
  throw failure.reason;
}
