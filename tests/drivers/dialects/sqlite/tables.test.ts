import { engines, useFreshDatabase } from '../../sqlite3/engines';

describe.each(engines)('the catalogue on $name', (target) => {
  const db = useFreshDatabase(target);

  test('lists tables, views and attached tables, and none of the insides', async () => {
    const conn = await db.connect();
    await db.connectWith(`CREATE TABLE item (id INTEGER PRIMARY KEY AUTOINCREMENT); CREATE TABLE sqlitely (n);
      CREATE VIEW "Odd Name" AS SELECT 1; CREATE VIRTUAL TABLE words USING fts5(body)`);
    await conn.runRaw(`ATTACH ':memory:' AS extra; CREATE TABLE extra.item (other); CREATE TABLE extra.lone (n)`);
    expect((await conn.getTables()).sort()).toEqual(['extra.item', 'item', 'lone', 'odd name', 'sqlitely', 'words']);
    expect((await conn.describeTable('extra.item')).map(([name]) => name)).toEqual(['other']);
    expect((await conn.describeTable('words')).map(([name]) => name)).toEqual(['body']);
  });

  test.each([
    ['INTEGER PRIMARY KEY', { colType: { tag: 'SqlIntegerT' }, colNullable: false }],
    ['TEXT PRIMARY KEY', { colType: { tag: 'SqlLongVarCharT' }, colNullable: true }],
    ['NVARCHAR(40) NOT NULL', { colType: { tag: 'SqlWVarCharT' }, colSize: 40, colNullable: false }],
    ['numeric ( 10, 2 )', { colType: { tag: 'SqlNumericT' }, colSize: 10, colDecDigits: 2 }],
    ['DATETIME(6)', { colType: { tag: 'SqlTimestampT' }, colSize: null, colDecDigits: 6 }],
    ['DOUBLE PRECISION AS (1)', { colType: { tag: 'SqlDoubleT' } }],
    ['POINT2D', { colType: { tag: 'SqlUnknownT', name: 'POINT2D' } }],
    ['', { colType: { tag: 'SqlUnknownT', name: '' }, colNullable: true }],
  ])('describes a column declared %p', async (declaration, description) => {
    const conn = await db.connectWith(`CREATE TABLE item (value ${declaration}, other)`);
    expect((await conn.describeTable('item'))[0]).toMatchObject(['value', description]);
  });
});
