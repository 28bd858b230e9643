import { type IConnection, t } from 'hdbc';
import * as entity from 'hdbc/entity';
import { column, defineTable, eq } from 'hdbc/relational';
import { targets, useDatabase } from '../../support/targets';
import { firm } from './model';
import { failure } from './support';

const METHODS = ['run', 'runRaw', 'commit', 'rollback', 'disconnect', 'clone', 'getTables', 'describeTable'];
const STATEMENT = ['execute', 'executeRaw', 'executeMany', 'fetchRow', 'finish', 'getColumnNames', 'describeResult'];

const forwarding = (inner: any, names: string[]) =>
  Object.fromEntries(names.map((name) => [name, (...args: unknown[]) => inner[name](...args)]));

/** A connection with the public methods alone, as someone else's would be. */
function handWritten(conn: IConnection, extra: object): IConnection {
  const prepare = async (text: string) => forwarding(await conn.prepare(text), STATEMENT);
  return { ...forwarding(conn, METHODS), prepare, dbTransactionSupport: true, ...extra } as never;
}

describe.each(targets)('a hand-written connection over $name', (target) => {
  const database = useDatabase(target);

  it('saves and loads a graph, given its dialect', async () => {
    const inner = await database.connect();
    const conn = handWritten(inner, { dialect: inner.dialect });
    await entity.setupTableFor(conn, Object.values(firm));
    await entity.saveGraph(conn, firm.Team, { name: 'X', workers: [{ name: 'a', skills: [{ code: 'go' }] }] });
    const loaded = await entity.select(conn, firm.Team, { with: { workers: { skills: true } } });
    expect(loaded).toMatchObject([{ id: 1, workers: [{ id: 1, skills: [{ code: 'go' }] }] }]);
    await conn.rollback();
  });

  // MariaDB takes neither the standard's quotes nor its casts.
  if (target.database === 'mariadb') return;

  it('runs each operation in standard SQL, given none', async () => {
    const conn = handWritten(await database.connect(), {});
    const table = defineTable('node', {
      id: column(t.int, { primaryKey: true }),
      text: t.string,
      up: t.nullable(t.int),
    });
    const { Node } = entity.defineRelations({ Node: table }, { Node: { below: { hasMany: 'Node', by: 'up' } } });
    const node = (id: number, text: string, up: number | null = null) => ({ id, text, up });

    await entity.setupTableFor(conn, Node);
    await entity.createTableFor(conn, Node);
    expect(await entity.insert(conn, Node, { id: 1, text: 'a' })).toEqual(node(1, 'a'));
    expect(await entity.insertMany(conn, Node, [node(2, 'b', 1), node(3, 'c'), node(4, 'd')])).toBe(3);
    expect(await entity.persist(conn, Node, node(3, 'C', 1))).toEqual(node(3, 'C', 1));
    expect(await entity.persist(conn, Node, node(5, 'e'))).toEqual(node(5, 'e'));
    await entity.updateMany(conn, Node, [{ id: 2, text: 'B' }]);
    await entity.deleteMany(conn, Node, [{ id: 4 }, { id: 5 }]);
    expect((await failure(entity.insertMany(conn, Node, [node(6, 'f'), node(1, 'a')]))).kind).toBe('DuplicateInsert');
    const found = await entity.select(conn, Node, ({ text }) => eq(text, 'a'), { with: { below: true } });
    expect(found).toEqual([{ ...node(1, 'a'), below: [node(2, 'B', 1), node(3, 'C', 1)] }]);
    expect(await entity.count(conn, Node)).toBe(3);

    const refused = await failure(entity.createTableFor(conn, defineTable('price', { amount: t.decimal })));
    expect(refused.message).toMatch(/no type that holds every t.decimal exactly; give the column a sqlType/);
    await conn.rollback();
  });
});
