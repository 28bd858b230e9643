import { type Converter, fromSql, type IConnection, sql, type SqlValue, t } from 'hdbc';
import { loadChinook } from '../support/chinook';
import { targetNamed, targets, useDatabase } from '../support/targets';

/** Each table comes after those that it refers to. */
const TABLES =
  'artist album employee customer genre media_type track invoice invoice_line playlist playlist_track'.split(' ');

/** The databases tag these values differently, so they are compared as what a program would read. */
const READ_AS: Record<string, Converter<any>> = {
  SqlIntegerT: t.int,
  SqlNumericT: t.decimal,
  SqlTimestampT: t.localTime,
  SqlVarCharT: t.string,
};

// The SQLite script's names are PascalCase.
const nameOn = (conn: IConnection, table: string) =>
  sql.id(conn.hdbcDriverName === 'sqlite3' ? table.replace('_', '') : table);

async function fetchTable(conn: IConnection, table: string): Promise<SqlValue[][]> {
  await using select = await conn.prepare(sql`SELECT * FROM ${nameOn(conn, table)} ORDER BY 1, 2`);
  await select.execute();
  const rows = [];
  for (let row = await select.fetchRow(); row !== null; row = await select.fetchRow()) rows.push(row);
  return rows;
}

const sqliteTarget = targets.find(({ name }) => name === 'better-sqlite3') ?? targetNamed('sqlite3');

describe.each(['from SQLite to PostgreSQL', 'from PostgreSQL to SQLite'])('Chinook copied %s', (direction) => {
  const databases = [useDatabase(sqliteTarget), useDatabase(targetNamed('pg'))];

  test('has equal values in every table', async () => {
    const [sqlite, postgres] = await Promise.all(databases.map((database) => database.connect()));
    await loadChinook(sqlite, 'sqlite');
    await loadChinook(postgres, 'postgresql');
    const [source, copy] = direction.startsWith('from SQLite') ? [sqlite, postgres] : [postgres, sqlite];
    for (const table of [...TABLES].reverse()) await copy.run(sql`DELETE FROM ${nameOn(copy, table)}`);

    let copied = 0;
    for (const table of TABLES) {
      const rows = await fetchTable(source, table);
      const marks = rows[0].map(() => '?').join(', ');
      await (await copy.prepare(`INSERT INTO ${nameOn(copy, table).text} VALUES (${marks})`)).executeMany(rows);
      await copy.commit();

      const converters = (await postgres.describeTable(table)).map(([, { colType }]) =>
        t.nullable(READ_AS[colType.tag]),
      );
      const read = (all: SqlValue[][]) => all.map((row) => row.map((cell, index) => fromSql(cell, converters[index])));
      expect(read(await fetchTable(copy, table))).toEqual(read(rows));
      copied += rows.length;
    }
    expect(copied).toBe(15_607);
  });
});
