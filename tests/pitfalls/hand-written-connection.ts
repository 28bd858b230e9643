// An IConnection with the required members only, written from the public contract without defineDriver.
import { fromSql, SqlError, t, toSql } from 'hdbc';
import type { CallOptions, IConnection, SqlColDesc, SqlErrorKind, SqlText, SqlValue, Statement } from 'hdbc';
import { storedText } from '../../lib/values';

const KINDS: [RegExp, SqlErrorKind][] = [
  [/^UNIQUE/, 'unique'],
  [/^FOREIGN KEY/, 'foreignKey'],
  [/^NOT NULL/, 'notNull'],
  [/^CHECK/, 'check'],
  [/syntax error/, 'syntax'],
  [/no such table/, 'undefinedTable'],
  [/no such column|has no column/, 'undefinedColumn'],
  [/locked/, 'busy'],
  [/parameter values|more than one statement|not open/, 'misuse'],
];
const TYPES = { INTEGER: 'SqlIntegerT', VARCHAR: 'SqlVarCharT', DECIMAL: 'SqlDecimalT', DATE: 'SqlDateT' };

async function attempt<T>(work: () => T, options?: CallOptions): Promise<T> {
  if (options?.signal?.aborted) throw new SqlError({ kind: 'cancelled', seErrorMsg: 'aborted' });
  try {
    return work();
  } catch (cause) {
    if (cause.name === 'ConvertError' || cause instanceof SqlError) throw cause;
    const kind = KINDS.find(([pattern]) => pattern.test(cause.message))?.[1];
    throw new SqlError({ kind, seErrorMsg: cause.message.replace('more than one statement', '$&; use runRaw'), cause });
  }
}

function bind(value: SqlValue) {
  if ([NaN, -0].some((lost) => Object.is(value.value, lost))) throw new SqlError({ seErrorMsg: 'no NaN or -0' });
  if (value.tag === 'SqlNull' || value.tag === 'SqlDouble' || value.tag === 'SqlByteString') return value.value;
  return /Int32|Word32|Int64|Bool/.test(value.tag) ? fromSql(value, t.int64) : storedText(value);
}

function described({ name, type }): [string, SqlColDesc] {
  const tag = TYPES[/\w*/.exec(type ?? '')[0]];
  const colType = tag ? { tag } : { tag: 'SqlUnknownT', name: type ?? '' };
  return [name.toLowerCase(), { colType, colSize: null, colOctetLength: null, colDecDigits: null, colNullable: null }];
}

const textOf = (sql: SqlText) => (typeof sql === 'string' ? sql : sql.text);

export async function connectByHand(path: string): Promise<IConnection> {
  const db = new (require('better-sqlite3'))(path, { timeout: 0 }).defaultSafeIntegers();
  const begin = () => db.inTransaction || db.exec('BEGIN');
  const end = (verb: string) => attempt(() => void (db.inTransaction && db.exec(verb)));

  function statementFor(sql: SqlText): Statement {
    let [rows, columns]: [SqlValue[][], { name: string; type: string }[]] = [[], []];
    function execute(params = typeof sql === 'string' ? [] : sql.params): number {
      const prepared = db.prepare(textOf(sql));
      const bound = params.map((param) => bind(toSql(param)));
      begin();
      if (!prepared.reader) return prepared.run(bound).changes;
      columns = prepared.columns();
      const cells = prepared.raw().all(bound);
      rows = cells.map((row) => row.map((cell) => (typeof cell === 'number' ? toSql(cell, t.double) : toSql(cell))));
      return 0;
    }
    const statement: Statement = {
      originalQuery: textOf(sql),
      execute: (params, options) => attempt(() => execute(params), options),
      executeRaw: () => conn.runRaw(sql),
      executeMany: (batch, options) =>
        attempt(() => void (begin(), db.transaction(() => [...batch].map((params) => execute(params)))()), options),
      fetchRow: async () => rows.shift() ?? null,
      finish: async () => void (rows = []),
      getColumnNames: async () => columns.map(({ name }) => name),
      describeResult: async () => columns.map(described),
      async *[Symbol.asyncIterator]() {
        while (rows.length > 0) yield rows.shift();
      },
      [Symbol.asyncDispose]: () => statement.finish(),
    };
    return statement;
  }

  const conn: IConnection = {
    run: (sql, params, options) => statementFor(sql).execute(params, options),
    runRaw: (script) => attempt(() => void (begin(), db.exec(textOf(script)))),
    prepare: async (sql) => statementFor(sql),
    commit: () => end('COMMIT'),
    rollback: () => end('ROLLBACK'),
    disconnect: async () => void db.close(),
    clone: () => connectByHand(path),
    getTables: () =>
      attempt(() => db.prepare("SELECT lower(name) FROM sqlite_master WHERE type <> 'index'").pluck().all()),
    describeTable: (name) =>
      attempt(() =>
        db
          .prepare(`SELECT * FROM "${name.replaceAll('"', '""')}"`)
          .columns()
          .map(described),
      ),
    hdbcDriverName: 'by-hand',
    hdbcClientVer: '1',
    proxiedClientName: 'by-hand',
    proxiedClientVer: '1',
    dbServerVer: '3',
    dbTransactionSupport: true,
    [Symbol.asyncDispose]: () => conn.disconnect(),
  };
  return conn;
}
