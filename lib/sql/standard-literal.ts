import type { Primitive } from '../../types';

/** Writes out a value as the SQL standard does, for the statements that take no parameters. */
export function standardLiteral(value: Primitive): string {
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString('hex')}'`;
  return typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value).toUpperCase();
}
