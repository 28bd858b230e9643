// Beyond what would end a string: controls, lone surrogates, and marks that hide or reorder text in an editor.
const UNSAFE = /[\p{Cc}\p{Cs}\u00ad\u061c\u200b-\u200f\u2028-\u202e\u2060-\u2069\ufeff]/gu;

function escapeUnsafe(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Any text as a TypeScript string. */
export function quote(text: string): string {
  return `'${escapeUnsafe(text.replace(/['\\]/g, '\\$&'))}'`;
}

export function quoteAll(texts: readonly string[]): string {
  return `[${texts.map(quote).join(', ')}]`;
}

/** Any text as a comment that ends with its line. */
export function comment(text: string): string {
  return `// ${escapeUnsafe(text)}`;
}

/** Any text as the key of an object. Written plainly or quoted, `__proto__` would set the prototype instead. */
export function propertyKey(name: string): string {
  if (name === '__proto__') return `[${quote(name)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : quote(name);
}

/** The entries that are not false, as an object. */
export function objectOf(entries: readonly (string | false)[]): string | undefined {
  const present = entries.filter((entry) => entry !== false);
  return present.length > 0 ? `{ ${present.join(', ')} }` : undefined;
}
