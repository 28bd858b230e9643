import fc from 'fast-check';
import { ConvertError, SqlDouble, SqlInteger, SqlWord64, stream } from 'hdbc';
import { engines, payloads, upTo, useFreshDatabase } from './engines';

const storable = fc.oneof(
  fc.constant(null),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  fc.integer().map(BigInt),
  fc.double({ noNaN: true }),
  fc.maxSafeInteger(),
  fc.integer(),
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom('\0', '\x01', 'i', 'r', 't', '5', '\uFFFD', '\uFEFF') }),
  fc.uint8Array(),
);
const param = (value: unknown) => (typeof value === 'number' ? SqlDouble(value) : (value as never));

describe.each(engines)('values on $name', (target) => {
  const db = useFreshDatabase(target);

  test('every storage class comes back as it went in, by SELECT and by RETURNING', async () => {
    const conn = await db.connectWith('CREATE TABLE cell (a, b, c)');
    const roundTrip = fc.asyncProperty(fc.tuple(storable, storable, storable), async (row) => {
      await conn.run('DELETE FROM cell');
      const insert = 'INSERT INTO cell VALUES (?, ?, ?) RETURNING a, coalesce(b, NULL), c';
      expect(await payloads(conn, insert, row.map(param))).toEqual([row]);
      expect(await payloads(conn, 'SELECT * FROM cell')).toEqual([row]);
    });
    await fc.assert(roundTrip, { seed: 1, numRuns: 300 });
  });

  test.each([
    [-(2n ** 63n), 'integer'],
    [2n ** 53n - 1n, 'integer'],
    [2n ** 53n, 'integer'],
    [-(2n ** 53n), 'integer'],
    [2n ** 31n, 'integer'],
    [5, 'real'],
    [0, 'real'],
    [-0, 'real'],
    [2 ** 53, 'real'],
    [2 ** 63, 'real'],
    [-Infinity, 'real'],
    ['', 'text'],
    ['a\0b', 'text'],
    ['\x01i5', 'text'],
    [new Uint8Array(0), 'blob'],
    [new Uint8Array([1, 2, 0, 3]).subarray(1, 3), 'blob'],
  ])('binds %p as %s', async (value, type) => {
    const conn = await db.connect();
    expect(await payloads(conn, 'SELECT ?, typeof(?)', [param(value), param(value)])).toEqual([[value, type]]);
  });

  test.each([
    [SqlDouble(NaN), /parameter 2: .*NaN/],
    [SqlInteger(2n ** 63n), /parameter 2: SqlInteger .*64-bit/],
    [SqlWord64(2n ** 63n), /parameter 2: SqlWord64 .*64-bit/],
  ])('refuses %p', async (value, message) => {
    await expect(payloads(await db.connect(), 'SELECT ?, ?', [1, value])).rejects.toThrow(message);
  });

  test('a large integer compares with text as a bound integer does', async () => {
    const conn = await db.connectWith(
      `CREATE TABLE code (text TEXT); INSERT INTO code VALUES ('03000000000'), ('3000000000')`,
    );
    expect(await payloads(conn, 'SELECT text FROM code WHERE text = ?', [3_000_000_000])).toEqual([['3000000000']]);
  });

  test('the arms of a UNION keep their own storage classes', async () => {
    const conn = await db.connectWith(`CREATE TABLE one (r REAL, s TEXT); INSERT INTO one VALUES (2, '7')`);
    const union = `SELECT r, s FROM one UNION ALL SELECT 9007199254740993, 8 UNION ALL SELECT 1, 9007199254740993`;
    const rows = [
      [2, '7'],
      [9007199254740993n, 8n],
      [1n, 9007199254740993n],
    ];
    expect(await payloads(conn, union)).toEqual(rows);
    expect(await payloads(conn, `${union} ORDER BY 1`)).toEqual([rows[2], rows[0], rows[1]]);
  });

  test('an expression is evaluated once for each value', async () => {
    const conn = await db.connectWith('CREATE TABLE item (n)');
    const toss = `CASE random() & 1 WHEN 0 THEN 9007199254740993 ELSE 2.0 END`;
    for (const sql of [`SELECT ${toss} FROM counter`, `INSERT INTO item SELECT n FROM counter RETURNING ${toss}`]) {
      expect(new Set((await payloads(conn, `${upTo(200)} ${sql}`)).flat())).toEqual(new Set([9007199254740993n, 2]));
    }
  });

  describe('text that is not UTF-8', () => {
    const script = `CREATE TABLE note (id, body TEXT);
      ${upTo(300)} INSERT INTO note SELECT n, 'real ' || char(65533) FROM counter;
      INSERT INTO note VALUES (301, CAST(x'636166e9' AS TEXT))`;

    test('is refused, naming the column and the way out', async () => {
      const conn = await db.connectWith(script);
      const reading = payloads(conn, 'SELECT id, body FROM note WHERE id = ?', [301]);
      await expect(reading).rejects.toThrow(/column "body": .*not valid UTF-8.*BLOB/);
      const bytes = await payloads(conn, 'SELECT CAST(body AS BLOB) FROM note WHERE id = 301');
      expect(bytes).toEqual([[new Uint8Array([0x63, 0x61, 0x66, 0xe9])]]);
    });

    test('is refused late in a stream too', async () => {
      const conn = await db.connectWith(script);
      const read = async () => {
        for await (const row of stream(conn, `SELECT iif(id = 301, body, 'plain') FROM note`))
          expect(row[0].value).toBe('plain');
      };
      await expect(read()).rejects.toThrow(ConvertError);
    });

    test.each(['UTF-8', 'UTF-16le'])('is not confused with a stored U+FFFD in a %s database', async (encoding) => {
      const conn = await db.connectWith(`PRAGMA encoding = '${encoding}'; ${script}`, { autoCommit: true });
      expect(await payloads(conn, 'SELECT body FROM note WHERE id = 1')).toEqual([['real \uFFFD']]);
    });
  });
});
