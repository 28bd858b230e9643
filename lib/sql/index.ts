export { ansiDialect, ISOLATION_SQL, startTransaction } from './ansi-dialect';
export { standardQuoting } from './identifiers';
export { scanScript, StatementScanner, type ScannedStatement } from './scan-statement';
export { lineAt, tokenize, type Token } from './scanner';
export { amend, misuse, OUTCOME_UNKNOWN, SqlError, type SqlErrorFields } from './sql-error';
export { isSqlFragment, paramsOf, scriptOf, sql, textOf, type SqlTemplate } from './sql-template';
export { listedNames, resolveTable } from './table-names';
export { standardLiteral } from './standard-literal';
export { castTo, infix, limitClause, onConflict, standardQueries } from './standard-queries';
