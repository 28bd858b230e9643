import type { Column, ColumnTrait, ValueOf } from './column';
import type { Embedded } from './embedded';

declare const phantom: unique symbol;
declare const rows: unique symbol;

/** A table, by the type of its rows alone. */
export interface TableOf<Row> {
  readonly [rows]: Row;
}

/**
 * A table or view, made by `defineTable`. `Key` is the fields of its primary key, and `Unique` holds one tuple of
 * fields for each further unique key. It has no properties, so no field name can collide with one.
 */
export interface Table<
  F = unknown,
  Key extends string = string,
  Unique extends readonly string[] = readonly string[],
> extends TableOf<RecordOf<F>> {
  readonly [phantom]: { readonly fields: F; readonly key: Key; readonly unique: Unique };
}

/** Shows an intersection or a mapped type as one plain object in hints and errors. */
export type Flat<T> = { [K in keyof T]: T[K] } & {};

export type FieldsOf<T extends Table> = T[typeof phantom]['fields'];

/** The names of the fields of a table's primary key. */
export type KeyFieldsOf<T extends Table> = T[typeof phantom]['key'];

export type FieldValue<D> =
  D extends Column<infer T, ColumnTrait> ? T : D extends Embedded<infer F> ? RecordOf<F> : ValueOf<D>;

export type RecordOf<F> = { -readonly [K in keyof F]: FieldValue<F[K]> } & {};

type TraitsOf<D> = D extends Column<unknown, infer Traits> ? Traits : never;

/** The names of the fields that have a trait. */
export type FieldsWith<F, Trait> = {
  [K in keyof F]: Trait extends TraitsOf<F[K]> ? K : never;
}[keyof F] extends infer Name extends string
  ? Name
  : never;

type NullableFields<F> = { [K in keyof F]: null extends FieldValue<F[K]> ? K : never }[keyof F];

export type WritableFields<F> = Exclude<keyof F, FieldsWith<F, 'computed'>>;

export type OptionalFields<F> = (FieldsWith<F, 'optional'> | NullableFields<F>) & WritableFields<F>;

export type RequiredFields<F> = Exclude<WritableFields<F>, OptionalFields<F>>;

type InsertValue<D> = D extends Embedded<infer F> ? InsertRecord<F> : FieldValue<D>;

type InsertRecord<F> = Flat<
  { [K in RequiredFields<F>]: InsertValue<F[K]> } & { [K in OptionalFields<F>]?: InsertValue<F[K]> }
>;

/** A row of a table, as it is read. */
export type RowOf<T extends Table> = RecordOf<FieldsOf<T>>;

/** A row of a table, as it is inserted: nullable, generated and defaulted fields may be left out. */
export type InsertOf<T extends Table> = InsertRecord<FieldsOf<T>>;

type KeyRecord<F, K> = { [Name in K & keyof F]: NonNullable<FieldValue<F[Name]>> } & {};

/** The fields of a table's primary key, as an object. */
export type KeyRecordOf<T extends Table> = [KeyFieldsOf<T>] extends [never]
  ? never
  : KeyRecord<FieldsOf<T>, KeyFieldsOf<T>>;

type KeyValue<F, K, All = K> = K extends keyof F
  ? [All] extends [K]
    ? NonNullable<FieldValue<F[K]>>
    : KeyRecord<F, All>
  : never;

/** A table's primary key: the value of its one field, or an object of its several. */
export type KeyOf<T extends Table> = KeyValue<FieldsOf<T>, KeyFieldsOf<T>>;

/** The names of the fields of each key of a table, primary or unique, as arrays. */
export type UniqueFieldsOf<T extends Table> = T[typeof phantom]['unique'];

type UniqueRecords<F, U> = U extends readonly string[] ? KeyRecord<F, U[number]> : never;

/** An object with the fields of the primary key or of any one unique key. */
export type UniqueKeyOf<T extends Table> = KeyRecordOf<T> | UniqueRecords<FieldsOf<T>, UniqueFieldsOf<T>>;
