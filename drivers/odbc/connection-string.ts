const ATTRIBUTE = /([^=;]+)=\s*(\{(?:[^}]|\}\})*\}|[^;]*)/g;

/** The value of one attribute of an ODBC connection string. */
export function attribute(connectionString: string, ...names: string[]): string | undefined {
  for (const [, name, value] of connectionString.matchAll(ATTRIBUTE)) {
    if (names.includes(name.trim().toLowerCase())) return value.trim().replace(/^\{(.*)\}$/s, '$1');
  }
  return undefined;
}

/** Sets attributes. Earlier values are removed, since some drivers take the first of two and others the last. */
export function withAttributes(connectionString: string, settings: Readonly<Record<string, string | number>>): string {
  const replaced = Object.keys(settings).map((name) => name.toLowerCase());
  const kept = Array.from(connectionString.matchAll(ATTRIBUTE))
    .filter(([, name]) => !replaced.includes(name.trim().toLowerCase()))
    .map(([whole]) => whole.trimStart());
  return [...kept, ...Object.entries(settings).map(([name, value]) => `${name}=${value}`)].join(';');
}
