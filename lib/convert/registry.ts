import type { Class, Converter, Registry, SqlValue } from '../../types';
import {
  checkArrayDepth,
  ConvertError,
  describeType,
  isBytes,
  isPlainObject,
  isSqlValue,
  SqlArray,
  SqlBool,
  SqlByteString,
  SqlInteger,
  SqlNull,
  SqlString,
  uncheckedValue,
  wrongType,
} from '../values';
import { mapElements } from './composed-converters';
import { isDate, writeDate } from './date-converters';
import { checkConverter, isConverter } from './define-converter';
import { temporalToSql } from './temporal-to-sql';

/** Converters by the prototype of their class. */
type Converters = Map<unknown, Converter<unknown>>;

function valueToSql(value: unknown, converters: Converters, depth: number): SqlValue {
  if (typeof value === 'string') return SqlString(value);
  if (typeof value === 'number') {
    return Number.isSafeInteger(value) ? uncheckedValue('SqlInt64', BigInt(value)) : uncheckedValue('SqlDouble', value);
  }
  if (typeof value === 'object') {
    if (value === null) return SqlNull;
    return isSqlValue(value) ? value : objectToSql(value, converters, depth);
  }
  if (typeof value === 'boolean') return SqlBool(value);
  if (typeof value === 'bigint') {
    return BigInt.asIntN(64, value) === value ? uncheckedValue('SqlInt64', value) : SqlInteger(value);
  }
  throw new ConvertError(
    `${describeType(value)} is not a SQL value${value === undefined ? '; for NULL, pass null' : ''}`,
  );
}

function objectToSql(value: object, converters: Converters, depth: number): SqlValue {
  const converter = converters.size === 0 ? undefined : registeredFor(value, converters);
  if (converter !== undefined) return writeWith(converter, value);
  if (isBytes(value)) return SqlByteString(value);
  if (Array.isArray(value)) {
    checkArrayDepth(depth + 1);
    return SqlArray(mapElements(value, (element) => valueToSql(element, converters, depth + 1)));
  }
  if (isDate(value)) return writeDate(value);
  const temporal = temporalToSql(value);
  if (temporal !== undefined) return temporal;
  const instead = isPlainObject(value)
    ? 'to store it as JSON, pass toSql(value, t.json())'
    : 'give its class a converter with registerType';
  throw new ConvertError(`${describeType(value)} is not a SQL value; ${instead}`);
}

/** The converter of the nearest registered class in the prototype chain. */
function registeredFor(value: object, converters: Converters): Converter<unknown> | undefined {
  for (let link: unknown = Object.getPrototypeOf(value); link !== null; link = Object.getPrototypeOf(link)) {
    const converter = converters.get(link);
    if (converter !== undefined) return converter;
  }
  return undefined;
}

/** Runs a converter that may be the user's own, whose result would otherwise reach a driver unchecked. */
export function writeWith<T>(converter: Converter<T>, value: T): SqlValue {
  const result: unknown = converter.toSql(value);
  if (isSqlValue(result)) return result;
  throw new ConvertError(
    `toSql of ${converter.name ?? 'the converter'} gave ${describeType(result)}; it must give a SqlValue`,
  );
}

function converterFor<T>(target: Converter<T> | Class<T>, converters: Converters): Converter<T> {
  const registered = typeof target === 'function' ? converters.get((target as Class<T>).prototype) : undefined;
  if (registered !== undefined) return registered as Converter<T>;
  if (isConverter(target)) return target as Converter<T>;
  if (typeof target !== 'function')
    throw new ConvertError(`${describeType(target)} is neither a converter nor a class; use one of t`);
  const { name } = target as Class<T>;
  throw new ConvertError(`${name} is neither a converter nor a registered class; use one of t, or registerType`);
}

const convertersOf = new WeakMap<Registry, Converters>();

/** The converter that a class was registered with. A converter stands for itself. */
export function converterOf<T>(target: Converter<T> | Class<T>, registry: Registry = globalRegistry): Converter<T> {
  const converters = convertersOf.get(registry);
  if (converters === undefined) throw new ConvertError('the registry was not made by createRegistry');
  return converterFor(target, converters);
}

/** Makes an empty registry, which shares no class with the global one, for the `registry` connect option. */
export function createRegistry(): Registry {
  const converters: Converters = new Map();
  const registry: Registry = {
    registerType<T extends object>(type: Class<T>, converter: Converter<T>): void {
      const prototype: unknown = typeof type === 'function' ? (type as Class<T>).prototype : undefined;
      if (typeof prototype !== 'object') throw wrongType('registerType', 'a class', type);
      checkConverter('registerType', converter);
      converters.set(prototype, converter);
    },
    toSql: (value: unknown): SqlValue => valueToSql(value, converters, 0),
    fromSql<T>(value: SqlValue, target: Converter<T> | Class<T>): T {
      if (!isSqlValue(value)) throw new ConvertError(`fromSql takes a SqlValue, not ${describeType(value)}`);
      return converterFor(target, converters).fromSql(value);
    },
  };
  convertersOf.set(registry, converters);
  return registry;
}

/** The registry behind `toSql`, `fromSql` and every connection that was not given its own. */
export const globalRegistry: Registry = createRegistry();
