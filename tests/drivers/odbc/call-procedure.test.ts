import { createPool, SqlByteString, SqlDecimal, SqlInt32, SqlInt64, SqlLocalTime, SqlNull, SqlString } from 'hdbc';
import { resultSets } from 'hdbc/enumerator';
import { callProcedure } from 'hdbc/odbc';
import { connectSqlite3 } from 'hdbc/sqlite3';
import { describeOdbc } from './odbc-targets';

const PROCEDURES = {
  postgresql: `
    CREATE PROCEDURE mix(n bigint, OUT amount numeric, INOUT note text, INOUT data bytea, OUT at timestamp, OUT nothing int)
    LANGUAGE plpgsql AS $$ BEGIN
      amount := n * 10000::numeric + 0.50; note := note || '雪'; data := data || '\\x00'; at := '2031-05-06 10:20:30.654321';
    END $$;
    CREATE PROCEDURE add_row() LANGUAGE sql AS 'INSERT INTO calls VALUES (1)';
    CREATE PROCEDURE failing() LANGUAGE plpgsql AS $$ BEGIN RAISE 'late' USING ERRCODE = '45000'; END $$`,
  mariadb: `
    CREATE PROCEDURE mix(n BIGINT, OUT amount DECIMAL(30, 2), INOUT note LONGTEXT, INOUT data BLOB, OUT at DATETIME(6), OUT nothing INT)
    BEGIN
      SET amount = n * 10000.0 + 0.50, note = CONCAT(note, '雪'), data = CONCAT(data, x'00'), at = '2031-05-06 10:20:30.654321';
    END;
    CREATE PROCEDURE add_row() INSERT INTO calls VALUES (1);
    CREATE PROCEDURE failing() BEGIN SELECT 1; SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'late'; END`,
};

describeOdbc(['postgresql', 'mariadb'], (odbc) => {
  beforeAll(() => odbc.conn.runRaw(`CREATE TABLE calls (n INT); ${PROCEDURES[odbc.target.database as 'mariadb']}`));

  test('OUT and INOUT parameters come back exact', async () => {
    const note = "it's ".repeat(20_000);
    expect(await callProcedure(odbc.conn, 'mix', [2n ** 53n + 1n, null, note, Uint8Array.of(255), null, null])).toEqual(
      {
        params: [
          SqlInt64(2n ** 53n + 1n),
          SqlDecimal('90071992547409930000.50'),
          SqlString(`${note}雪`),
          SqlByteString(Uint8Array.of(255, 0)),
          SqlLocalTime('2031-05-06T10:20:30.654321'),
          SqlNull,
        ],
        resultSets: [],
      },
    );
  });

  test('a call is part of the open transaction, and commits by itself on a pool', async () => {
    const conn = await odbc.database.connect();
    await callProcedure(conn, 'add_row');
    await conn.rollback();
    const pool = createPool(() => odbc.database.connect());
    const schema = odbc.target.database === 'mariadb' ? new URL(odbc.database.location).pathname.slice(1) : 'public';
    await callProcedure(pool, `${schema}.ADD_ROW`);
    await pool.close();
    expect(await odbc.values('SELECT COUNT(*) FROM calls')).toEqual([[1n]]);
  });

  test('an error is reported, even after a result set', async () => {
    const late = { seState: '45000', seErrorMsg: 'late' };
    await expect(callProcedure(odbc.conn, 'failing')).rejects.toMatchObject(late);
    await expect(odbc.conn.run('CALL failing()')).rejects.toMatchObject(late);
  });

  test.each([
    ['mix', [1], 'no procedure mix with 1 parameters'],
    ["x'); DROP TABLE calls; --", [1], 'no procedure'],
    ['a.b.c', [], 'name or schema.name'],
    ['mix', 'x', 'array'],
  ])('the call of %s with %p is refused', async (name, params, words) => {
    await expect(callProcedure(odbc.conn, name, params as [])).rejects.toThrow(words);
  });
});

describeOdbc(['postgresql'], (odbc) => {
  test('each refcursor becomes a result set', async () => {
    await odbc.conn
      .run(`CREATE PROCEDURE two(OUT a refcursor, OUT b refcursor, OUT unused refcursor) LANGUAGE plpgsql AS $$
      BEGIN OPEN a FOR SELECT 1 AS n, 1.50 AS d UNION ALL SELECT 2, NULL; OPEN b FOR SELECT 'x' AS s WHERE false; END $$`);
    expect((await callProcedure(odbc.conn, 'two', [null, null, null])).resultSets).toEqual([
      {
        columns: ['n', 'd'],
        rows: [
          [SqlInt32(1), SqlDecimal('1.50')],
          [SqlInt32(2), SqlNull],
        ],
      },
      { columns: ['s'], rows: [] },
    ]);
  });
});

describeOdbc(['mariadb'], (odbc) => {
  const first = [{ columns: ['n', 'd'], rows: [[SqlInt32(1), SqlDecimal('1.50')]] }];

  test('one result set is given', async () => {
    await odbc.conn.run('CREATE PROCEDURE one(OUT k INT) BEGIN SELECT 7 INTO k; SELECT 1 AS n, 1.50 AS d; END');
    expect(await callProcedure(odbc.conn, 'one', [null])).toEqual({ params: [SqlInt32(7)], resultSets: first });
  });

  test('a second result set is dropped only on request', async () => {
    await odbc.conn.run('CREATE PROCEDURE two() BEGIN SELECT 1 AS n, 1.50 AS d; SELECT 2; END');
    await expect(callProcedure(odbc.conn, 'two')).rejects.toThrow('firstResultSet');
    await expect(resultSets(odbc.conn, 'CALL two()')).rejects.toThrow('only the first');
    expect((await callProcedure(odbc.conn, 'two', [], { firstResultSet: true })).resultSets).toEqual(first);
  });
});

describeOdbc(['sqlite'], (odbc) => {
  test('SQLite and other drivers refuse the call', async () => {
    await expect(callProcedure(odbc.conn, 'p')).rejects.toThrow('no stored procedures');
    await using native = await connectSqlite3(':memory:');
    await expect(callProcedure(native, 'p')).rejects.toThrow('odbc driver');
  });
});
