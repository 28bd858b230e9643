import type { SqlValue, SqlValueOf } from '../../types';
import { isBytes, plainBytes } from './bytes';
import { ConvertError, wrongType } from './convert-error';
import { limits } from './limits';
import { isSqlValue, uncheckedValue } from './sql-value';

const TRUE = uncheckedValue('SqlBool', true);
const FALSE = uncheckedValue('SqlBool', false);

/** The depth of each array that holds arrays, so that wrapping one need not walk it again. */
const depths = new WeakMap<SqlValue, number>();

function checkedText(name: string, text: string): string {
  if (typeof text !== 'string') throw wrongType(name, 'a string', text);
  if ((text as string & { isWellFormed(): boolean }).isWellFormed()) return text;
  throw new ConvertError(
    `${name} cannot hold a lone surrogate, which UTF-8 has no form for; mend the text with toWellFormed(), or store bytes`,
  );
}

/** Whether text is one Unicode code point. */
export function isOneCharacter(text: string): boolean {
  return text.length === 1 || (text.length === 2 && text.codePointAt(0)! > 0xffff);
}

/** Unicode text. */
export function SqlString(text: string): SqlValueOf<'SqlString'> {
  return uncheckedValue('SqlString', checkedText('SqlString', text));
}

/** One Unicode code point. */
export function SqlChar(char: string): SqlValueOf<'SqlChar'> {
  if (isOneCharacter(checkedText('SqlChar', char))) return uncheckedValue('SqlChar', char);
  throw new ConvertError('SqlChar takes exactly one character; use SqlString');
}

/** Bytes. They are not copied, so leave them unchanged until the call that takes them has settled. */
export function SqlByteString(bytes: Uint8Array): SqlValueOf<'SqlByteString'> {
  if (!isBytes(bytes)) throw wrongType('SqlByteString', 'a Uint8Array', bytes);
  return uncheckedValue('SqlByteString', plainBytes(bytes));
}

/** True or false. */
export function SqlBool(value: boolean): SqlValueOf<'SqlBool'> {
  if (typeof value !== 'boolean') throw wrongType('SqlBool', 'a boolean', value);
  return value ? TRUE : FALSE;
}

/** JSON text, kept as written. To write a JavaScript value as JSON, use `t.json()`. */
export function SqlJson(text: string): SqlValueOf<'SqlJson'> {
  checkedText('SqlJson', text);
  try {
    JSON.parse(text);
  } catch {
    // The SyntaxError quotes the text, so it is not kept as the cause.
    throw new ConvertError('SqlJson takes JSON text, and this text is not valid JSON; to encode a value, use t.json()');
  }
  return uncheckedValue('SqlJson', text);
}

/** An array of SqlValues, which may be arrays themselves. */
export function SqlArray(elements: readonly SqlValue[]): SqlValueOf<'SqlArray'> {
  if (!Array.isArray(elements)) throw wrongType('SqlArray', 'an array of SqlValues', elements);
  let depth = 1;
  for (const element of elements as readonly unknown[]) {
    if (!isSqlValue(element)) throw wrongType('SqlArray', 'SqlValues as elements (toSql takes plain ones)', element);
    if (element.tag === 'SqlArray') depth = Math.max(depth, 1 + (depths.get(element) ?? 1));
  }
  checkArrayDepth(depth);
  const array = uncheckedValue('SqlArray', elements.slice());
  if (depth > 1) depths.set(array, depth);
  return array;
}

/** Refuses nesting past the limit. A flat array has depth 1. */
export function checkArrayDepth(depth: number): void {
  if (depth <= limits.arrayDepth) return;
  throw new ConvertError(
    `the array is nested past the limit of ${limits.arrayDepth} levels, or holds itself; flatten it, or use t.json()`,
  );
}
