import * as hdbc from 'hdbc';
import { sql, t, type Database, type IConnection } from 'hdbc';
import * as entity from 'hdbc/entity';
import * as enumerator from 'hdbc/enumerator';
import * as relational from 'hdbc/relational';
import { targets, type TestDatabase } from '../support/targets';
import { connectByHand } from './hand-written-connection';

const { column, defineTable, eq, from, gt, param } = relational;

const METHODS = ['run', 'runRaw', 'prepare', 'commit', 'rollback', 'disconnect', 'getTables', 'describeTable'];
const FIELDS = ['hdbcDriverName', 'hdbcClientVer', 'proxiedClientName', 'proxiedClientVer', 'dbServerVer'];

/** A driver's connection with everything optional hidden, its dialect included. */
function requiredMembersOf(conn: IConnection): IConnection {
  return Object.fromEntries([
    ...[...METHODS, Symbol.asyncDispose].map((name) => [name, (...args) => conn[name](...args)]),
    ...[...FIELDS, 'dbTransactionSupport'].map((name) => [name, conn[name]]),
    ['clone', async () => requiredMembersOf(await conn.clone())],
  ]);
}

const Shelf = defineTable('shelf', { id: column(t.int, { primaryKey: true }), label: t.string });
const Book = defineTable('book', {
  id: column(t.int, { primaryKey: true }),
  shelf: column(t.int, { references: () => Shelf }),
});
const Counter = defineTable('counter', { n: t.int });
const library = entity.defineRelations({ Shelf, Book }, { Shelf: { books: { hasMany: 'Book', by: 'shelf' } } });

const SELECT = 'SELECT id, label FROM shelf ORDER BY id';
const INSERT = 'INSERT INTO shelf VALUES (?, ?)';
const [A, B, C] = ['a', 'b', 'c'].map((label, index) => ({ id: index + 1, label }));
const shape = { id: t.int, label: t.string };
const later = from({ s: Shelf })
  .where(({ s }) => gt(s.id, param('after', t.int)))
  .select(({ s }) => s);
const addIds = (sum: number, { id }) => sum + id;
const shelves = (db: Database) => hdbc.query(db, SELECT, shape);
const text = (value) => hdbc.fromSql(value, t.string);

async function collect(rows) {
  const all = [];
  for await (const row of rows) all.push(row);
  return all;
}

async function executed(conn: IConnection) {
  const statement = await conn.prepare(SELECT);
  await statement.execute();
  return statement;
}

/** Each starts with shelves A and B, and takes a connection or a pool. */
const READS: [string, (db: Database) => Promise<unknown>, unknown][] = [
  [
    'quickQuery',
    async (db) =>
      (await hdbc.quickQuery(db, sql`SELECT ${sql.id('label')} FROM shelf WHERE id = ${2}`)).flat().map(text),
    ['b'],
  ],
  ['queryOne', (db) => hdbc.queryOne(db, 'SELECT * FROM shelf WHERE id = ?', shape, { params: [1] }), A],
  ['queryMaybe', (db) => hdbc.queryMaybe(db, sql`SELECT * FROM shelf WHERE id = ${7}`, shape), null],
  ['stream', (db) => collect(hdbc.stream(db, SELECT, shape)), [A, B]],
  ['catchSql', (db) => hdbc.catchSql(db.run('DELETE FROM missing'), ({ kind }) => kind), 'undefinedTable'],
  ['doQuery', (db) => enumerator.doQuery(db, SELECT, shape, addIds, 0), 3],
  [
    'withCursor',
    (db) => enumerator.withCursor(db, SELECT, shape, (cursor) => cursor.next().then(() => cursor.current())),
    B,
  ],
  ['resultSets', async (db) => (await enumerator.resultSets(db, SELECT)).map((set) => set.rows(shape)), [[A, B]]],
  [
    'withBoundStatement',
    (db) =>
      enumerator.withPreparedStatement(db, 'SELECT id FROM shelf WHERE id > ?', (prepared) =>
        enumerator.withBoundStatement(prepared, [1], (bound) =>
          enumerator.doQuery(db, bound, { id: t.int }, addIds, 0),
        ),
      ),
    2,
  ],
  ['runQuery', (db) => relational.runQuery(db, later, { after: 1 }), [B]],
  ['fetchUnique', (db) => relational.fetchUnique(db, relational.selectByKey(Shelf), { id: 1 }), A],
  ['streamQuery', (db) => collect(relational.streamQuery(db, later, { after: 1 })), [B]],
  ['foldQuery', (db) => relational.foldQuery(db, later, addIds, 0, { after: 0 }), 3],
  ['prepare', async (db) => (await relational.prepare(db, later)).run({ after: 1 }), [B]],
  ['nextNumbers', (db) => relational.nextNumbers(db, Counter, 2), [1, 2]],
  ['selectById', (db) => entity.selectById(db, Shelf, 2), B],
  ['select', (db) => entity.select(db, Shelf, ({ label }) => eq(label, 'a')), [A]],
  ['count', (db) => entity.count(db, Shelf), 2],
  [
    'saveGraph',
    (db) =>
      entity
        .saveGraph(db, library.Shelf, { ...A, books: [{ id: 5 }] })
        .then(() => entity.selectById(db, library.Shelf, 1, { with: { books: true } })),
    { ...A, books: [{ id: 5, shelf: 1 }] },
  ],
];

