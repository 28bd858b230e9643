export { column, defineTable, embedded } from '../schema';
export type { Column, ColumnOptions, Embedded, InsertOf, KeyOf, RowOf, Table, TableOptions } from '../schema';
