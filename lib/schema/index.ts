export { column } from './column';
export type { Column, ColumnOptions, ColumnTrait, ColumnType, ReferenceAction, ValueOf } from './column';
export { isConverter } from './column-info';
export { defineTable, type TableOptions } from './define-table';
export { embedded, type Embedded, type Fields } from './embedded';
export type * from './table';
export { columnsNamed, isColumnInfo, isTable, tableInfo, valueAt } from './table-info';
export type { ColumnInfo, FieldTree, ReferenceInfo, TableInfo } from './table-info';
