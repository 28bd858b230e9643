import type { Flat } from '../../schema';

declare const phantom: unique symbol;

/**
 * A SQL expression whose values are `T`. `Uses` is a union of what it depends on: `'row'` (a column outside an
 * aggregate), `'aggregate'`, `'window'`, and an object type for each named parameter.
 */
export interface Expr<T = unknown, Uses = 'row'> {
  readonly [phantom]: { readonly value: T; readonly uses: Uses };
}

/** A condition on the columns of a row, without named parameters. */
export type Condition = Expr<boolean | null>;

export type AnyExpr<T = unknown> = Expr<T, unknown>;

/** The values of an expression, or a plain value's own type. */
export type TypeOf<E> = Unnamed<E extends Expr<infer T, unknown> ? T : E>;

export type UsesOf<E> = Unnamed<E extends Expr<unknown, infer Uses> ? (unknown extends Uses ? never : Uses) : never>;

/** `T` without the name of the alias around it, which a user's declaration file could not import. */
export type Unnamed<T> = [T] extends [infer Same] ? Same : never;

export type NullOf<E> = null extends TypeOf<E> ? null : never;

/** `T` without literal types. */
export type Wide<T> = Unnamed<
  T extends string ? string : T extends number ? number : T extends bigint ? bigint : T extends boolean ? boolean : T
>;

/** What an expression of `T` can be compared with: another, or a plain value. */
export type Operand<T> = NonNullable<T> | AnyExpr<Wide<T> | null>;

type Intersection<U> = (U extends unknown ? (each: U) => void : never) extends (all: infer I) => void ? I : never;

/** The object of named parameters that some uses call for. */
export type ParamsFor<Uses> = Flat<Intersection<Extract<Uses, object>>>;

/** The reverse: an object of parameters as a use, and none as no use. */
export type UsesFor<Params> = Unnamed<Params extends unknown ? (keyof Params extends never ? never : Params) : never>;
