import type { CatalogColumn } from '../../types';
import { misuse } from '../connection';

/** TypeScript expressions for converters, to use in place of the default ones. */
export interface OverrideOptions {
  /** By `table.column` or `schema.table.column`. */
  readonly columns?: ReadonlyMap<string, string>;
  /** By the database's name for a type, with or without its size. */
  readonly types?: ReadonlyMap<string, string>;
}

type Rule = readonly [name: string, code: string];

const columnNames = ({ schema, table, name }: CatalogColumn): string[] => [
  ...(schema === null ? [] : [`${schema}.${table}.${name}`]),
  `${table}.${name}`,
];

const typeNames = ({ typeName }: CatalogColumn): string[] => [typeName, typeName.replace(/\s*\(.*\)/s, '')];

function match(rules: readonly Rule[], names: readonly string[]): Rule | undefined {
  const spelled = (spell: (text: string) => string): Rule | undefined =>
    names.map((name) => rules.find(([wanted]) => spell(wanted) === spell(name))).find(Boolean);
  return spelled((text) => text) ?? spelled((text) => text.toLowerCase());
}

/** The code for each column that has an override. One that matches nothing is a mistake, or drift, and is refused. */
export function resolveOverrides(
  columns: readonly CatalogColumn[],
  options: OverrideOptions,
): Map<CatalogColumn, string> {
  const byColumn: Rule[] = [...(options.columns ?? [])];
  const byType = [...(options.types ?? [])];
  const unused = new Set<Rule>([...byColumn, ...byType]);
  const resolved = new Map<CatalogColumn, string>();
  for (const column of columns) {
    const rules = [match(byType, typeNames(column)), match(byColumn, columnNames(column))];
    for (const rule of rules.filter((each) => each !== undefined)) {
      unused.delete(rule);
      resolved.set(column, rule[1]);
    }
  }
  for (const rule of unused) {
    const types = [...new Set(columns.map((column) => column.typeName))].sort().join(', ');
    const wayOut = byColumn.includes(rule)
      ? 'write table.column, as the database spells them'
      : `the types are ${types}`;
    throw misuse(`the override for "${rule[0]}" matches no column; ${wayOut}`);
  }
  return resolved;
}
