import { fromSql, t } from '../../../lib/convert';
import { ConvertError, decimalText, unitsOfDecimal, withoutScale } from '../../../lib/values';
import type { SqlColDesc, SqlValue, StatementInfo } from '../../../types';
import { storedParameters } from '../stored-parameters';
import { describeType } from './describe-type';
import { lexis } from './lexis';
import type { QueryTexts } from './type-names';

// A parameter is read as its column's type, but without the modifier: the (10,2) of numeric(10,2). The server applies
// that afterwards, and rounds or cuts to fit without a word.

/** Throws for a value, already fitted to its parameter's type, that the column would change. */
export type ColumnLimit = (value: SqlValue) => void;

/** Says what the column would do to a value, if it would change it. */
type Rule = (value: SqlValue) => string | undefined;

const HAS_MODIFIER = /^(?:numeric|time(?:stamp)?(?:tz)?|interval|varchar|bpchar)(?:\[\])?$/;

/** A bare parameter, one cast to a type without a modifier, or an array of values for `unnest`. */
const STORED = /^(?:\?(?:::\w+)?|CAST\(\?AS\w+\)|UNNEST\((?:\?(?:::\w+\[\])?|COALESCE\(\?,.*\))\))$/s;

const MICROS_IN: Readonly<Record<string, bigint>> = { Minute: 60_000_000n, Hour: 3_600_000_000n };

const textOf = ({ value }: SqlValue): string => String(value);

function fractionDigits(text: string): number {
  const point = text.indexOf('.');
  let digits = 0;
  for (let at = point + 1; point !== -1 && text[at] >= '0' && text[at] <= '9'; at++) {
    if (text[at] !== '0') digits = at - point;
  }
  return digits;
}

const scaleRule =
  (scale: number): Rule =>
  (value) => {
    const given = textOf(value);
    const text = (value.tag === 'SqlDecimal' ? given : decimalText(given.trim())) ?? '0';
    const fits =
      scale >= 0
        ? fractionDigits(text) <= scale
        : new RegExp(`^(?:0|NaN|-?\\d+0{${-scale}})$`).test(withoutScale(text));
    return fits ? undefined : `round it to ${scale} decimal places; round it first, or widen the column`;
  };

const secondsRule =
  (digits: number): Rule =>
  (value) =>
    fractionDigits(value.tag === 'SqlCalendarDiffTime' ? value.value.seconds : textOf(value)) > digits
      ? `round it to ${digits} digits of a second; round it first, or declare the column without a precision`
      : undefined;

const fieldRule =
  (least: string): Rule =>
  (value) => {
    if (value.tag !== 'SqlDiffTime' && value.tag !== 'SqlCalendarDiffTime') return undefined;
    const { months, days, seconds } = fromSql(value, t.calendarDiffTime);
    const micros = unitsOfDecimal(seconds, 6);
    const fits =
      least in MICROS_IN
        ? micros % MICROS_IN[least] === 0n
        : micros === 0n && (least === 'Day' || (days === 0 && (least === 'Month' || months % 12 === 0)));
    return fits ? undefined : `drop all below its ${least.toLowerCase()}s; declare the column as a plain interval`;
  };

/** The server itself refuses text that is too long by anything but spaces. */
const lengthRule =
  (size: number): Rule =>
  ({ value }) =>
    typeof value === 'string' && value.length > size && /^ +$/.test(Array.from(value).slice(size).join(''))
      ? `cut its trailing spaces to fit ${size} characters; trim it first, or widen the column`
      : undefined;

function ruleFor({ colType, colSize, colDecDigits }: SqlColDesc): Rule | undefined {
  if (colType.tag === 'SqlNumericT') return scaleRule(colDecDigits!);
  if (colSize !== null) return lengthRule(colSize);
  const least =
    colType.tag === 'SqlIntervalT' ? /(Year|Month|Day|Hour|Minute)T$/.exec(colType.interval)?.[1] : undefined;
  if (least !== undefined) return fieldRule(least);
  return colDecDigits === null || colDecDigits >= 6 ? undefined : secondsRule(colDecDigits);
}

function limitOf(column: string, rule: Rule): ColumnLimit {
  return function check(value) {
    if (value.tag === 'SqlArray') return value.value.forEach(check);
    const change = value.tag === 'SqlNull' ? undefined : rule(value);
    if (change !== undefined) throw new ConvertError(`the column "${column}" would ${change}`);
  };
}

/** A domain's modifier is in its type. The name goes in hexadecimal, which needs no escapes. */
const columnsOf = (table: string): string => `
  SELECT attname::text, COALESCE(NULLIF(typbasetype, 0), atttypid)::int4, GREATEST(atttypmod, typtypmod)
  FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_type t ON t.oid = atttypid
  WHERE attrelid = pg_catalog.to_regclass(pg_catalog.convert_from(pg_catalog.decode('${Buffer.from(table).toString('hex')}', 'hex'), 'UTF8'))
    AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;

/** The limits on a write's parameters, by index. It asks the database only if a parameter's type can have one. */
export async function columnLimits(
  { kind, pieces }: StatementInfo,
  types: readonly string[],
  nameOf: (oid: number) => string,
  query: QueryTexts,
): Promise<Map<number, ColumnLimit>> {
  const limits = new Map<number, ColumnLimit>();
  const mayHaveAny = kind === 'write' && types.some((type) => HAS_MODIFIER.test(type));
  const stored = mayHaveAny ? storedParameters(pieces, lexis, STORED) : undefined;
  if (stored === undefined) return limits;
  const columns = await query(columnsOf(stored.table));
  for (const [parameter, key] of stored.columns) {
    const [name, oid, modifier = '-1'] =
      (typeof key === 'number' ? columns[key] : columns.find(([own]) => own === key)) ?? [];
    const type = nameOf(Number(oid)).replace('[]', '');
    // A cast to another type is a conversion that was asked for.
    if (Number(modifier) < 0 || type !== types[parameter].replace('[]', '')) continue;
    const rule = ruleFor(describeType(type, Number(modifier)));
    if (rule !== undefined) limits.set(parameter, limitOf(name!, rule));
  }
  return limits;
}
