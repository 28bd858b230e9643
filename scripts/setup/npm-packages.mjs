import { existsSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fail, npm, ROOT, say } from './commands.mjs';

const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

/** Installs a folder's packages unless they are as its lock file says. No install script runs, not even `prepare`. */
export async function installPackages(folder) {
  const { dependencies, devDependencies } = readJson(folder, 'package.json');
  const locked = readJson(folder, 'package-lock.json').packages;
  const isInstalled = (name) =>
    existsSync(join(folder, 'node_modules', name, 'package.json')) &&
    readJson(folder, 'node_modules', name, 'package.json').version === locked[`node_modules/${name}`]?.version;
  if (Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) return;

  say(`installing the packages of ${relative(ROOT, join(folder, 'package.json'))}`);
  const installed = await npm(['ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund'], { cwd: folder });
  if (!installed) fail('npm ci failed; see its message above');
}
