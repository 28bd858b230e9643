import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fail, ROOT, say, step } from './commands.mjs';

const modified = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Builds dist/ if a source file is newer than its output. Checking the types is left to `npm run typecheck`. */
export async function build() {
  const { include } = JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8'));
  const sources = include
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => /(?<!\.d)\.ts$/.test(file));
  const settings = modified('tsconfig.json');
  const isFresh = (file) => modified(join('dist', file.replace(/ts$/, 'js'))) >= Math.max(modified(file), settings);
  if (sources.every(isFresh)) return;

  say('building dist/');
  const built = await step(process.execPath, ['node_modules/typescript/bin/tsc', '-p', '.', '--noCheck']);
  if (!built) fail('the build failed; see the errors above');
}
