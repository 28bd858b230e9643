declare const madeByConstructor: unique symbol;

/** An exact fraction in lowest terms, with a positive denominator. */
export interface Rational {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

/** A span whose months and days have no fixed length. `seconds` is decimal text. */
export interface CalendarDiffTime {
  readonly months: number;
  readonly days: number;
  readonly seconds: string;
}

/** The payload that each tag carries. Times are ISO 8601 text without trailing zeros in the fraction. */
export interface SqlPayloads {
  SqlString: string;
  SqlChar: string;
  SqlByteString: Uint8Array;
  SqlInt32: number;
  SqlWord32: number;
  SqlDouble: number;
  SqlInt64: bigint;
  SqlWord64: bigint;
  SqlInteger: bigint;
  SqlEpochTime: bigint;
  SqlTimeDiff: bigint;
  SqlBool: boolean;
  SqlRational: Rational;
  SqlLocalDate: string;
  SqlLocalTimeOfDay: string;
  SqlZonedLocalTimeOfDay: string;
  SqlLocalTime: string;
  SqlZonedTime: string;
  SqlUTCTime: string;
  SqlDiffTime: string;
  SqlPOSIXTime: string;
  SqlDecimal: string;
  SqlJson: string;
  SqlArray: readonly SqlValue[];
  SqlCalendarDiffTime: CalendarDiffTime;
  SqlNull: null;
}

/** The name of a kind of SqlValue. */
export type SqlTag = keyof SqlPayloads;

/** The SqlValue with one given tag. */
export interface SqlValueOf<Tag extends SqlTag> {
  readonly tag: Tag;
  readonly value: SqlPayloads[Tag];
  readonly [madeByConstructor]: true;
}

/** A value on its way to or from a database: a union discriminated on `tag`. Only the constructors make one. */
export type SqlValue = { [Tag in SqlTag]: SqlValueOf<Tag> }[SqlTag];

/** A parameter: a SqlValue, or a plain value that `toSql` knows by its runtime type. */
export type SqlParam = SqlValue | string | number | bigint | boolean | null | object;

/** The parameters of one execution, in the order of the placeholders. */
export type SqlParams = readonly SqlParam[];
