import type { Class, Converter, Registry, SqlFragment } from '../../types';
import { misuse } from '../connection';
import { converterOf, t } from '../convert';
import { isSqlFragment } from '../sql';
import type { ColumnOptions, ColumnSpec } from './column';
import type { ColumnInfo } from './table-info';

export function isConverter(value: unknown): value is Converter<unknown> {
  const candidate = value as Partial<Converter<unknown>> | null | undefined;
  return typeof candidate?.toSql === 'function' && typeof candidate.fromSql === 'function';
}

/** Resolves one field of a definition. `where` starts its errors. */
export function columnInfo(
  { type, options }: ColumnSpec,
  place: { name: string; path: readonly string[]; where: string; registry: Registry | undefined },
): ColumnInfo {
  if (!isConverter(type) && typeof type !== 'function') {
    throw misuse(`${place.where}: expected a converter such as t.int, a registered class, column(…) or embedded(…)`);
  }
  const resolve = (): Converter<unknown> => {
    const found = isConverter(type) ? type : converterOf(type as Class<object>, place.registry);
    return options.nullable && !found.storage?.nullable ? t.nullable(found) : found;
  };
  let converter: Converter<unknown> | undefined;
  return {
    name: place.name,
    path: place.path,
    // A class may be registered after the tables that use it are defined.
    get converter(): Converter<unknown> {
      return (converter ??= resolve());
    },
    nullable: options.nullable === true || (isConverter(type) && type.storage?.nullable === true),
    generated: options.generated === true ? 'identity' : options.generated ? 'always' : false,
    expression: isSqlFragment(options.generated) ? (options.generated as SqlFragment) : undefined,
    default: defaultOf(options),
    sqlType: options.sqlType,
  };
}

function defaultOf(options: ColumnOptions): ColumnInfo['default'] {
  if (isSqlFragment(options.default)) return { kind: 'sql', sql: options.default };
  if (options.default !== undefined) return { kind: 'value', value: options.default };
  return options.hasDefault ? { kind: 'unknown' } : undefined;
}
