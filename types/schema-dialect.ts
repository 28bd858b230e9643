/** A database's column types and catalogue. */
export type SchemaDialect = object;
