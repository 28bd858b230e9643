import type { SqlValue } from '../../types';
import { checkArrayDepth, SqlBool, SqlNull, SqlString, uncheckedValue } from '../values';
import { jsonTokens } from './json-tokens';

const HEX = /^\\x[\da-f]*$/;

/** Elements that may be bytes or text: only the converter that reads them can tell. */
const hexElements = new WeakSet<SqlValue>();

/** The bytes that an element of a stored array spells, if it spells any. */
export function storedBytes(value: SqlValue): Uint8Array | undefined {
  return hexElements.has(value) ? new Uint8Array(Buffer.from((value.value as string).slice(2), 'hex')) : undefined;
}

function isJsonArray(text: string): boolean {
  try {
    return Array.isArray(JSON.parse(text));
  } catch {
    return false;
  }
}

function stringElement(token: string): SqlValue {
  const element = SqlString(JSON.parse(token) as string);
  if (element.value.length % 2 === 0 && HEX.test(element.value)) hexElements.add(element);
  return element;
}

/** A number stays JSON text, so that it keeps every digit. */
function scalarElement(token: string): SqlValue {
  if (token === 'null') return SqlNull;
  return token === 'true' || token === 'false' ? SqlBool(token === 'true') : uncheckedValue('SqlJson', token);
}

/** The elements of JSON array text, as `storedText` or any other program writes it. Undefined for other text. */
export function parseStoredArray(text: string): readonly SqlValue[] | undefined {
  if (!isJsonArray(text)) return undefined;
  const result: SqlValue[] = [];
  const open = [result];
  const add = (element: SqlValue): unknown => open[open.length - 1].push(element);
  let objectStart = 0;
  let objectDepth = 0;

  for (const { type, start, end } of jsonTokens(text)) {
    if (objectDepth > 0 || text[start] === '{') {
      if (objectDepth === 0) objectStart = start;
      objectDepth += type === 'open' ? 1 : type === 'close' ? -1 : 0;
      if (objectDepth === 0) add(uncheckedValue('SqlJson', text.slice(objectStart, end)));
    } else if (type === 'open') {
      checkArrayDepth(open.length);
      open.push([]);
    } else if (type === 'close') {
      add(uncheckedValue('SqlArray', open.pop()!));
    } else {
      add((type === 'string' ? stringElement : scalarElement)(text.slice(start, end)));
    }
  }
  return result[0].value as readonly SqlValue[];
}
