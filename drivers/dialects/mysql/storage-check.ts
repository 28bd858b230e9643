import { fromSql, t } from '../../../lib/convert';
import { ConvertError, locate } from '../../../lib/values';
import type { Awaitable, Primitive, RunQuery, StatementInfo } from '../../../types';
import { storedParameters, type StoredParameters } from '../stored-parameters';
import { type Rule, ruleFor } from './column-rules';
import { lexis } from './lexis';

interface Column {
  readonly name: string;
  readonly type: string;
  readonly rule: Rule | undefined;
}

/** The column behind each parameter. SHOW COLUMNS sees temporary tables, which the catalogue does not. */
async function readTargets({ table, columns }: StoredParameters, query: RunQuery): Promise<Map<number, Column>> {
  // The write itself reports a missing table best, and a user who may only write cannot be helped.
  const rows = await query(`SHOW COLUMNS FROM ${table}`).catch((error: { seState?: string }) => {
    if (error.seState?.startsWith('42')) return [];
    throw error;
  });
  const all = rows.map((row) => {
    const [name, type, extra] = [row[0], row[1], row[5]].map((value) => fromSql(value, t.string));
    return { name, type, rule: ruleFor(type), isListed: !extra.includes('INVISIBLE') };
  });
  const listed = all.filter(({ isListed }) => isListed);
  const byName = new Map(all.map((column) => [column.name.toLowerCase(), column]));
  const targets = new Map<number, Column>();
  for (const [parameter, key] of columns) {
    const column = typeof key === 'number' ? listed[key] : byName.get(key.toLowerCase());
    if (column?.rule !== undefined) targets.set(parameter, column);
  }
  return targets;
}

function refusal(targets: ReadonlyMap<number, Column>, values: readonly Primitive[]): unknown {
  for (const [parameter, { name, type, rule }] of targets) {
    const value = values[parameter];
    const change = typeof value === 'object' || typeof value === 'boolean' ? undefined : rule?.(value);
    if (change === undefined) continue;
    return locate(new ConvertError(`the ${type} column "${name}" would ${change}`), `parameter ${parameter + 1}`);
  }
  return undefined;
}

/** Even in strict mode, the server rounds numbers and cuts times to fit a column, and mostly without a warning. */
export function storageCheck(
  statement: StatementInfo,
  query: RunQuery,
): (values: readonly Primitive[]) => Awaitable<void> {
  const stored = statement.pieces.length > 1 ? storedParameters(statement.pieces, lexis) : undefined;
  if (stored === undefined) return () => {};
  let targets: Map<number, Column> | undefined;
  // A refusal rests on fresh facts, since another connection may have widened the column.
  const checkAfresh = async (values: readonly Primitive[]): Promise<void> => {
    targets = await readTargets(stored, query);
    const error = refusal(targets, values);
    if (error !== undefined) throw error;
  };
  return (values) => (targets === undefined || refusal(targets, values) ? checkAfresh(values) : undefined);
}
