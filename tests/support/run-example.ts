import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

export const ROOT = resolve(__dirname, '../..');

export interface RunOptions {
  /** Variables to add to this process's. */
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
  /** Flags for Node itself. */
  readonly nodeArgs?: readonly string[];
  /** Gives the result of a program that fails, rather than throwing. */
  readonly mayFail?: boolean;
}

export interface RunResult {
  readonly stdout: string;
  readonly stderr: string;
  readonly status: number | null;
}

/**
 * Starts a TypeScript program, given by its path from the repository's root, in one process of this same Node. Its
 * imports of `hdbc` lead to dist/. The caller ends it.
 */
export function spawnExample(
  file: string,
  args: readonly string[] = [],
  { env, cwd = ROOT, nodeArgs = [] }: RunOptions = {},
): ChildProcessWithoutNullStreams {
  const tsx = pathToFileURL(resolve(ROOT, 'node_modules/tsx/dist/loader.mjs')).href;
  return spawn(process.execPath, [...nodeArgs, '--import', tsx, resolve(ROOT, file), ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
}

/** Runs a program as `spawnExample` does, to its end, and throws with its output if it fails. */
export async function runExample(
  file: string,
  args: readonly string[] = [],
  options: RunOptions = {},
): Promise<RunResult> {
  const child = spawnExample(file, args, options);
  const output = { stdout: '', stderr: '' };
  child.stdin.end();
  child.stdout.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
  const [status] = await once(child, 'close');
  if (status !== 0 && !options.mayFail)
    throw new Error(`${file} ended with ${status}:\n${output.stderr}${output.stdout}`);
  return { ...output, status };
}
