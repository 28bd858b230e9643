import { sqliteDialect, type Token, tokenize } from '../../index';
import { unquote } from '../statement-text';

const MISREAD = /['"?;{]/;
const MAY_CONFUSE = /--|\/\*|[`[]/;

const requoted = (token: Token): string =>
  token.type === 'name' && token.text[0] !== '"' && MISREAD.test(token.text)
    ? sqliteDialect.quoteId(unquote(token))
    : token.text;

/**
 * The driver scans a statement for placeholders, quotes and semicolons, but knows no comments, backticks or brackets.
 * This blanks such characters in comments, and puts names that have them in double quotes.
 */
export function forDriver(pieces: readonly string[]): readonly string[] {
  return pieces.map((piece, at) => {
    if (!MAY_CONFUSE.test(piece)) return piece;
    const tokens = tokenize(piece, sqliteDialect.lexis);
    const blanked = (from: number, to?: number): string => piece.slice(from, to).replace(/['"?;{]/g, ' ');
    let end = at === 0 ? (tokens[0]?.start ?? 0) : 0;
    let text = '';
    for (const token of tokens) {
      text += blanked(end, token.start) + requoted(token);
      end = token.end;
    }
    return text + blanked(end);
  });
}
