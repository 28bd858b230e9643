import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');

/** Progress goes to stderr, so that stdout holds only what the program itself prints. */
export function say(message) {
  console.error(`hdbc: ${message}`);
}

export function fail(message) {
  say(message);
  process.exit(1);
}

/** Whether a command succeeds, without a word from it. */
export function succeeds(program, args, options = {}) {
  return spawnSync(program, args, { cwd: ROOT, stdio: 'ignore', ...options }).status === 0;
}

/** Runs a step of the set-up, with its output on stderr, and tells whether it succeeded. */
export async function step(program, args, { cwd = ROOT, env } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env }, stdio: ['ignore', 2, 2] });
  const [status] = await once(child, 'exit').catch((error) => fail(`cannot run ${program}: ${error.message}`));
  return status === 0;
}

/** Runs the npm that started this script, if one did. */
export function npm(args, options) {
  const cli = process.env.npm_execpath;
  return cli?.endsWith('npm-cli.js') ? step(process.execPath, [cli, ...args], options) : step('npm', args, options);
}

/** Runs Node in the foreground, and ends this process if it fails. */
export function runNode(args, { node = process.execPath, env } = {}) {
  const { status } = spawnSync(node, args, { cwd: ROOT, env: { ...process.env, ...env }, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
