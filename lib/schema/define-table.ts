import type { Registry } from '../../types';
import { misuse } from '../connection';
import { type ColumnOptions, ColumnSpec, type ColumnType, type ReferenceAction } from './column';
import { columnInfo } from './column-info';
import { EmbeddedSpec, type Fields } from './embedded';
import { type PendingReference, resolveReference } from './references';
import type { FieldsWith, Table } from './table';
import {
  asTable,
  type ColumnInfo,
  columnsNamed,
  type FieldTree,
  type ReferenceInfo,
  type TableInfo,
} from './table-info';

/** What `defineTable` takes. `Field` is the names of the table's fields. */
export interface TableOptions<
  Field extends string = string,
  Key extends Field = Field,
  Unique extends readonly Field[] = readonly Field[],
> {
  readonly schema?: string;
  /** A view is read like a table, and never written or created. */
  readonly view?: boolean;
  /** The primary key, when its order is not that of the fields. Otherwise `column` can mark them. */
  readonly primaryKey?: readonly Key[];
  /** Unique keys of several fields. */
  readonly unique?: readonly Unique[];
  /** Foreign keys of several fields. `references` is as in `column`. */
  readonly foreignKeys?: readonly {
    readonly fields: readonly Field[];
    readonly references: CallableFunction;
    readonly onDelete?: ReferenceAction;
  }[];
  /** Where classes used as column types are registered. Default: the global registry. */
  readonly registry?: Registry;
}

type Singles<K> = K extends string ? readonly [K] : never;

/** Describes a table or view. Each field is a converter, a registered class, `column(…)` or `embedded(…)`. */
export function defineTable<
  F extends Fields,
  Key extends keyof F & string = never,
  const Unique extends readonly (keyof F & string)[] = never,
>(
  name: string,
  fields: F,
  options?: TableOptions<keyof F & string, Key, Unique>,
): NoInfer<Table<F, Key | FieldsWith<F, 'primaryKey'>, Unique | Singles<FieldsWith<F, 'unique'>>>>;
export function defineTable(name: string, fields: Fields, options: TableOptions = {}): Table {
  if (typeof name !== 'string' || name === '') throw misuse('defineTable needs the name of the table');
  const declared = new Map<ColumnInfo, ColumnOptions>();

  const flatten = (record: Fields, parents: readonly string[], prefix: string): FieldTree =>
    new Map(
      Object.entries(record ?? {}).map(([key, field]): [string, ColumnInfo | FieldTree] => {
        const path = [...parents, key];
        if (field instanceof EmbeddedSpec)
          return [key, flatten(field.fields, path, prefix + (field.prefix ?? `${key}_`))];
        const spec = field instanceof ColumnSpec ? field : new ColumnSpec(field as ColumnType<unknown>, {});
        const where = `table "${name}", field "${path.join('.')}"`;
        const info = columnInfo(spec, {
          name: prefix + (spec.options.name ?? key),
          path,
          where,
          registry: options.registry,
        });
        declared.set(info, spec.options);
        return [key, info];
      }),
    );

  const named = { name, fields: flatten(fields, [], '') };
  const columns = [...declared.keys()];
  const marked = (option: keyof ColumnOptions): ColumnInfo[] => columns.filter((each) => declared.get(each)![option]);
  const primaryKey = options.primaryKey ? columnsNamed(named, options.primaryKey, 'primaryKey') : marked('primaryKey');
  checkColumns(name, columns, primaryKey, marked('primaryKey'));

  const pending: PendingReference[] = [
    ...marked('references').map((each) => {
      const { references, onDelete } = declared.get(each)!;
      return { columns: [each], target: references!, onDelete };
    }),
    ...(options.foreignKeys ?? []).map(({ fields, references, onDelete }) => ({
      columns: columnsNamed(named, fields, 'a foreign key'),
      target: references,
      onDelete,
    })),
  ];
  let references: ReferenceInfo[] | undefined;
  const info: TableInfo = {
    ...named,
    schema: options.schema ?? null,
    view: options.view === true,
    columns,
    primaryKey,
    uniqueKeys: [
      ...marked('unique').map((each) => [each]),
      ...(options.unique ?? []).map((key) => columnsNamed(named, key, 'a unique key')),
    ],
    get references(): ReferenceInfo[] {
      return (references ??= pending.map((each) => resolveReference(info, each)));
    },
  };
  return asTable(info);
}

function checkColumns(table: string, columns: ColumnInfo[], primaryKey: ColumnInfo[], marked: ColumnInfo[]): void {
  if (columns.length === 0) throw misuse(`table "${table}" needs at least one field`);
  const seen = new Map<string, ColumnInfo>();
  for (const each of columns) {
    const where = `table "${table}", field "${each.path.join('.')}"`;
    const twin = seen.get(each.name);
    if (twin) throw misuse(`${where}: column "${each.name}" already belongs to "${twin.path.join('.')}"; rename one`);
    seen.set(each.name, each);
    if (!marked.includes(each)) continue;
    if (each.path.length > 1) throw misuse(`${where}: an embedded field cannot be in the primary key; move it out`);
    if (!primaryKey.includes(each))
      throw misuse(`${where} is marked primaryKey, but the primaryKey option leaves it out`);
  }
}
