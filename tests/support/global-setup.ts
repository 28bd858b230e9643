import { startServers } from './start-servers';
import { targets } from './targets';

declare global {
  // Jest's set-up and teardown modules share nothing but the global object.
  var removeTestServers: (() => Promise<void>) | undefined;
}

export default async function globalSetup(): Promise<void> {
  globalThis.removeTestServers = await startServers(targets.map((target) => target.database));
}
