import type { Token } from '../../../index';
import { isWord, tokensOf } from '../../sql-text';

/** A write, cut around the list of its RETURNING clause. */
export interface Returning {
  readonly before: string;
  readonly items: readonly string[];
  readonly after: string;
  /** A query with the columns that this list would return. */
  asQuery(list: string): string;
}

export function splitReturning(text: string): Returning | undefined {
  if (!/returning/i.test(text)) return undefined;
  const tokens = tokensOf(text).filter((token) => token.depth === 0);
  const keyword = tokens.findIndex((token) => isWord(token, 'RETURNING'));
  if (keyword === -1) return undefined;

  const rest = tokens.slice(keyword + 1);
  const tail = rest.find((token) => isWord(token, 'ORDER', 'LIMIT'))?.start ?? text.length;
  const lists: Token[][] = [[]];
  for (const token of rest.filter(({ start }) => start < tail)) {
    if (token.text === ',') lists.push([]);
    else lists[lists.length - 1].push(token);
  }
  const span = (list: readonly Token[]): string => text.slice(list[0]?.start ?? 0, list.at(-1)?.end ?? 0);

  // REPLACE may also be the name of a table in the WITH clause.
  const verb = tokens.findIndex(
    (token, at) =>
      isWord(token, 'INSERT', 'UPDATE', 'DELETE') || (isWord(token, 'REPLACE') && isWord(tokens[at + 1], 'INTO')),
  );
  let table = verb + (isWord(tokens[verb + 1], 'OR') ? 3 : 1);
  if (isWord(tokens[table], 'INTO', 'FROM')) table++;
  const name = span(tokens.slice(table, table + (tokens[table + 1]?.text === '.' ? 3 : 1)));
  return {
    before: text.slice(0, tokens[keyword].end),
    items: lists.map(span),
    after: text.slice(tail),
    asQuery: (list) => `${text.slice(0, tokens[verb].start)} SELECT ${list} FROM ${name}`,
  };
}
