import type { SqlErrorKind } from '../../../types';
import { quickQuery } from '../../query';
import { expectSame, expectSqlError, expectTrue } from '../expectations';
import type { Check } from '../fixture';

function reports(kind: SqlErrorKind, what: string, statement: (child: string, parent: string) => string): Check {
  return {
    name: `${what} has kind ${kind}, and the connection goes on after a rollback`,
    async run(fixture) {
      const { conn } = fixture;
      const parent = await fixture.numbers(2);
      const child = await fixture.table(
        `n INTEGER NOT NULL UNIQUE CHECK (n > 0), p INTEGER, FOREIGN KEY (p) REFERENCES ${parent} (n)`,
      );
      await conn.run(`INSERT INTO ${child} (n, p) VALUES (1, 1)`);
      await fixture.commit();

      const error = await expectSqlError(what, () => conn.run(statement(child, parent)), kind);
      expectTrue(/^[\dA-Z]{5}$/.test(error.seState), `seState is not a SQLSTATE: ${error.seState}`);
      expectTrue(Number.isInteger(error.seNativeError), 'seNativeError is not an integer');
      expectTrue(error.seErrorMsg !== '', 'seErrorMsg is empty');
      await fixture.rollback();
      expectSame('the rows afterwards', await fixture.contents(child), [1]);
    },
  };
}

// MariaDB rejects this write with the SQLSTATE of a warning, which a client may take for success.
const noWriteVanishes: Check = {
  name: 'a write of text into an integer column either rejects or stores its row',
  async run(fixture) {
    const table = await fixture.table('n INTEGER');
    const text = `INSERT INTO ${table} (n) VALUES (?)`;
    const statement = await fixture.conn.prepare(text);
    const writes = [() => fixture.conn.run(text, ['1 or so']), () => statement.executeMany([['2 or so']])];
    let acknowledged = 0;
    for (const write of writes) {
      const [{ status }] = await Promise.allSettled([write()]);
      if (status === 'fulfilled') acknowledged++;
      await (status === 'fulfilled' ? fixture.commit() : fixture.rollback());
    }
    expectSame('rows stored', (await quickQuery(fixture.conn, `SELECT 1 FROM ${table}`)).length, acknowledged);
  },
};

export const errorChecks: Check[] = [
  noWriteVanishes,
  reports('unique', 'a duplicate primary key', (_, parent) => `INSERT INTO ${parent} (n) VALUES (1)`),
  reports('unique', 'a duplicate in a unique column', (child) => `INSERT INTO ${child} (n) VALUES (1)`),
  reports('foreignKey', 'a reference to no row', (child) => `INSERT INTO ${child} (n, p) VALUES (2, 9)`),
  reports('foreignKey', 'deleting a row that is referred to', (_, parent) => `DELETE FROM ${parent} WHERE n = 1`),
  reports('notNull', 'NULL in a NOT NULL column', (child) => `INSERT INTO ${child} (n) VALUES (NULL)`),
  reports('notNull', 'leaving out a NOT NULL column', (child) => `INSERT INTO ${child} (p) VALUES (1)`),
  reports('check', 'a failed CHECK', (child) => `INSERT INTO ${child} (n) VALUES (-1)`),
  reports('syntax', 'malformed SQL', (child) => `SELECT FROM WHERE ${child}`),
  reports('undefinedTable', 'an unknown table', (child) => `SELECT n FROM ${child}_missing`),
  reports('undefinedColumn', 'an unknown column in a query', (child) => `SELECT missing FROM ${child}`),
  reports('undefinedColumn', 'an unknown column in an insert', (child) => `INSERT INTO ${child} (missing) VALUES (1)`),
];
