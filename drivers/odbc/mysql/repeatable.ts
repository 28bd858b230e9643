import type { Link } from '../link';
import { type Span, type StatementText, unquote } from '../statement-text';

const CHANGING = /^(?:NEXT|NEXTVAL|SETVAL|RAND|UUID\w*|SYS_GUID|SLEEP|BENCHMARK|\w+_LOCKS?|LAST_INSERT_ID)$/;

/** Makes a test of whether a part of a statement may be evaluated twice, with no effect and the same result. */
export async function repeatableIn(link: Link, text: StatementText): Promise<(span: Span) => boolean> {
  const isCall = (at: number): boolean => /word|name/.test(text.tokens[at].type) && text.keyword(at + 1) === '(';
  const nameAt = (at: number): string => unquote(text.tokens[at]).toLowerCase();
  const places = Array.from(text.tokens.keys());
  const stored = places.some(isCall)
    ? await link.query(
        "SELECT LOWER(routine_name) FROM information_schema.routines WHERE routine_schema = DATABASE() AND routine_type = 'FUNCTION'",
      )
    : [];
  const functions = new Set(stored.map(([name]) => name));
  const changes = (at: number): boolean =>
    CHANGING.test(text.keyword(at)) ||
    text.keyword(at).startsWith(':') ||
    (isCall(at) && (functions.has(nameAt(at)) || text.keyword(at - 1) === '.'));
  return (span) => !places.slice(...span).some(changes);
}