const renamed = { ...B, label: 'z' };
const undone = (db: Database) =>
  hdbc
    .withTransaction(db, (tx) => tx.run('DELETE FROM shelf').then(() => Promise.reject(new Error())))
    .catch(() => undefined);

/** As above, with the shelves that are left afterwards. */
const WRITES: [string, (db: Database) => Promise<unknown>, unknown[]][] = [
  ['sRun', (db) => hdbc.sRun(db, INSERT, ['3', 'c']), [A, B, C]],
  [
    'withTransaction',
    (db) => hdbc.withTransaction(db, (tx) => tx.run(INSERT, [3, 'c']).then(() => undone(tx))),
    [A, B, C],
  ],
  ['execDML', (db) => enumerator.execDML(db, sql`DELETE FROM shelf WHERE id = ${1}`), [B]],
  [
    'execDDL',
    (db) => enumerator.execDDL(db, 'CREATE TABLE spare (n INTEGER)').then(() => db.run('DELETE FROM spare')),
    [A, B],
  ],
  ['runInsert', (db) => relational.runInsert(db, relational.insertInto(Shelf), C), [A, B, C]],
  ['runUpdate', (db) => relational.runUpdate(db, relational.updateByKey(Shelf), renamed), [A, renamed]],
  ['runDelete', (db) => relational.runDelete(db, relational.deleteByKey(Shelf), { id: 1 }), [B]],
  ['runMany', (db) => relational.runMany(db, relational.deleteByKey(Shelf), [{ id: 1 }, { id: 2 }]), []],
  ['bulkInsert', (db) => relational.bulkInsert(db, Shelf, [C]), [A, B, C]],
  ['setupTableFor', (db) => entity.setupTableFor(db, [Shelf, Book]), []],
  ['insert', (db) => entity.insert(db, Shelf, C), [A, B, C]],
  ['insertMany', (db) => entity.insertMany(db, Shelf, [C], { returning: true }), [A, B, C]],
  ['persist', (db) => entity.persist(db, Shelf, renamed).then(() => entity.persist(db, Shelf, C)), [A, renamed, C]],
  ['update', (db) => entity.update(db, Shelf, renamed), [A, renamed]],
  ['updateMany', (db) => entity.updateMany(db, Shelf, [renamed]), [A, renamed]],
  ['deleteOne', (db) => entity.deleteOne(db, Shelf, A), [B]],
  ['deleteById', (db) => entity.deleteById(db, Shelf, 2), [A]],
  ['deleteMany', (db) => entity.deleteMany(db, Shelf, [A, B]), []],
];

