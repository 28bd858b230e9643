// npm run bench [-- arguments]
import { runNode } from './setup/commands.mjs';
import { setUpEverything } from './setup/everything.mjs';

await setUpEverything();
runNode(['--expose-gc', '--import', 'tsx', 'tests/bench/index.ts', ...process.argv.slice(2)]);
