import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { SqlError } from '../../lib/index';
import { hasCode, toSqlError } from './errors';

/** The absolute path of a database, so that `clone` finds it after a change of folder, or `:memory:`. */
export function databasePath(path: string): string {
  if (path === ':memory:') return path;
  const refuse = (why: string): never => {
    throw new SqlError({ kind: 'misuse', seErrorMsg: `connectSqlite3 takes a file's path or ':memory:', ${why}` });
  };
  if (typeof path !== 'string') refuse(`but got ${path === null ? 'null' : typeof path}`);
  if (path === '') refuse('but got an empty string');
  // The engines disagree on URIs, on a NUL, and on space at the end. The text is not echoed: a URL may hold a password.
  if (/^(file:|[a-z][a-z\d+.-]+:\/\/)/i.test(path)) refuse('not a URL');
  if (/\0|\s$/.test(path)) refuse('but got one with a NUL character or with white space at its end');
  return resolve(path);
}

/** Says why a database did not open. SQLite's own message does not even name the file. */
export function openError(error: unknown, path: string, readOnly: boolean): SqlError {
  const { seNativeError, seErrorMsg, kind, cause } = toSqlError(error);
  const why = hasCode(cause, 'NOTADB')
    ? 'the file is not a SQLite database, or is encrypted; to load a SQL script, open a new file and use runRaw'
    : (pathFault(path, readOnly) ??
      (hasCode(cause, 'CANTOPEN') ? 'check the permissions of the file and its folder' : seErrorMsg));
  return new SqlError({
    seErrorMsg: `cannot open ${path}: ${why}`,
    seNativeError,
    kind: kind === 'busy' ? kind : 'connection',
    cause,
  });
}

function pathFault(path: string, readOnly: boolean): string | undefined {
  const folder = dirname(path);
  if (entryAt(folder) === 'missing') return `the folder ${folder} does not exist; create it first`;
  if (entryAt(folder) === 'file') return `${folder} is a file, not a folder`;
  if (entryAt(path) === 'folder') return 'it is a folder; name a file inside it';
  return readOnly && entryAt(path) === 'missing'
    ? 'the file does not exist, and readOnly does not create it'
    : undefined;
}

function entryAt(path: string): 'file' | 'folder' | 'missing' | 'unknown' {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EACCES' ? 'unknown' : 'missing';
  }
}
