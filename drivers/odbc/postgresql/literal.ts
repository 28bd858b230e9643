import { ConvertError } from '../../../lib/index';
import type { Primitive } from '../../index';

const SPECIAL = /['\\\0]/g;

function escape(character: string): string {
  if (character === '\0') throw new ConvertError('PostgreSQL text cannot hold a NUL character; bind it as bytes');
  return character === '\\' ? '\\\\' : '\\047';
}

/**
 * A value as an untyped constant, which the server reads just as it reads a parameter. The driver's own binding parses
 * and rewrites times, so that `-infinity` becomes the year 0. No quote is left inside, under any setting or scanner.
 */
export function literal(value: Primitive): string {
  if (value === null) return 'NULL';
  if (typeof value === 'object') {
    return `E'\\\\x${Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('hex')}'`;
  }
  return `E'${(Object.is(value, -0) ? '-0' : String(value)).replace(SPECIAL, escape)}'`;
}

/** Runs a statement that gives no rows without the driver seeing it, which takes every `?` for a placeholder. */
export function hidden(statement: string): string {
  return `DO ${literal(`BEGIN EXECUTE ${literal(statement)}; END`)}`;
}
