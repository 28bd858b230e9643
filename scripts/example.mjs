// npm run example [-- arguments]: runs the podcast scheduler, after installing what embedded SQLite needs.
import { installAddons, NODE_24 } from './setup/addons.mjs';
import { build } from './setup/build.mjs';
import { fail, ROOT, runNode, say } from './setup/commands.mjs';
import { installPackages } from './setup/npm-packages.mjs';

/** A Node that has a SQLite engine. */
async function nodeWithSqlite() {
  const hasBuiltIn = process.getBuiltinModule('node:sqlite')?.StatementSync.prototype.setReturnArrays !== undefined;
  if (hasBuiltIn || (await installAddons(['better-sqlite3'])).length === 0) return process.execPath;

  say('better-sqlite3 needs g++, make and python3 here; using the SQLite built into Node 24 instead');
  if ((await installAddons(['node'])).length > 0) fail('no SQLite engine could be installed; see the messages above');
  return NODE_24;
}

await installPackages(ROOT);
const node = await nodeWithSqlite();
await build();
runNode(['--import', 'tsx', 'examples/podcast.ts', ...process.argv.slice(2)], { node });
