import { fromSql, t } from '../../../lib/convert';
import type { RunQuery, StatementInfo } from '../../../types';
import type { Affinity } from './affinity';
import { DataFlow, type Instruction, type Place, register } from './data-flow';

const BY_LETTER: Readonly<Record<string, Affinity>> = { B: 'TEXT', C: 'NUMERIC', D: 'NUMERIC', E: 'REAL' };
const BY_STRICT_TYPE: Readonly<Record<string, Affinity>> = {
  INT: 'NUMERIC',
  INTEGER: 'NUMERIC',
  REAL: 'REAL',
  TEXT: 'TEXT',
};

/** For each parameter of a write, the affinities of the columns that it is stored in. */
export async function parameterAffinities(statement: StatementInfo, query: RunQuery): Promise<Affinity[][]> {
  const program = await explain(statement, query);
  const applied = new Map<Place, Affinity>();
  for (const instruction of program) {
    for (const [at, affinity] of (await affinitiesOf(instruction, query)).entries()) {
      if (affinity !== undefined) applied.set(register(instruction.p1 + at), affinity);
    }
  }
  const flow = new DataFlow(program);
  return statement.pieces.slice(1).map((_, index) => flow.routeOf(index).flatMap((place) => applied.get(place) ?? []));
}

async function explain({ text, pieces }: StatementInfo, query: RunQuery): Promise<Instruction[]> {
  // EXPLAIN trusts the connection's copy of the schema. A read brings that up to date.
  await query('SELECT 1 FROM sqlite_master LIMIT 0');
  const rows = await query(`EXPLAIN ${text}`, Array(pieces.length - 1).fill(null));
  const program = rows.map(([, opcode, p1, p2, p3, p4]) => ({
    opcode: fromSql(opcode, t.string),
    p1: fromSql(p1, t.int),
    p2: fromSql(p2, t.int),
    p3: fromSql(p3, t.int),
    p4: fromSql(p4, t.nullable(t.string)) ?? '',
  }));
  // The programs of triggers follow, with registers of their own.
  const end = program.findIndex(({ opcode }, at) => at > 0 && opcode === 'Init');
  return end === -1 ? program : program.slice(0, end);
}

/** What an instruction applies to the registers from `p1` on. */
async function affinitiesOf({ opcode, p4 }: Instruction, query: RunQuery): Promise<(Affinity | undefined)[]> {
  switch (opcode) {
    case 'Affinity':
    case 'MakeRecord':
      return Array.from(p4, (letter) => BY_LETTER[letter]);
    case 'MustBeInt':
      return ['NUMERIC'];
    case 'TypeCheck': {
      // For a STRICT table the program gives only the name. A hidden of 2 marks a column that is not stored.
      const rows = await query('SELECT upper(type) FROM pragma_table_xinfo(?) WHERE hidden <> 2 ORDER BY cid', [p4]);
      return rows.map(([type]) => BY_STRICT_TYPE[fromSql(type, t.string)]);
    }
    default:
      return [];
  }
}
