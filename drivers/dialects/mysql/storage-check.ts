import { fromSql, t } from '../../../lib/convert';
import { ConvertError, decimalText, locate, withoutScale } from '../../../lib/values';
import type { Awaitable, Primitive, RunQuery, StatementInfo } from '../../../types';
import { storedParameters, type StoredParameters } from '../stored-parameters';
import { lexis } from './lexis';
import { shortestFloat } from './text-decoder';

/** Says what a column would do to a value, if it would change it. */
type Rule = (value: string | number | bigint) => string | undefined;

interface Column {
  readonly name: string;
  readonly type: string;
  readonly rule: Rule | undefined;
}

const fractionDigits = (text: string): number => /\.(\d*[1-9])/.exec(text)?.[1].length ?? 0;

const scaleRule =
  (scale: number): Rule =>
  (value) =>
    typeof value !== 'bigint' && fractionDigits(decimalText(String(value).trim()) ?? '') > scale
      ? `round it to ${scale} decimal places; round it first, or widen the column`
      : undefined;

const secondsRule =
  (digits: number): Rule =>
  (value) =>
    fractionDigits(String(value)) > digits
      ? `cut its fraction of a second to ${digits} digits; round it first, or declare the column with (6)`
      : undefined;

const dateRule: Rule = (value) =>
  /[ T]\d\d:[0:.]*[1-9]|[ T](?!00)\d\d:/.test(String(value)) ? 'drop its time of day; pass a t.localDate' : undefined;

const timeRule =
  (digits: number): Rule =>
  (value) => {
    if (/^-?[\d.]+$/.test(String(value))) return 'read its digits as hhmmss; write SEC_TO_TIME(?) for seconds';
    return /^\d{4}-/.test(String(value)) ? 'drop its date; pass a t.timeOfDay' : secondsRule(digits)(value);
  };

const floatRule =
  (nearest: (value: number) => number): Rule =>
  (value) => {
    const [given, number] = [decimalText(String(value)), Number(value)];
    if (given === undefined || !Number.isFinite(Math.fround(number))) return undefined;
    const isHeld = typeof value === 'number' && Math.fround(value) === value;
    const isKept = isHeld || withoutScale(given) === decimalText(String(nearest(number)));
    return isKept ? undefined : 'round it to the nearest value that it holds; round it first, or use a wider type';
  };

function ruleFor(type: string): Rule | undefined {
  const [, name, size = '0', scale] = /^(\w*)(?:\((\d+)(?:,(\d+))?\))?/.exec(type)!;
  if (scale !== undefined) return scaleRule(Number(scale));
  if (/^(tiny|small|medium|big)?int$/.test(name)) return scaleRule(0);
  if (name === 'datetime' || name === 'timestamp') return secondsRule(Number(size));
  if (name === 'time') return timeRule(Number(size));
  if (name === 'date') return dateRule;
  if (name === 'float') return floatRule(shortestFloat);
  return name === 'double' ? floatRule((value) => value) : undefined;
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
