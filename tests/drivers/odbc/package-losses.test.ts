import fc from 'fast-check';
import { query, quickQuery, SqlDouble, stream, t } from 'hdbc';
import { BLOB_BUFFER, TEXT_BUFFER } from '../../../drivers/odbc/link';
import { describeOdbc, numbers } from './odbc-targets';

const TYPES = {
  postgresql: { text: 'TEXT', bytes: 'BYTEA' },
  mariadb: { text: 'LONGTEXT', bytes: 'LONGBLOB' },
  sqlite: { text: 'TEXT', bytes: 'BLOB' },
};

describeOdbc('all', (odbc) => {
  const types = TYPES[odbc.target.database];

  test('a NULL does not stick to a prepared parameter', async () => {
    await odbc.table('sticky', 'k INTEGER, n INTEGER');
    const insert = await odbc.conn.prepare('INSERT INTO sticky VALUES (?, ?)');
    for (const [k, n] of [5, null, 6].entries()) await insert.execute([k, n]);
    const rows = await query(odbc.conn, 'SELECT n FROM sticky ORDER BY k', { n: t.nullable(t.int) });
    expect(rows.map(({ n }) => n)).toEqual([5, null, 6]);
  });

  test('a prepared statement that changes no row gives 0', async () => {
    await odbc.table('untouched', 'n INTEGER');
    expect(await (await odbc.conn.prepare('DELETE FROM untouched WHERE n = ?')).execute([1])).toBe(0);
  });

  test.each([0, 5, 64, 65, 1001, 20_003])('a stream of %d rows gives every one, in order', async (count) => {
    const seen: number[] = [];
    for await (const { n } of stream(odbc.conn, `${numbers(count)} WHERE n <= ${count} ORDER BY n`, { n: t.int }))
      seen.push(n);
    expect(seen).toEqual(Array.from({ length: count }, (_, at) => at + 1));
  });

  test('a blob that just fills the buffer loses neither the next column nor the next row', async () => {
    const sizes = [0, TEXT_BUFFER, BLOB_BUFFER, 2 ** 20, 3];
    await odbc.table('blobs', `b ${types.bytes}, k INTEGER`);
    for (const [k, size] of sizes.entries())
      await odbc.conn.run('INSERT INTO blobs VALUES (?, ?)', [Buffer.alloc(size, k), k]);
    const rows = await query(odbc.conn, 'SELECT b, k FROM blobs ORDER BY k', { b: t.bytes, k: t.int });
    expect(rows.map(({ b, k }) => [b.length, k, Buffer.alloc(b.length, k).equals(b)])).toEqual(
      sizes.map((size, k) => [size, k, true]),
    );
  });

  test('text of any length comes back whole, from a column, an expression and RETURNING', async () => {
    await odbc.table('texts', `v ${types.text}`);
    const lengths = [...Array.from({ length: 12 }, (_, at) => TEXT_BUFFER - 12 + at), 1021, 300_000];
    for (const text of lengths.map((length) => `${'x'.repeat(length)}雪😀 "\\' ?`)) {
      await odbc.conn.run('DELETE FROM texts');
      expect(await odbc.values('INSERT INTO texts VALUES (?) RETURNING v', [text])).toEqual([[text]]);
      expect(await odbc.values("SELECT v, COALESCE(v, '') FROM texts")).toEqual([[text, text]]);
    }
  });

  test('any text and any double come back as they went in', async () => {
    await odbc.table('pairs', `k INTEGER, v ${types.text}, d DOUBLE PRECISION`);
    const text = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom(...'\'"\\,(){}?;$ \r\n\x01\ufffd') }),
    );
    const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
    const pairs = fc.sample(
      fc.tuple(
        text.filter((value) => !value.includes('\0')),
        double,
      ),
      { seed: 7, numRuns: 2000 },
    );
    const insert = await odbc.conn.prepare('INSERT INTO pairs VALUES (?, ?, ?)');
    await insert.executeMany(pairs.map(([v, d], k) => [k, v, SqlDouble(d)]));
    expect(await odbc.values('SELECT v, d FROM pairs ORDER BY k')).toEqual(pairs);
  });

  test.each([5, 2 ** 63, -(2 ** 63), 1e300])('the whole double %d is not bound as an integer', async (value) => {
    expect(await quickQuery(odbc.conn, 'SELECT ?', [SqlDouble(value)])).toEqual([[SqlDouble(value)]]);
  });

  test('a name may hold a dot, a question mark or a quote, and a comment anything', async () => {
    const names = ['a.b', 'why?', "it's", 'x;y', '{z}', '雪'];
    const list = names.map((name) => `1 AS ${odbc.conn.dialect!.quoteId(name)}`).join();
    const statement = await odbc.conn.prepare(`/* it's; ? */ SELECT ${list} -- "?\n, ? AS p`);
    await statement.execute(['v']);
    expect(await statement.getColumnNames()).toEqual([...names, 'p']);
  });

  test('a cached query sees what another connection did to its table', async () => {
    await odbc.table('shifting', 'a INTEGER, b VARCHAR(9)');
    await odbc.conn.run("INSERT INTO shifting VALUES (1, 'x')");
    const other = await odbc.database.connect({ autoCommit: true });
    const select = await odbc.conn.prepare('SELECT * FROM shifting');
    for (const [change, names] of [
      ['ADD COLUMN c VARCHAR(9)', 'a,b,c'],
      ['RENAME COLUMN b TO d', 'a,d,c'],
      ['DROP COLUMN a', 'd,c'],
    ]) {
      await select.execute();
      await other.run(`ALTER TABLE shifting ${change}`);
      await select.execute();
      expect([(await select.getColumnNames()).join(), (await select.fetchRow())?.length]).toEqual([
        names,
        names.split(',').length,
      ]);
    }
  });
});

describeOdbc(['postgresql', 'mariadb'], (odbc) => {
  test.each([
    ['5, 5', '-0.12345'],
    ['5, 2', '-123.45'],
    ['10, 3', '61.750'],
    ['15, 0', '999999999999999'],
    ['30, 10', '12345678901234567890.0123456789'],
    ['65, 30', `-${'9'.repeat(35)}.${'0'.repeat(29)}1`],
  ])('a DECIMAL(%s) keeps %s, with its scale', async (size, text) => {
    await odbc.table('decimals', `v DECIMAL(${size})`);
    expect(await odbc.values(`INSERT INTO decimals VALUES (${text}) RETURNING *`)).toEqual([[text]]);
    expect(await odbc.values('SELECT v, MAX(v) FROM decimals GROUP BY v')).toEqual([[text, text]]);
  });
});

describeOdbc(['sqlite', 'mariadb'], (odbc) => {
  test.each(['VARCHAR(2000)', 'TEXT'])('a %s is not cut at a NUL', async (type) => {
    const texts = ['a\0b', '\0', `\x01\x03\0${'雪'.repeat(900)}\0`];
    await odbc.table('nuls', `k INTEGER, v ${type}`);
    for (const [k, text] of texts.entries()) await odbc.conn.run('INSERT INTO nuls VALUES (?, ?)', [k, text]);
    expect((await odbc.values('SELECT v FROM nuls ORDER BY k')).flat()).toEqual(texts);
  });
});
