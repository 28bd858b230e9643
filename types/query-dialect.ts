/** How a database spells the queries of `hdbc/relational`. */
export type QueryDialect = object;
