const BACKSLASH = 92;

/** One token of JSON text. A `scalar` is a number, `true`, `false` or `null`. */
export interface JsonToken {
  readonly type: 'open' | 'close' | 'string' | 'scalar';
  readonly start: number;
  readonly end: number;
}

/** Walks text already known to be valid JSON, to reach the digits that JSON.parse rounds. Skips commas and colons. */
export function* jsonTokens(text: string): Generator<JsonToken, void> {
  const next = /[[\]{}"]|[\w.+-]+/g;
  for (let match = next.exec(text); match !== null; match = next.exec(text)) {
    const [found] = match;
    if (found === '"') next.lastIndex = endOfString(text, match.index);
    const type = found === '"' ? 'string' : '[{'.includes(found) ? 'open' : ']}'.includes(found) ? 'close' : 'scalar';
    yield { type, start: match.index, end: next.lastIndex };
  }
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (text[at] !== '"') at += text.charCodeAt(at) === BACKSLASH ? 2 : 1;
  return at + 1;
}
