import { t } from 'hdbc';
import { defineEntity, defineRelations, insertMany, select, selectById, setupTableFor } from 'hdbc/entity';
import { column, defineTable, eq } from 'hdbc/relational';
import { targets } from '../../support/targets';
import { firm } from './model';
import { failure, traced, useConnections } from './support';

const { Team, Worker, Badge, Skill, Knows } = firm;
const names = (rows: { name: string }[]) => rows.map((row) => row.name).join('');
const key = column(t.int, { primaryKey: true });

describe.each(targets)('relations on $name', (target) => {
  const on = useConnections(target);
  beforeAll(async () => {
    await setupTableFor(on.conn, Object.values(firm));
    await insertMany(on.conn, Team, [{ name: 'X' }, { name: 'Y' }, { name: 'Z' }]);
    const workers = [
      ['a', 1, null],
      ['b', 1, 1],
      ['c', 2, 1],
      ['d', 2, 3],
    ] as const;
    await insertMany(
      on.conn,
      Worker,
      workers.map(([name, teamId, bossId]) => ({ name, teamId, bossId })),
    );
    await insertMany(on.conn, Badge, [{ workerId: 2 }]);
    await insertMany(on.conn, Skill, [{ code: 'go' }, { code: 'sql' }]);
    await insertMany(on.conn, Knows, [
      { workerId: 1, code: 'sql' },
      { workerId: 1, code: 'go' },
      { workerId: 3, code: 'sql' },
    ]);
  });

  it('loads every kind of relation with one query each', async () => {
    const [teams, statements] = await traced(() =>
      select(on.pool, Team, { orderBy: (team) => team.id, with: { workers: { badge: true, skills: true } } }),
    );
    expect(statements).toHaveLength(4);
    expect(teams.map((team) => names(team.workers))).toEqual(['ab', 'cd', '']);
    const workers = teams.flatMap((team) => team.workers);
    expect(workers.map((worker) => worker.badge)).toEqual([null, { id: 1, workerId: 2 }, null, null]);
    expect(workers.map((worker) => worker.skills.map((skill) => skill.code))).toEqual([['go', 'sql'], [], ['sql'], []]);
    expect(workers[0].skills[1]).toBe(workers[2].skills[0]);
  });

  it('loads nothing that was not asked for, and nothing for no rows', async () => {
    expect(await selectById(on.conn, Team, 1)).toEqual({ id: 1, name: 'X', leadId: null });
    const [found, statements] = await traced(() => selectById(on.conn, Team, 9, { with: { workers: true } }));
    expect([found, statements.length]).toEqual([null, 1]);
  });

  it('orders the many as the relation says, and goes back through a join table', async () => {
    expect(names((await selectById(on.conn, Team, 2, { with: { newestFirst: true } }))!.newestFirst)).toBe('dc');
    expect(names((await selectById(on.conn, Skill, 'sql', { with: { workers: true } }))!.workers)).toBe('ac');
  });

  it('makes one object of each entity, and does not read again what it has', async () => {
    const [[team], statements] = await traced(() =>
      select(on.conn, Team, ({ id }) => eq(id, 1), { with: { workers: { team: true, boss: true } } }),
    );
    expect(statements).toHaveLength(2);
    expect(team.workers[1].team).toBe(team);
    expect(team.workers.map((worker) => worker.boss)).toEqual([null, team.workers[0]]);
  });

  it('follows a self-reference to its end, from anywhere', async () => {
    const d = (await selectById(on.conn, Worker, 4, {
      with: { boss: 'recursive', reports: 'recursive', team: true },
    }))!;
    const a = d.boss!.boss!;
    expect([a.name, a.boss, names(a.reports), a.reports[0].team.name]).toEqual(['a', null, 'bc', 'X']);
    expect(a.reports[1].reports[0]).toBe(d);
    expect(a.reports[0].reports).toEqual([]);
  });

  it('ends on rows that refer to each other, and resolves to class instances', async () => {
    class Link {
      constructor(readonly row: { id: number; nextId: number }) {}
    }
    const table = defineTable('ring', { id: key, nextId: t.int });
    const mapped = defineEntity(table, { fromRow: (row) => new Link(row), toRow: (link) => link.row });
    const { Ring } = defineRelations(
      { Ring: mapped },
      { Ring: { next: { belongsTo: 'Ring', by: 'nextId' }, previous: { hasOne: 'Ring', by: 'nextId' } } },
    );
    await setupTableFor(on.conn, Ring);
    await insertMany(
      on.conn,
      table,
      [2, 1, 9, 2].map((nextId, at) => ({ id: at + 1, nextId })),
    );
    const first = (await selectById(on.conn, Ring, 1, { with: { next: 'recursive' } }))!;
    expect(first.next).toBeInstanceOf(Link);
    expect(first.next.next).toBe(first);
    expect((await failure(selectById(on.conn, Ring, 3, { with: { next: true } }))).kind).toBe('EntityNotFound');
    expect((await failure(selectById(on.conn, Ring, 2, { with: { previous: true } }))).kind).toBe('NoUniqueKey');
  });

  it('matches composite keys as wholes, and keys of other types by value', async () => {
    const { Day, Shift } = defineRelations(
      {
        Day: defineTable('day', { site: t.int64, on: t.date }, { primaryKey: ['site', 'on'] }),
        Shift: defineTable('shift', { id: key, site: t.int, on: t.nullable(t.date) }),
      },
      {
        Day: { shifts: { hasMany: 'Shift', by: ['site', 'on'] } },
        Shift: { day: { belongsTo: 'Day', by: ['site', 'on'] } },
      },
    );
    await setupTableFor(on.conn, [Day, Shift]);
    await insertMany(
      on.conn,
      Day,
      [1n, 2n].map((site) => ({ site, on: new Date(Number(site)) })),
    );
    const shifts = [
      [1, 1],
      [1, 2],
      [2, 2],
      [2, null],
    ] as const;
    await insertMany(
      on.conn,
      Shift,
      shifts.map(([site, at], id) => ({ id, site, on: at && new Date(at) })),
    );
    const days = await select(on.conn, Day, { orderBy: (day) => day.site, with: { shifts: { day: true } } });
    expect(days.map((day) => day.shifts.map((shift) => [shift.id, shift.day === day]))).toEqual([
      [[0, true]],
      [[2, true]],
    ]);
    expect((await selectById(on.conn, Shift, 3, { with: { day: true } }))!.day).toBeNull();
  });

  it('matches text keys as the database does, when it ignores case', async () => {
    if (target.database === 'postgresql') await on.conn.run('CREATE EXTENSION citext');
    const sqlType = {
      sqlite: 'TEXT COLLATE NOCASE',
      postgresql: 'citext',
      mysql: 'VARCHAR(9) COLLATE utf8mb4_general_ci',
    };
    const { Land, Town } = defineRelations(
      {
        Land: defineTable('land', { code: column(t.string, { primaryKey: true, sqlType }) }),
        Town: defineTable('town', { id: key, code: column(t.string, { sqlType }) }),
      },
      { Land: { towns: { hasMany: 'Town', by: 'code' } }, Town: { land: { belongsTo: 'Land', by: 'code' } } },
    );
    await setupTableFor(on.conn, [Land, Town]);
    await insertMany(on.conn, Land, [{ code: 'Ab' }]);
    await insertMany(
      on.conn,
      Town,
      ['ab', 'AB'].map((code, id) => ({ id, code })),
    );
    const [land] = await select(on.conn, Land, { with: { towns: { land: true } } });
    expect(land.towns.map((town) => town.land === land)).toEqual([true, true]);
  });

  it('loads for more keys than one statement takes parameters', async () => {
    const { Big } = defineRelations(
      { Big: defineTable('big', { id: key }), Part: defineTable('part', { id: key }) },
      { Big: { part: { hasOne: 'Part', by: 'id' } } },
    );
    const Part = defineTable('part', { id: key });
    await setupTableFor(on.conn, [Big, Part]);
    const size = on.conn.dialect!.maxParameters + 2;
    await insertMany(
      on.conn,
      Big,
      Array.from({ length: size }, (_, id) => ({ id })),
    );
    await insertMany(on.conn, Part, [{ id: 0 }, { id: size - 1 }]);
    const rows = await select(on.conn, Big, { orderBy: (row) => row.id, with: { part: true } });
    expect([rows.length, ...rows.flatMap((row) => row.part?.id ?? [])]).toEqual([size, 0, size - 1]);
  });

  it.each([
    [{ nothing: true }, /no relation "nothing"; it has workers, newestFirst, lead/],
    [{ workers: { constructor: true } }, /no relation "constructor"/],
    [{ workers: 'recursive' }, /no self-reference/],
    [['workers'], /takes relations by name/],
  ])('refuses to load %j', async (wanted, message) => {
    expect((await failure(select(on.conn, Team, { with: wanted as never }))).message).toMatch(message);
  });
});

it.each([
  [{ x: { hasMany: 'Nothing', by: 'id' } }, /relation Team.x: "Nothing" is not one of the entities Team, Knows/],
  [{ x: { hasMany: 'Knows', by: 'nothing' } }, /"by" of relation Team.x names "nothing"/],
  [{ x: { belongsTo: 'Knows', by: 'id' } }, /names 1 field\(s\), but the primary key of table "knows" has 2/],
  [{ x: { hasOne: 'Team', through: 'Knows', by: 'id' } }, /no option "through"/],
  [{ x: { by: 'id' } }, /needs one of belongsTo, hasOne and hasMany/],
  [{ name: { hasOne: 'Team', by: 'id' } }, /that name is taken/],
])('refuses the relation %j', (relations, message) => {
  expect(() => defineRelations({ Team, Knows }, { Team: relations as never })).toThrow(message);
});
