import { expectSame, expectSqlError, expectTrue } from '../expectations';
import type { Check, Fixture } from '../fixture';

async function columnNames({ conn }: Fixture, table: string): Promise<string[]> {
  return (await conn.describeTable(table)).map(([name]) => name);
}

export const metadataChecks: Check[] = [
  {
    name: 'getTables lists a table and a view, and not a dropped table',
    async run(fixture) {
      const [table, dropped, view] = [await fixture.numbers(), await fixture.numbers(), fixture.newName()];
      await fixture.conn.getTables();
      await fixture.conn.run(`CREATE VIEW ${view} AS SELECT n FROM ${table}`);
      fixture.dropLater('VIEW', view);
      await fixture.conn.run(`DROP TABLE ${dropped}`);
      await fixture.commit();
      const tables = await fixture.conn.getTables();
      const listed = [table, view, dropped].filter((name) => tables.includes(name));
      expectSame('the names listed', listed, [table, view]);
      expectSame('the columns of the view', await columnNames(fixture, view), ['n']);
    },
  },
  {
    name: 'getTables lower-cases a mixed-case name, which then works in describeTable',
    async run(fixture) {
      const name = `${fixture.newName()}_Mixed`;
      await fixture.table(`${fixture.quote('Some Column')} INTEGER`, fixture.quote(name));
      const tables = await fixture.conn.getTables();
      expectTrue(tables.includes(name.toLowerCase()), `getTables does not list ${name.toLowerCase()}`);
      expectSame('the columns', await columnNames(fixture, name.toLowerCase()), ['some column']);
    },
  },
  {
    name: 'describeTable gives the columns in order, with their types, sizes and nullability',
    async run(fixture) {
      const table = await fixture.table('z INTEGER NOT NULL, label VARCHAR(17), amount DECIMAL(9, 2), born DATE');
      const columns = await fixture.conn.describeTable(table);
      expectSame('the names', await columnNames(fixture, table), ['z', 'label', 'amount', 'born']);
      const [z, label, amount, born] = columns.map(([, description]) => description);
      const types = [/^Sql(Integer|BigInt)T$/, /^SqlW?VarCharT$/, /^Sql(Decimal|Numeric)T$/, /^SqlDateT$/];
      [z, label, amount, born].forEach(({ colType: { tag } }, index) => {
        expectTrue(types[index].test(tag), `column ${columns[index][0]} is described as a ${tag}`);
      });
      // A field may be null, which claims nothing.
      expectSame('nullability', [z.colNullable ?? false, label.colNullable ?? true], [false, true]);
      expectSame('sizes', [label.colSize ?? 17, amount.colSize ?? 9, amount.colDecDigits ?? 2], [17, 9, 2]);
    },
  },
  {
    name: 'describeTable takes no underscore for a wildcard',
    async run(fixture) {
      const stem = fixture.newName();
      await fixture.table('wanted INTEGER', `${stem}a_b`);
      await fixture.table('other INTEGER', `${stem}axb`);
      expectSame('the columns', await columnNames(fixture, `${stem}a_b`), ['wanted']);
    },
  },
  {
    name: 'describeTable refuses a table that does not exist',
    async run(fixture) {
      await expectSqlError('describeTable', () => fixture.conn.describeTable(fixture.newName()), 'undefinedTable');
    },
  },
];
