/** A value cannot be converted exactly. The message gives the cause and the way out, never the value. */
export class ConvertError extends Error {
  constructor(message: string, options?: { cause?: unknown }) {
    super(message, options);
  }
}

ConvertError.prototype.name = 'ConvertError';

/** Puts a place, such as `parameter 2`, in front of a ConvertError's message. Other errors pass through. */
export function locate(error: unknown, where: string): unknown {
  if (!(error instanceof ConvertError)) return error;
  return new ConvertError(`${where}: ${error.message}`, 'cause' in error ? { cause: error.cause } : undefined);
}

/** Names the type of a value for a message, without showing the value. */
export function describeType(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (Array.isArray(value)) return 'an array';
  if (isPlainObject(value)) return 'a plain object';
  return `an instance of ${value.constructor?.name || 'an unnamed class'}`;
}

/** Whether an object is a literal of any realm, or has no prototype. */
export function isPlainObject(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** The error for an argument of the wrong type. */
export function wrongType(name: string, expected: string, value: unknown): ConvertError {
  const hint = value === null || value === undefined ? '; for NULL, use SqlNull, or null with t.nullable' : '';
  return new ConvertError(`${name} takes ${expected}, not ${describeType(value)}${hint}`);
}
