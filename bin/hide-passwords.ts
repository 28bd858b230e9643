import { unescape } from 'node:querystring';

const PASSWORDS = [/:\/\/[^:@]*:(.+)@/gs, /\b(?:pwd|password)\s*=\s*(?:\{((?:[^}]|\}\})+)\}|([^;&]+))/gi];

/** Blanks the passwords of the arguments in a message: an ODBC driver may quote a string that it cannot parse. */
export function hidePasswords(message: string, args: readonly string[]): string {
  const matches = args.flatMap((arg) => PASSWORDS.flatMap((pattern) => [...arg.matchAll(pattern)]));
  return matches
    .flatMap(([, first, second]) => [first ?? second, unescape(first ?? second)])
    .reduce((text, password) => text.replaceAll(password, '***'), message);
}
