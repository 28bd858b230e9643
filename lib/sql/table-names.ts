import type { TableName } from '../../types';
import { standardQuoting } from './identifiers';
import { misuse, SqlError } from './sql-error';

const PART = /"((?:[^"]|"")+)"|`((?:[^`]|``)+)`|\[([^\]]+)\]|([^."`[][^.]*)/y;
const MAX_NAME_LENGTH = 10_000;

function parseName(name: string): string[] | undefined {
  const parts: string[] = [];
  for (PART.lastIndex = 0; ; PART.lastIndex++) {
    const match = PART.exec(name) as (string | undefined)[] | null;
    if (match === null) return undefined;
    const quoted = match[1]?.replaceAll('""', '"') ?? match[2]?.replaceAll('``', '`') ?? match[3];
    parts.push(quoted ?? match[4] ?? '');
    if (PART.lastIndex === name.length) return parts;
    if (name[PART.lastIndex] !== '.') return undefined;
  }
}

const pathOf = (table: TableName): string[] =>
  table.visible || table.schema === null ? [table.name] : [table.schema, table.name];

/**
 * The names that `getTables` gives: in lower case, with the schema if the bare name does not reach the table. A name
 * that would then be ambiguous keeps its case, in quotes.
 */
export function listedNames(tables: readonly TableName[]): string[] {
  const { quoteId } = standardQuoting;
  const lowerCased = tables.map((table) =>
    pathOf(table)
      .map((part) => (/^["`[]|\./.test(part) ? quoteId(part) : part).toLowerCase())
      .join('.'),
  );
  const uses = new Map<string, number>();
  for (const name of lowerCased) uses.set(name, (uses.get(name) ?? 0) + 1);
  return tables.map((table, at) => {
    const path = pathOf(table);
    const isLowerCase = path.every((part) => part === part.toLowerCase());
    return isLowerCase || uses.get(lowerCased[at]) === 1 ? lowerCased[at] : path.map(quoteId).join('.');
  });
}

function candidates(tables: readonly TableName[], parts: readonly string[]): TableName[] {
  const spell = (table: TableName): string[] => (parts.length === 1 ? pathOf(table) : [table.schema ?? '', table.name]);
  const where = (same: (actual: string, part: string) => boolean): TableName[] =>
    tables.filter((table) => {
      const path = spell(table);
      return path.length === parts.length && path.every((actual, at) => same(actual, parts[at]));
    });
  const exact = where((actual, part) => actual === part);
  return exact.length > 0 ? exact : where((actual, part) => actual.toLowerCase() === part.toLowerCase());
}

/** Finds the table that a name means: one from `listedNames`, or in any case, quoted, or with its schema. */
export function resolveTable(tables: readonly TableName[], name: string): TableName {
  if (typeof name !== 'string' || name.length > MAX_NAME_LENGTH)
    throw misuse('describeTable takes the name of a table');
  let found = candidates(tables, parseName(name) ?? []);
  if (found.length === 0) found = candidates(tables, [name]);
  if (found.length === 1) return found[0];
  if (found.length > 1) throw misuse(`"${name}" could be ${listedNames(found).join(' or ')}; give one of these`);
  throw new SqlError({ kind: 'undefinedTable', seErrorMsg: `there is no table "${name}"; getTables lists them` });
}
