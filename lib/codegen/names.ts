/** Splits at whatever cannot be in an identifier, and where the case changes: `HTTPCode_id` is HTTP, Code, id. */
function wordsOf(name: string): string[] {
  return name
    .replace(/(?<=[\p{Ll}\p{Nd}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, ' ')
    .split(/(?:\P{ID_Continue}|[\p{Pc}\p{Po}\p{Cf}])+/u)
    .filter((word) => word !== '');
}

function identifier(words: readonly string[], fallback: string): string {
  const joined = words.join('') || fallback;
  return /^\p{ID_Start}/u.test(joined) ? joined : `_${joined}`;
}

function capitalized(word: string): string {
  const [first, ...rest] = word;
  return first.toUpperCase() + rest.join('').toLowerCase();
}

export function camelCase(name: string): string {
  const words = wordsOf(name).map((word, at) => (at === 0 ? word.toLowerCase() : capitalized(word)));
  return identifier(words, 'column');
}

export function pascalCase(name: string): string {
  return identifier(wordsOf(name).map(capitalized), 'Table');
}

/** Numbers the later of equal names, without taking a name that another of the list asks for. */
export function distinctNames(wanted: readonly string[], reserved: readonly string[] = []): string[] {
  const asked = new Set(wanted);
  const taken = new Set(reserved);
  return wanted.map((name) => {
    let free = name;
    for (let number = 2; taken.has(free) || (free !== name && asked.has(free)); number++) free = `${name}_${number}`;
    taken.add(free);
    return free;
  });
}
