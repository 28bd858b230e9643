import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describeDrift, generateTables } from '../lib/codegen';
import { connectSource } from './connect-source';
import { hidePasswords } from './hide-passwords';
import { type Command, parseCommand, USAGE } from './parse-command';

/** Where the command writes. */
export type Terminal = Record<'stdout' | 'stderr', { write(text: string): unknown }>;

const [DONE, DRIFT, FAILED] = [0, 1, 2];

function check(out: string, code: string, { stdout, stderr }: Terminal): number {
  const drift = existsSync(out) ? describeDrift(readFileSync(out, 'utf8'), code) : ['the file does not exist'];
  if (drift.length === 0) {
    stdout.write(`${out} matches the database\n`);
    return DONE;
  }
  stderr.write(`hdbc: ${out} differs from the database; run this command without --check\n${drift.join('\n')}\n`);
  return DRIFT;
}

async function generate(command: Command, terminal: Terminal): Promise<number> {
  const { source, out } = command;
  if (out && existsSync(out) && existsSync(source) && realpathSync(out) === realpathSync(source)) {
    throw new Error('--out names the database itself; give it a TypeScript file');
  }
  const conn = await connectSource(source);
  const code = await generateTables(conn, command.options).finally(() => conn.disconnect());
  if (out && command.check) return check(out, code, terminal);
  if (out) {
    mkdirSync(dirname(out), { recursive: true });
    writeFileSync(out, code);
  }
  terminal.stdout.write(out ? `Wrote ${out}\n` : code);
  return DONE;
}

/** Runs the command line, and gives its exit status. */
export async function runCommand(args: readonly string[], terminal: Terminal): Promise<number> {
  let command: Command | undefined;
  try {
    command = parseCommand(args);
    if (command) return await generate(command, terminal);
    terminal.stdout.write(USAGE);
    return DONE;
  } catch (error) {
    terminal.stderr.write(`hdbc: ${hidePasswords((error as Error).message, args)}\n${command ? '' : `\n${USAGE}`}`);
    return FAILED;
  }
}
