import type { SqlValue } from './sql-value';

/** What a column must be able to hold, named after the converter of `t` that writes it. */
export type StorageKind =
  | 'string'
  | 'char'
  | 'uuid'
  | 'decimal'
  | 'diffTime'
  | 'calendarDiffTime'
  | 'posixTime'
  | 'int'
  | 'int32'
  | 'word32'
  | 'double'
  | 'int64'
  | 'word64'
  | 'bigint'
  | 'boolean'
  | 'bytes'
  | 'rational'
  | 'localDate'
  | 'timeOfDay'
  | 'zonedTimeOfDay'
  | 'localTime'
  | 'zonedTime'
  | 'utcTime'
  | 'json'
  | 'array';

/** How a converter's values are stored. Column types, casts and comparisons are chosen from it. */
export interface Storage {
  readonly kind: StorageKind;
  readonly nullable?: boolean;
  /** For an array, how its elements are stored. */
  readonly element?: Storage;
  /** For an enumeration, its members. */
  readonly members?: readonly string[];
}

/** Converts a TypeScript type to SqlValues and back. Both ways are exact, or throw a ConvertError. */
export interface Converter<T> {
  toSql(value: T): SqlValue;
  fromSql(value: SqlValue): T;
  /** How errors call this converter, such as `t.int`. */
  readonly name?: string;
  /** Needed only to create a column for it. A converter built on another passes that one's on. */
  readonly storage?: Storage;
}

/** The TypeScript type of a converter. */
export type Infer<C> = C extends Converter<infer T> ? T : never;

/** A class whose instances can be registered, whatever its constructor takes. */
export type Class<T> = { readonly prototype: T; readonly name: string };

/** Classes and their converters. Give one to the `registry` connect option to keep it apart from the global one. */
export interface Registry {
  /** Makes instances of a class, and of its subclasses, usable as parameters. */
  registerType<T extends object>(type: Class<T>, converter: Converter<T>): void;
  /** As the global `toSql`, with this registry's classes. */
  toSql(value: unknown): SqlValue;
  /** As the global `fromSql`, with this registry's classes. */
  fromSql<T>(value: SqlValue, target: Converter<T> | Class<T>): T;
}
