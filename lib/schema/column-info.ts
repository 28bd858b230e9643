import type { Class, Converter, Registry } from '../../types';
import { misuse } from '../connection';
import { converterOf, isConverter, t } from '../convert';
import { isSqlFragment } from '../sql';
import { SqlNull } from '../values';
import type { ColumnOptions, ColumnSpec } from './column';
import type { ColumnInfo } from './table-info';

const OPTIONS: Record<keyof ColumnOptions, true> = {
  name: true,
  primaryKey: true,
  unique: true,
  nullable: true,
  generated: true,
  default: true,
  hasDefault: true,
  references: true,
  onDelete: true,
  sqlType: true,
};

/** Whether a converter reads NULL. One that does not say how it is stored is asked to. */
export function acceptsNull(converter: Converter<unknown>): boolean {
  if (converter.storage) return converter.storage.nullable === true;
  try {
    converter.fromSql(SqlNull);
    return true;
  } catch {
    return false;
  }
}

/** Resolves one field of a definition. `where` starts its errors. */
export function columnInfo(
  { type, options }: ColumnSpec,
  place: { name: string; path: readonly string[]; where: string; registry: Registry | undefined },
): ColumnInfo {
  // `t.json` left uncalled is a function too.
  if (!isConverter(type) && (typeof type !== 'function' || Object.values<unknown>(t).includes(type))) {
    throw misuse(`${place.where}: expected a converter such as t.int, a registered class, column(…) or embedded(…)`);
  }
  const unknown = Object.keys(options).find((option) => !Object.hasOwn(OPTIONS, option));
  if (unknown) throw misuse(`${place.where}: there is no option "${unknown}"; use ${Object.keys(OPTIONS).join(', ')}`);
  const resolve = (): Converter<unknown> => {
    const found = isConverter(type) ? type : converterOf(type as Class<object>, place.registry);
    return options.nullable && !acceptsNull(found) ? t.nullable(found) : found;
  };
  let converter: Converter<unknown> | undefined;
  return {
    name: place.name,
    path: place.path,
    // A class may be registered after the tables that use it are defined.
    get converter(): Converter<unknown> {
      return (converter ??= resolve());
    },
    nullable: options.nullable === true || (isConverter(type) && acceptsNull(type)),
    generated: options.generated === true ? 'identity' : options.generated ? 'always' : false,
    expression: isSqlFragment(options.generated) ? options.generated : undefined,
    default: defaultOf(options),
    sqlType: options.sqlType,
  };
}

function defaultOf(options: ColumnOptions): ColumnInfo['default'] {
  if (isSqlFragment(options.default)) return { kind: 'sql', sql: options.default };
  if (options.default !== undefined) return { kind: 'value', value: options.default };
  return options.hasDefault ? { kind: 'unknown' } : undefined;
}
