import type { Converter, SqlValue } from '../../types';
import { ConvertError, uncheckedValue, valueText, wrongType } from '../values';
import { defineConverter, naturalConverter, refusal } from './define-converter';
import { numbersSurvive, pathText, writeJson } from './json-text';

interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type SchemaResult<T> = { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/** The part of the Standard Schema interface that `t.json` uses. Zod, Valibot and ArkType schemas have it. */
export interface StandardSchema<Output> {
  readonly '~standard': {
    readonly version: 1;
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

const NAME = 't.json()';

function readJson(value: SqlValue): unknown {
  if (value.tag === 'SqlArray') throw refusal(value, 'is a SQL array', NAME, 't.array');
  const text = valueText(value);
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    throw refusal(value, 'is not valid JSON', NAME, naturalConverter(value));
  }
  if (numbersSurvive(text)) return parsed;
  throw refusal(value, 'has a number that a double would round', NAME, 't.string and a parser that keeps digits');
}

/** Some validators quote the value in their messages, so on writing those stay in the `cause`. */
function validate<T>(schema: StandardSchema<T>, value: unknown, direction: 'reading' | 'writing'): T {
  const result = schema['~standard'].validate(value);
  if ('then' in result) {
    result.then(undefined, () => undefined);
    throw new ConvertError(`${NAME} cannot wait for an asynchronous schema; use one that validates at once`);
  }
  if (result.issues === undefined) return result.value;
  const [issue] = result.issues;
  const place = pathText((issue?.path ?? []).map((step) => (typeof step === 'object' ? step.key : step)));
  const detail = direction === 'reading' ? `: ${issue?.message}` : '; the issues are in `cause`';
  throw new ConvertError(`the value does not fit the schema of ${NAME} at ${place}${detail}`, { cause: result.issues });
}

/** A JSON document. A Standard Schema, if given, checks it both ways and gives it its type. */
export function json<T = unknown>(schema?: StandardSchema<T>): Converter<T> {
  if (schema !== undefined && typeof schema?.['~standard']?.validate !== 'function') {
    throw wrongType('t.json', 'a Standard Schema or nothing', schema);
  }
  const write = (value: T): SqlValue => {
    const text = writeJson(value);
    if (schema !== undefined) validate(schema, value, 'writing');
    return uncheckedValue('SqlJson', text);
  };
  return defineConverter(NAME, { kind: 'json' }, write, (value) =>
    schema === undefined ? (readJson(value) as T) : validate(schema, readJson(value), 'reading'),
  );
}
