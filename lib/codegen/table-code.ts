import type { CatalogColumn, Storage } from '../../types';
import type { CatalogReference, CatalogTable } from './read-tables';
import { comment, objectOf, propertyKey, quote, quoteAll } from './source-text';

/** A table with the names that it has in the generated code. */
export interface NamedTable extends CatalogTable {
  readonly constant: string;
  /** The field for each column. */
  readonly fields: ReadonlyMap<string, string>;
}

/** What the code of one table needs to know of the whole file. */
export interface FileContext {
  readonly tables: ReadonlyMap<string, NamedTable>;
  readonly overrides: ReadonlyMap<CatalogColumn, string>;
  /** Collects what the file must import from `hdbc/relational`. */
  readonly imports: Set<string>;
}

const ACTIONS: Readonly<Record<string, string>> = { CASCADE: 'cascade', 'SET NULL': 'setNull' };

function converterCode({ kind, element, members }: Storage): string {
  if (members) return `t.enumeration(${quoteAll(members)})`;
  if (kind === 'array') return `t.array(${converterCode(element!)})`;
  return kind === 'json' ? 't.json()' : `t.${kind}`;
}

function fieldsOf(table: NamedTable, columns: readonly string[]): string[] {
  return columns.map((name) => table.fields.get(name)!);
}

function referenceOptions({ table, targetColumns, onDelete }: CatalogReference, file: FileContext): (string | false)[] {
  const target = file.tables.get(table)!;
  const toPrimaryKey = targetColumns.join('\0') === target.primaryKey.join('\0');
  const named = `[${[target.constant, ...fieldsOf(target, targetColumns).map(quote)].join(', ')}]`;
  return [
    `references: () => ${toPrimaryKey ? target.constant : named}`,
    onDelete in ACTIONS && `onDelete: ${quote(ACTIONS[onDelete])}`,
  ];
}

function fieldCode(table: NamedTable, column: CatalogColumn, own: (string | false)[], file: FileContext): string {
  const { name, storage, nullable, generated } = column;
  const field = table.fields.get(name)!;
  const override = file.overrides.get(column);
  const converter = converterCode(storage ?? { kind: 'string' });
  const options = objectOf([
    field !== name && `name: ${quote(name)}`,
    // An override may be a class, which t.nullable does not take.
    nullable && override !== undefined && 'nullable: true',
    table.primaryKey.length === 1 && table.primaryKey[0] === name && 'primaryKey: true',
    table.uniqueKeys.some((key) => key.length === 1 && key[0] === name) && 'unique: true',
    generated ? `generated: ${generated === 'always' ? "'always'" : 'true'}` : column.hasDefault && 'hasDefault: true',
    ...own,
  ]);
  if (options) file.imports.add('column');
  const type = override ?? (nullable ? `t.nullable(${converter})` : converter);
  const note = storage || override ? '' : ` ${comment(`${column.typeName || 'no declared type'}, read as text`)}`;
  return `  ${propertyKey(field)}: ${options ? `column(${type}, ${options})` : type},${note}`;
}

/** The definition of one table. References to tables outside the file are left out. */
export function tableCode(table: NamedTable, file: FileContext): string {
  const references = new Set(table.references.filter((reference) => file.tables.has(reference.table)));
  const fields = table.columns.map((column) => {
    const own = [...references].find(({ columns }) => columns.length === 1 && columns[0] === column.name);
    if (own) references.delete(own);
    return fieldCode(table, column, own ? referenceOptions(own, file) : [], file);
  });
  const listOf = (columns: readonly string[]): string => quoteAll(fieldsOf(table, columns));
  const unique = table.uniqueKeys.filter((key) => key.length > 1).map(listOf);
  const foreign = [...references].map((each) =>
    objectOf([`fields: ${listOf(each.columns)}`, ...referenceOptions(each, file)]),
  );
  const options = objectOf([
    table.schema !== null && `schema: ${quote(table.schema)}`,
    table.view && 'view: true',
    table.primaryKey.length > 1 && `primaryKey: ${listOf(table.primaryKey)}`,
    unique.length > 0 && `unique: [${unique.join(', ')}]`,
    foreign.length > 0 && `foreignKeys: [${foreign.join(', ')}]`,
  ]);
  const head = `export const ${table.constant} = defineTable(${quote(table.name)}, {`;
  return [head, ...fields, options ? `}, ${options});` : '});'].join('\n');
}
