import type { Sql } from '../../engine';
import { tokensOf, unquote } from '../../sql-text';

export function backticked(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/**
 * The package's build of SQLite takes an unknown "name" for a string, so a misspelt column would give its own name as
 * its value. In backticks it is an error, as on the other engines. The text of a definition is stored, so it stays.
 */
export function strictNames({ text, kind }: Pick<Sql, 'text' | 'kind'>): string {
  if ((kind !== 'read' && kind !== 'write') || !text.includes('"')) return text;
  let result = '';
  let from = 0;
  for (const token of tokensOf(text)) {
    if (token.text[0] !== '"') continue;
    result += text.slice(from, token.start) + backticked(unquote(token));
    from = token.end;
  }
  return result + text.slice(from);
}
