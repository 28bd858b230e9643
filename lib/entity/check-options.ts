import { misuse } from '../connection';

/** Refuses an option that is not known. Ignored, a misspelt `where` would match every row. */
export function checkOptions(call: string, options: unknown, known: readonly string[]): void {
  const isPlain = typeof options === 'object' && options !== null && !Array.isArray(options);
  if (!isPlain) throw misuse(`${call} takes an object of options: ${known.join(', ')}`);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) throw misuse(`${call} has no option "${unknown}"; it takes ${known.join(', ')}`);
}
