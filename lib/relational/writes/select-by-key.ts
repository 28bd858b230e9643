import { type Flat, type KeyRecordOf, type RowOf, type Table, tableInfo, type UniqueFieldsOf } from '../../schema';
import { tableNode } from '../nodes/layout';
import { selectFrom } from '../nodes/projection';
import { Relation } from '../queries/relation';
import type { TableForm } from '../queries/selection';
import { keyColumns, keyConditions } from './target';

type KeyParams<Row, Fields> = Flat<{ [K in Fields & keyof Row]: NonNullable<Row[K]> }>;

/** The row with a primary key. Its parameters are the key's fields. */
export function selectByKey<T extends Table>(table: T): Relation<RowOf<T>, KeyRecordOf<T>, TableForm<T>>;
/** The row with a unique key, given by its fields. Its parameters are those fields. */
export function selectByKey<T extends Table, const Fields extends UniqueFieldsOf<T>>(
  table: T,
  fields: Fields,
): Relation<RowOf<T>, KeyParams<RowOf<T>, Fields[number]>, TableForm<T>>;
export function selectByKey(table: Table, fields?: readonly string[]): unknown {
  const info = tableInfo(table);
  const all = selectFrom(tableNode(info));
  const key = keyColumns(info, fields, 'selectByKey');
  return new Relation({
    ...all,
    where: keyConditions(info, key, (column) => all.outputs[info.columns.indexOf(column)]),
  });
}
