import { ansiDialect } from 'hdbc/driver';
import { plainInsert } from '../../../drivers/odbc/insert-batches';
import { describeOdbc } from './odbc-targets';

const rowsUpTo = (count: number) => Array.from({ length: count }, (_, n) => [n, n % 3 === 0 ? null : `it's ${n}`]);

describeOdbc('all', (odbc) => {
  const insert = async (rows: unknown[][]) =>
    (await odbc.conn.prepare('INSERT INTO many VALUES (?, ?)')).executeMany(rows as []);
  beforeEach(() => odbc.table('many', 'n BIGINT PRIMARY KEY, s TEXT'));

  test.each([7, 8, 1001, 2500])('%d rows are all stored', async (count) => {
    await insert(rowsUpTo(count));
    expect(await odbc.values('SELECT n, s FROM many ORDER BY n')).toEqual(
      rowsUpTo(count).map(([n, s]) => [BigInt(n!), s]),
    );
  });

  test('rows that together pass the largest packet are stored', async () => {
    await insert(Array.from({ length: 400 }, (_, n) => [n, 'x'.repeat(60_000)]));
    expect(await odbc.values('SELECT COUNT(*) FROM many WHERE LENGTH(s) = 60000')).toEqual([[400n]]);
  });

  test('the row at fault is named, and nothing is stored', async () => {
    const rows = rowsUpTo(2500);
    rows[1699] = [5, 'again'];
    await expect(insert(rows)).rejects.toMatchObject({ kind: 'unique', message: expect.stringContaining('row 1700') });
    expect(await odbc.values('SELECT COUNT(*) FROM many')).toEqual([[0n]]);
  });
});

describeOdbc(['sqlite'], (odbc) => {
  test('no row is sent again after a failure that rolled the transaction back', async () => {
    await odbc.table('harsh', 'n INTEGER UNIQUE ON CONFLICT ROLLBACK');
    const insert = await odbc.conn.prepare('INSERT INTO harsh VALUES (?)');
    await expect(insert.executeMany([1, 2, 3, 4, 5, 6, 7, 8, 1, 9].map((n) => [n]))).rejects.toMatchObject({
      kind: 'unique',
    });
    expect(await odbc.values('SELECT COUNT(*) FROM harsh')).toEqual([[0n]]);
  });
});

describeOdbc(['mariadb'], (odbc) => {
  test("LAST_INSERT_ID is the last row's", async () => {
    await odbc.table('keyed', 'id SERIAL, n INT');
    await (await odbc.conn.prepare('INSERT INTO keyed (n) VALUES (?)')).executeMany(rowsUpTo(20).map(([n]) => [n]));
    expect(await odbc.values('SELECT n FROM keyed WHERE id = LAST_INSERT_ID()')).toEqual([[19]]);
  });
});

test.each([
  ['INSERT INTO t (a, b) VALUES (?, CAST(? AS INT))', true],
  ['INSERT INTO t VALUES (?, (SELECT MAX(a) FROM t))', false],
  ['INSERT INTO t VALUES (next_free(?))', false],
  ['INSERT INTO t VALUES (?), (?)', false],
  ['INSERT INTO t VALUES (?) ON CONFLICT (a) DO UPDATE SET b = (1)', false],
  ['INSERT OR FAIL INTO t VALUES (?)', false],
  ['INSERT INTO t SELECT ?', false],
  ['UPDATE t SET a = (?)', false],
])('rows of %s may share a statement: %p', (text, expected) => {
  const statement = { text, pieces: text.split('?'), kind: 'write', verb: 'INSERT' } as const;
  expect(plainInsert(statement, ansiDialect.lexis) !== undefined).toBe(expected);
});
