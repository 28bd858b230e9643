import type { Converter, SqlValue } from '../../types';
import { locate, SqlArray, SqlNull, valueText, wrongType } from '../values';
import { checkConverter, defineConverter, naturalConverter, refusal } from './define-converter';
import { parseStoredArray } from './stored-array';

/** For each converter made by `t.nullable`, the one that it wraps. */
export const nullableInner = new WeakMap<object, Converter<unknown>>();

const nameOf = (converter: Converter<unknown>): string => converter.name ?? 'converter';

/** Lets NULL through as `null`. No other converter reads or writes NULL. */
export function nullable<T>(inner: Converter<T>): Converter<T | null> {
  checkConverter('t.nullable', inner);
  const converter: Converter<T | null> = Object.freeze({
    name: `t.nullable(${nameOf(inner)})`,
    storage: inner.storage && { ...inner.storage, nullable: true },
    toSql: (value: T | null): SqlValue => (value === null ? SqlNull : inner.toSql(value)),
    fromSql: (value: SqlValue): T | null => (value.tag === 'SqlNull' ? null : inner.fromSql(value)),
  });
  nullableInner.set(converter, inner);
  return converter;
}

/** Maps every index, holes included, and names the element that fails. */
export function mapElements<From, To>(elements: readonly From[], convert: (element: From) => To): To[] {
  const converted: To[] = [];
  try {
    for (let index = 0; index < elements.length; index++) converted.push(convert(elements[index]));
  } catch (error) {
    throw locate(error, `element [${converted.length}]`);
  }
  return converted;
}

function elementsOf(value: SqlValue, name: string): readonly SqlValue[] {
  if (value.tag === 'SqlArray') return value.value;
  const elements = parseStoredArray(valueText(value));
  if (elements !== undefined) return elements;
  throw refusal(value, 'is neither an array nor JSON array text', name, naturalConverter(value));
}

/** An array: the database's own where it has them, and JSON text elsewhere. */
export function array<T>(element: Converter<T>): Converter<T[]> {
  checkConverter('t.array', element);
  const name = `t.array(${nameOf(element)})`;
  const write = (values: T[]): SqlValue => {
    if (!Array.isArray(values)) throw wrongType(name, 'an array', values);
    return SqlArray(mapElements(values, (value) => element.toSql(value)));
  };
  return defineConverter(name, element.storage && { kind: 'array', element: element.storage }, write, (value) => {
    // In stored text the element "1" is the document 1, but in a document it is a string.
    if (value.tag === 'SqlJson' && element.storage?.kind === 'json') {
      throw refusal(value, 'is one document', name, 't.json()');
    }
    return mapElements(elementsOf(value, name), (item) => element.fromSql(item));
  });
}
