import type { CatalogQuery, Storage, StorageKind } from '../../../types';

/** What a type says of its columns. A domain can forbid NULL and bring a default. */
export interface CatalogType {
  readonly storage: Storage | undefined;
  readonly required: boolean;
  readonly hasDefault: boolean;
}

// int2vector and oidvector have elements, but are not written as arrays.
const TYPES = `SELECT t.oid::text, t.typname::text, t.typtype::text, t.typbasetype::text,
    CASE WHEN e.typarray = t.oid THEN e.oid::text END, t.typnotnull::text, (t.typdefaultbin IS NOT NULL)::text
  FROM pg_catalog.pg_type t LEFT JOIN pg_catalog.pg_type e ON e.oid = t.typelem WHERE t.typtype <> 'c'`;

const LABELS = 'SELECT enumtypid::text, enumlabel::text FROM pg_catalog.pg_enum ORDER BY enumtypid, enumsortorder';

const KINDS = new Map<string | null, StorageKind>([
  ['bool', 'boolean'],
  ['int2', 'int'],
  ['int4', 'int'],
  ['int8', 'int64'],
  ['numeric', 'decimal'],
  ['float4', 'double'],
  ['float8', 'double'],
  ['text', 'string'],
  ['varchar', 'string'],
  ['bpchar', 'string'],
  ['name', 'string'],
  ['citext', 'string'],
  ['uuid', 'uuid'],
  ['bytea', 'bytes'],
  ['date', 'localDate'],
  ['time', 'timeOfDay'],
  ['timetz', 'zonedTimeOfDay'],
  ['timestamp', 'localTime'],
  ['timestamptz', 'utcTime'],
  ['interval', 'calendarDiffTime'],
  ['json', 'json'],
  ['jsonb', 'json'],
]);

/** Reads every type, and gives the function that resolves an oid through domains and arrays. */
export async function readTypes(query: CatalogQuery): Promise<(oid: string) => CatalogType> {
  const types = new Map((await query(TYPES)).map(([oid, ...rest]) => [oid, rest]));
  const labels = new Map<string | null, string[]>();
  for (const [oid, label] of await query(LABELS)) labels.set(oid, [...(labels.get(oid) ?? []), label!]);

  return function resolve(oid: string): CatalogType {
    const [name, sort, base, element, required, hasDefault] = types.get(oid) ?? [];
    if (sort === 'd') {
      const inner = resolve(base!);
      return { ...inner, required: inner.required || required === 'true', hasDefault: hasDefault === 'true' };
    }
    const kind = sort === 'b' ? KINDS.get(name) : undefined;
    let storage: Storage | undefined = kind && { kind };
    if (sort === 'e') storage = { kind: 'string', members: labels.get(oid) };
    if (element) storage = { kind: 'array', element: resolve(element).storage ?? { kind: 'string' } };
    return { storage, required: false, hasDefault: false };
  };
}
