import { sqliteDialect, type Token, tokenize } from '../index';
import type { Sql } from './engine';

export function tokensOf(text: string): Token[] {
  return tokenize(text, sqliteDialect.lexis);
}

export function isWord(token: Token | undefined, ...words: string[]): boolean {
  return token?.type === 'word' && words.includes(token.text.toUpperCase());
}

/** The name that a token spells, without its quotes. */
export function unquote({ type, text }: Token): string {
  if (type === 'word') return text;
  const inside = text.slice(1, -1);
  return text[0] === '[' ? inside : inside.replaceAll(text[0] + text[0], text[0]);
}

/** Whether a change of the schema could change the statement's columns. It errs towards yes. */
export function hasStar({ text }: Sql): boolean {
  return /\*(?!\s*\))/.test(text);
}

/** Whether the statement can stand inside another, as a subquery. */
export function isQuery({ kind, verb }: Sql): boolean {
  return kind === 'read' && verb !== 'PRAGMA' && verb !== 'EXPLAIN';
}

/** The names that `byPosition` gives to a query's columns. */
export function positionNames(width: number): string[] {
  return Array.from({ length: width }, (_, index) => `c${index}`);
}

/** A WITH clause that makes a query the table `hdbc_rows`, with these names for its columns. */
export function byPosition(query: string, names: readonly string[]): string {
  return `WITH hdbc_rows(${names.join(', ')}) AS (${query})`;
}

/**
 * The rows of `hdbc_rows`, in order. OFFSET keeps SQLite from merging the query into its parent, which would evaluate
 * random() once for each mention of its column.
 */
export const EACH_ROW_ONCE = '(SELECT * FROM hdbc_rows LIMIT -1 OFFSET 0)';

export function isCompound(token: Token): boolean {
  return isWord(token, 'UNION', 'INTERSECT', 'EXCEPT');
}
