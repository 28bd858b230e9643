import fc from 'fast-check';
import { ConvertError, fromSql, quickQuery, SqlDecimal, SqlDouble, t, toSql } from 'hdbc';
import { targetsOf } from '../../../support/targets';
import { engines, payloads, useFreshDatabase } from '../../sqlite3/engines';

const WIDE = '12345678901234567890.0123456789';
const SCHEMA = `
  CREATE TABLE plain (id INTEGER PRIMARY KEY, words TEXT, twice AS (amount * 2), amount NUMERIC(30,10), ratio REAL, anything);
  CREATE INDEX by_amount ON plain (amount);
  CREATE TABLE strict (words TEXT, twice REAL AS (ratio * 2), ratio REAL, anything ANY) STRICT;
  CREATE TABLE keyed (words TEXT, amount NUMERIC PRIMARY KEY) WITHOUT ROWID;
  CREATE TABLE watched (words TEXT, amount DECIMAL);
  CREATE TRIGGER watch BEFORE INSERT ON watched BEGIN UPDATE plain SET ratio = 1, amount = 2; END;
  INSERT INTO plain (id) VALUES (1)`;

describe.each(targetsOf('sqlite'))('column affinity on $name', (target) => {
  const db = useFreshDatabase(target);

  // Each statement gets the wide number in every parameter in turn, and 2 in the others.
  test.each([
    ['INSERT INTO plain (words, amount, ratio, anything) VALUES (?, ?, ?, ?)', [2, 3]],
    ['INSERT INTO plain (id) VALUES (?)', [1]],
    ['INSERT INTO plain (words, amount) VALUES (?, ?), (?, ?)', [2, 4]],
    ['INSERT INTO plain (amount, words) SELECT ?, ? FROM plain ORDER BY anything', [1]],
    ['WITH given(a, b) AS MATERIALIZED (VALUES (?, ?)) INSERT INTO plain (words, ratio) SELECT a, b FROM given', [2]],
    [
      'INSERT INTO plain (id, words, anything) VALUES (1, ?, ?) ON CONFLICT DO UPDATE SET amount = excluded.words, ratio = ?',
      [1, 3],
    ],
    ['INSERT INTO plain (amount, words) VALUES (CAST(? AS REAL), ?) RETURNING ?', []],
    ['INSERT INTO plain (amount, ratio) VALUES (CAST(? AS TEXT), length(?))', [1]],
    ['UPDATE plain SET words = ?, ratio = coalesce(?, ratio) WHERE amount = ?', [2]],
    ['UPDATE plain SET words = given.a, amount = given.b FROM (SELECT ? AS a, ? AS b) given', [2]],
    ['DELETE FROM plain WHERE amount = ? OR id = ?', []],
    ['INSERT INTO strict VALUES (?, ?, ?)', [2]],
    ['INSERT INTO keyed VALUES (?, ?)', [2]],
    ['INSERT INTO watched VALUES (?, ?), (?, ?)', [2, 4]],
  ])('%s refuses a wide decimal in parameters %j', async (sql, expected) => {
    const conn = await db.connectWith(SCHEMA);
    const positions = sql
      .split('?')
      .slice(1)
      .map((_, index) => index + 1);
    const refused: number[] = [];
    for (const position of positions) {
      await conn
        .run(
          sql,
          positions.map((at) => (at === position ? SqlDecimal(WIDE) : 2)),
        )
        .catch((error) => {
          expect(error.message).toMatch(new RegExp(`^parameter ${position}: SQLite would round.*TEXT`));
          refused.push(position);
        });
      await conn.rollback();
    }
    expect(refused).toEqual(expected);
  });

  test.each([
    ['9223372036854775807', ['ratio']],
    ['9223372036854775808', ['amount', 'ratio']],
    [' +9007199254740993 ', ['ratio']],
    ['9007199254740993.0', ['amount', 'ratio']],
    ['1234567890123450000.0', ['amount']],
    ['1e400', ['amount', 'ratio']],
    ['1e-400', ['amount', 'ratio']],
    ['0.12345678901234500000', []],
    ['0.00000000000000000000', []],
    ['1e18', []],
    ['12345678901234567890x', []],
    [2n ** 53n + 1n, ['ratio']],
    [2n ** 60n, []],
    [SqlDouble(-0), ['ratio']],
  ])('%p is refused in %j', async (value, expected) => {
    const conn = await db.connectWith(SCHEMA);
    const refused: string[] = [];
    for (const column of ['words', 'amount', 'ratio', 'anything']) {
      await conn.run(`UPDATE plain SET ${column} = ?`, [value]).catch((error) => {
        expect(error).toBeInstanceOf(ConvertError);
        refused.push(column);
      });
    }
    expect(refused).toEqual(expected);
  });

  test('a double goes into a TEXT column whole or not at all, and always into a REAL one', async () => {
    const conn = await db.connectWith(SCHEMA);
    const [[printed]] = await payloads(conn, 'SELECT CAST(0.1 + 0.2 AS TEXT)');
    await conn.run('UPDATE plain SET ratio = ?, words = ?', [0.1 + 0.2, 0.25]);
    const refusal = await conn.run('UPDATE plain SET words = ?', [0.1 + 0.2]).catch((error) => error.message);
    expect([refusal, ...(await payloads(conn, 'SELECT words FROM plain')).flat()]).toEqual(
      printed === '0.3' ? [expect.stringMatching(/^parameter 1: .*15 digits/), '0.25'] : [1, '0.30000000000000004'],
    );
  });

  test('a decimal that is accepted reads back as the same number', async () => {
    const conn = await db.connectWith(SCHEMA);
    const decimal = fc
      .tuple(
        fc.integer({ min: 1, max: 20 }),
        fc.bigInt({ min: 0n, max: 10n ** 20n }),
        fc.integer({ min: -25, max: 10 }),
      )
      .map(([length, digits, exponent]) => SqlDecimal(`${String(digits).slice(0, length)}e${exponent}`));
    let accepted = 0;
    const property = fc.asyncProperty(decimal, fc.constantFrom('amount', 'ratio'), async (value, column) => {
      const rows = await quickQuery(conn, `UPDATE plain SET ${column} = ? RETURNING ${column}`, [value]).catch(
        (error) => {
          expect(error).toBeInstanceOf(ConvertError);
        },
      );
      if (!rows) return;
      accepted++;
      expect(fromSql(toSql(fromSql(rows[0][0], t.decimal), t.decimal), t.rational)).toEqual(fromSql(value, t.rational));
    });
    await fc.assert(property, { seed: 2, numRuns: 500 });
    expect(accepted).toBeGreaterThan(200);
  });
});

describe.each(engines)('what $name has learnt of affinity', (target) => {
  const db = useFreshDatabase(target);

  test.each([true, false])(
    "follows another connection's change of the column, with autoCommit %p",
    async (autoCommit) => {
      const conn = await db.connectWith('CREATE TABLE price (amount TEXT)', { autoCommit });
      const insert = () => conn.run('INSERT INTO price VALUES (?)', [WIDE]);
      await insert();
      expect(await payloads(conn, 'SELECT amount FROM price')).toEqual([[WIDE]]);
      await conn.commit();
      await db.connectWith('DROP TABLE price; CREATE TABLE price (amount NUMERIC)');
      await expect(insert()).rejects.toThrow(ConvertError);
    },
  );
});
