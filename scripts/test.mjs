// npm test [-- Jest's arguments]. HDBC_TARGETS=pg,sqlite3 narrows the run to some targets.
import { NODE_24 } from './setup/addons.mjs';
import { runNode, say } from './setup/commands.mjs';
import { setUpEverything } from './setup/everything.mjs';

// better-sqlite3's binary fits only the Node that built it.
const ON_NODE_24 = ['node:sqlite', 'sqlite3'];

await setUpEverything();
const jest = ['node_modules/jest/bin/jest.js', ...process.argv.slice(2)];
const asked = process.env.HDBC_TARGETS?.split(',');

const here = asked?.filter((name) => name !== 'node:sqlite');
if (here?.length !== 0) runNode(jest, { env: { HDBC_TARGETS: here?.join() } });

const again = ON_NODE_24.filter((name) => asked?.includes(name) ?? true);
if (again.length > 0) {
  say(`running the tests of ${again.join(' and ')} on Node 24; the others are reported as skipped`);
  // A test is for a target if its full name has the target's.
  const filter = jest.some((arg) => /^(-t|--testNamePattern)/.test(arg))
    ? []
    : ['-t', `(?<!better-)(${again.join('|')})`];
  runNode([...jest, ...filter], { node: NODE_24, env: { HDBC_TARGETS: again.join() } });
}
