import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { quickQuery, SqlDouble } from 'hdbc';
import { ansiDialect } from 'hdbc/driver';
import { connectODBC } from 'hdbc/odbc';
import { attribute, withAttributes } from '../../../drivers/odbc/connection-string';
import { describeOdbc } from './odbc-targets';

const NAMES = { postgresql: ['PostgreSQL', 'PostgreSQL'], mariadb: ['MariaDB', 'MySQL'], sqlite: ['SQLite', 'SQLite'] };
const VERSION = expect.stringMatching(/^\d+(\.\d+)+$/);

describeOdbc('all', (odbc) => {
  test('the connection names its database and versions, and has its dialect', () => {
    const { conn } = odbc;
    expect([conn.hdbcDriverName, conn.proxiedClientName, conn.dialect?.name]).toEqual([
      'odbc',
      ...NAMES[odbc.target.database],
    ]);
    expect([conn.hdbcClientVer, conn.proxiedClientVer, conn.dbServerVer]).toEqual([VERSION, VERSION, VERSION]);
  });

  test('the dialect option changes how SQL is written, and values and transactions still work', async () => {
    await odbc.table('with_ansi', 'd DOUBLE PRECISION NOT NULL');
    const conn = await odbc.database.connect({ dialect: ansiDialect });
    expect(conn.dialect?.name).toBe(ansiDialect.name);
    await conn.run('INSERT INTO with_ansi VALUES (?)', [0.1 + 0.2]);
    expect(await quickQuery(conn, 'SELECT d FROM with_ansi')).toEqual([[SqlDouble(0.1 + 0.2)]]);
    expect(await conn.describeTable('with_ansi')).toMatchObject([['d', { colNullable: false }]]);
    await conn.rollback();
    expect(await odbc.values('SELECT d FROM with_ansi')).toEqual([]);
  });

  test('the database is known even when the name of its driver says nothing', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'hdbc-dsn-'));
    const file = join(folder, 'any.dsn');
    writeFileSync(file, `[ODBC]\n${odbc.database.address.replaceAll(';', '\n')}\n`);
    try {
      await using conn = await connectODBC(`FileDSN=${file}`, { autoCommit: true });
      expect(conn.proxiedClientName).toBe(NAMES[odbc.target.database][0]);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});

describeOdbc(['postgresql', 'mariadb'], (odbc) => {
  test('a wrong password is refused, and not repeated', async () => {
    const error = await connectODBC(withAttributes(odbc.database.address, { Pwd: 'hunter2' })).catch(
      (thrown) => thrown,
    );
    expect(error).toMatchObject({ kind: 'connection', message: expect.stringContaining('check the server') });
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  });
});

test.each(['Driver=Not Installed;Pwd=hunter2', 'Driver=Not Installed Pwd=hunter2', 'DSN=not_defined;Pwd=hunter2'])(
  'the error for %s says how to find a driver',
  async (text) => {
    const error = await connectODBC(text).catch((thrown) => thrown);
    expect(error.message).toContain('odbcinst -q');
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  },
);

test.each([[''], ['mysql://user:hunter2@localhost/db?ssl=1'], [undefined], ['DSN=a\0']])(
  '%p is not a connection string',
  async (text) => {
    await expect(connectODBC(text as string)).rejects.toMatchObject({ kind: 'misuse' });
  },
);

test('a dialect must be a Dialect', async () => {
  await expect(connectODBC('DSN=a', { dialect: 'mysql' as never })).rejects.toThrow('mysqlDialect');
});

test('attributes are replaced in any case, and a value in braces is left alone', () => {
  const text = withAttributes('Driver={A b}; timeout=5;Pwd={x;Timeout=9}}y};', { Timeout: 1 });
  expect(text).toBe('Driver={A b};Pwd={x;Timeout=9}}y};Timeout=1');
  expect([attribute(text, 'driver'), attribute(text, 'timeout'), attribute(text, 'dsn')]).toEqual([
    'A b',
    '1',
    undefined,
  ]);
});