const ON_STATEMENTS: [string, (conn: IConnection) => Promise<unknown>, unknown][] = [
  ['fetchAllRows', async (c) => (await hdbc.fetchAllRows(await executed(c))).flat().map(text), ['1', 'a', '2', 'b']],
  ['fetchRowAL', async (c) => (await hdbc.fetchRowAL(await executed(c)))[1], ['label', hdbc.SqlString('a')]],
  ['fetchRowMap', async (c) => text((await hdbc.fetchRowMap(await executed(c))).get('label')), 'a'],
  [
    'fetchAllRowsAL',
    async (c) => (await hdbc.fetchAllRowsAL(await executed(c))).map((row) => text(row[1][1])),
    ['a', 'b'],
  ],
  [
    'fetchAllRowsMap',
    async (c) => (await hdbc.fetchAllRowsMap(await executed(c))).map((row) => text(row.get('id'))),
    ['1', '2'],
  ],
  ['sFetchRow', async (c) => hdbc.sFetchRow(await executed(c)), ['1', 'a']],
  ['sFetchAllRows', async (c) => (await hdbc.sFetchAllRows(await executed(c))).flat(), ['1', 'a', '2', 'b']],
  ['sExecute', async (c) => hdbc.sExecute(await c.prepare(INSERT), ['3', 'c']), 1],
  [
    'sExecuteMany',
    async (c) => hdbc.sExecuteMany(await c.prepare(INSERT), [['3', 'c']]).then(() => shelves(c)),
    [A, B, C],
  ],
  ['ConnWrapper', (c) => shelves(new hdbc.ConnWrapper(c)), [A, B]],
  ['withWConn', (c) => hdbc.withWConn(new hdbc.ConnWrapper(c), shelves), [A, B]],
  ['withSession', (c) => enumerator.withSession(() => c.clone(), shelves), [A, B]],
];

// Without a dialect the library writes standard SQL, which MariaDB does not read by default.
for (const target of targets.filter(({ name }) => ['better-sqlite3', 'node:sqlite', 'pg'].includes(name))) {
  describe(`a hand-written connection over ${target.name}`, () => {
    let database: TestDatabase;
    let conn: IConnection;
    let pool: hdbc.Pool;
    const connect = async () =>
      target.name === 'better-sqlite3' ? connectByHand(database.location) : requiredMembersOf(await database.connect());

    beforeAll(async () => {
      database = await target.createDatabase();
      conn = await connect();
      pool = hdbc.createPool(connect, { max: 1 });
    });
    beforeEach(async () => {
      await conn.rollback();
      await conn.run('DROP TABLE IF EXISTS spare');
      await entity.setupTableFor(conn, [Shelf, Book, Counter]);
      await conn.runRaw("INSERT INTO shelf VALUES (1, 'a'), (2, 'b'); INSERT INTO counter VALUES (0)");
      await conn.commit();
    });
    afterAll(async () => {
      await conn.rollback();
      await Promise.all([pool.close(), conn.disconnect()]);
      await database.drop();
    });

    test.each([...READS, ...ON_STATEMENTS])('works with %s', async (_, call, expected) => {
      expect(await call(conn)).toEqual(expected);
    });

    test.each(READS)('works with %s through a pool', async (_, call, expected) => {
      expect(await call(pool)).toEqual(expected);
    });

    test.each(WRITES)('works with %s, and commits it through a pool', async (_, call, expected) => {
      await call(pool);
      expect(await shelves(conn)).toEqual(expected);
    });

    test.each(WRITES.filter(([name]) => name !== 'withTransaction'))(
      'leaves %s to be committed',
      async (_, call, expected) => {
        await call(conn);
        expect(await shelves(conn)).toEqual(expected);
        await conn.rollback();
        expect(await shelves(conn)).toEqual([A, B]);
      },
    );

    test('withResource discards what its block left uncommitted', async () => {
      await hdbc.withResource(pool, (borrowed) => borrowed.run('DELETE FROM shelf'));
      expect(await shelves(pool)).toEqual([A, B]);
    });
  });
}
