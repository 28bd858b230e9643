import type { Primitive } from '../../../index';
import type { Bound } from './native';

/** Values as the package can take them, and the placeholders that turn them back. */
export interface Binding {
  readonly values: Bound[];
  /** By index, the placeholders that are not a plain `?`. */
  readonly placeholders: (string | undefined)[];
  /** Equal for bindings with equal placeholders. */
  readonly key: string;
}

// Arithmetic rather than CAST, whose affinity would change how the value compares with a TEXT column.
const AS_INTEGER = '(?+0)';
const AS_REAL = '(?*1.0)';

/** The package binds a number as INTEGER if it fits 32 bits and as REAL if not, and a bigint as NULL. */
export function bind(primitives: readonly Primitive[]): Binding {
  const placeholders: (string | undefined)[] = [];
  let key = '';
  const convert = (index: number, placeholder: string, text: string): string => {
    placeholders[index] = placeholder;
    key += index + placeholder;
    return text;
  };
  const values = primitives.map((value, index): Bound => {
    if (typeof value === 'bigint') {
      const number = Number(value);
      return (number | 0) === number ? number : convert(index, AS_INTEGER, String(value));
    }
    if (typeof value === 'number' && (value | 0) === value) {
      return convert(index, AS_REAL, Object.is(value, -0) ? '-0.0' : String(value));
    }
    if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
    return value as Bound;
  });
  return { values, placeholders, key };
}
