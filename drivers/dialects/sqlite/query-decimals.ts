import { standardQueries } from '../../../lib/sql';
import type { ApplyAggregate, Arithmetic, SqlFunction } from '../../../types';
import { decimalKey, NOT_A_DECIMAL, partsOf, scaledArithmetic, scaleOf, type TextFunctions } from '../stored-text';

/** Outside a trigger SQLite has no RAISE, but it quotes a JSON path that it cannot read. */
export const fail = (message: string): string => `json_extract('{}', 'hdbc: ${message}')`;

const functions: TextFunctions = {
  concat: standardQueries.concat,
  magnitude: (text) => `ltrim(${text}, '+-0')`,
  dropTrailingZeros: (text) => `rtrim(${text}, '0')`,
  isIrregular: (text) => `${text} GLOB '*[^0-9.+-]*'`,
  fail,
};

/** Evaluates `body` with names for some values, each computed once. */
export function given(values: Record<string, string>, body: string): string {
  const columns = Object.entries(values).map(([name, sql]) => `${sql} AS ${name}`);
  return `(SELECT ${body} FROM (SELECT ${columns.join(', ')}))`;
}

// The fewest digits that give the same REAL, as `t.decimal` reads it. The first case is the common one, and quick.
const REAL_TEXT =
  `CASE WHEN abs(x) BETWEEN 1e-4 AND 1e14 AND x = CAST(printf('%.15g', x) AS REAL) THEN printf('%.15g', x) ` +
  `ELSE rtrim(rtrim(printf('%!.*f', max(1, CASE x WHEN CAST(printf('%.14e', x) AS REAL) THEN 14 ` +
  `WHEN CAST(printf('%!.15e', x) AS REAL) THEN 15 ELSE 16 END - substr(printf('%.14e', abs(x)), 18)), x), '0'), '.') END`;

/** The digits of a decimal, whether its column keeps it as TEXT, INTEGER or REAL. */
export const decimalText: SqlFunction = (operand) =>
  given({ x: operand }, `CASE typeof(x) WHEN 'real' THEN ${REAL_TEXT} ELSE CAST(x AS TEXT) END`);

const KEY = decimalKey('s', partsOf('s', functions), functions);

export const sortableDecimal: SqlFunction = (operand) => given({ s: decimalText(operand) }, KEY);

export const keyedDecimal: SqlFunction = (operand) => given({ s: decimalText(operand) }, `${KEY} || ' ' || s`);

const checkedScale = (text: string): string =>
  `CASE WHEN ${functions.isIrregular(text)} THEN ${fail(NOT_A_DECIMAL)} ELSE ${scaleOf(text, functions)} END`;

const TOO_LONG = fail('SQLite computes decimals of up to 18 digits');

/** An integer that overflows turns into a REAL and stays one, so one test at the end finds it. */
export function decimalArithmetic(tree: Arithmetic): string {
  const operands: Record<string, string> = {};
  const leaf = (operand: string): { integer: string; scale: string } => {
    const name = `s${Object.keys(operands).length}`;
    operands[name] = decimalText(operand);
    return { integer: `(replace(${name}, '.', '') + 0)`, scale: scaleOf(name, functions) };
  };
  const shift = (integer: string, places: string): string =>
    `(${integer} * substr('1${'0'.repeat(19)}', 1, 1 + ${places}))`;
  const { integer, scale } = scaledArithmetic(tree, leaf, { greatest: 'max', shift });
  const irregular = Object.keys(operands).map(functions.isIrregular).join(' OR ');
  const digits = `printf('%0*d', k + 1, abs(n))`;
  const text = `iif(n < 0, '-', '') || iif(k = 0, abs(n), substr(${digits}, 1, length(${digits}) - k) || '.' || substr(${digits}, -k))`;
  const body = `CASE WHEN bad THEN ${fail(NOT_A_DECIMAL)} WHEN typeof(n) = 'real' THEN ${TOO_LONG} WHEN n IS NOT NULL THEN ${text} END`;
  const columns = Object.entries(operands).map(([name, sql]) => `${sql} AS ${name}`);
  // The LIMIT keeps SQLite from merging the subqueries, which would compute `n` and `k` at each use.
  return `(SELECT ${body} FROM (SELECT ${integer} AS n, ${scale} AS k, ${irregular} AS bad FROM (SELECT ${columns.join(', ')}) LIMIT 1 OFFSET 0))`;
}

const BILLION = '1000000000';
const ONE = '1000000000000000000';

/** Adds up the whole parts and two groups of nine decimals as integers, whose SUM fails rather than rounds. */
export function decimalSum(operand: string, aggregate: ApplyAggregate): string {
  const ofEach = (name: string, body: string): string => aggregate(name, given({ s: decimalText(operand) }, body));
  const decimals = (from: number): string =>
    `iif(s LIKE '-%', -1, 1) * substr(substr(s, instr(s || '.', '.') + 1) || '${'0'.repeat(18)}', ${from}, 9)`;
  const tooLong = `instr(s || '.', '.') - (s LIKE '-%') > 19 OR ${scaleOf('s', functions)} > 18`;
  const whole = ofEach(
    'SUM',
    `CASE WHEN ${tooLong} THEN ${fail('SQLite sums decimals of up to 18 digits each side of the point')} ELSE CAST(s AS INTEGER) END`,
  );
  const [high, low, scale] = [
    ofEach('SUM', decimals(1)),
    ofEach('SUM', decimals(10)),
    ofEach('MAX', checkedScale('s')),
  ];

  const carried = `(${high} + ${low} / ${BILLION})`;
  const parts = {
    i: `${whole} + ${carried} / ${BILLION}`,
    f: `${carried} % ${BILLION} * ${BILLION} + ${low} % ${BILLION}`,
    k: scale,
  };
  // Where the whole part and the fraction differ in sign, the fraction borrows one.
  const borrows = '(sign(i) * sign(f) < 0)';
  const fraction = `substr(printf('%018d', iif(${borrows}, ${ONE} - abs(f), abs(f))), 1, k)`;
  const text = `iif(i < 0 OR (i = 0 AND f < 0), '-', '') || (abs(i) - ${borrows}) || iif(k = 0, '', '.' || ${fraction})`;
  return given(parts, `CASE WHEN typeof(i) = 'real' THEN ${TOO_LONG} ELSE ${text} END`);
}
