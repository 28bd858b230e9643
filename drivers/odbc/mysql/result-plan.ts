import { SqlError } from '../../../lib/index';
import { mysqlDialect } from '../../index';
import type { Link } from '../link';
import type { OdbcColumn } from '../odbc-package';
import { familyOf, LONG_BINARY } from '../odbc-types';
import { type StatementText, type Template } from '../statement-text';
import { repeatableIn } from './repeatable';
import { SelectList, tailOf } from './select-list';

// The package reads decimals and FLOATs with loss, and cuts text at a NUL. So each such column gets a companion at the
// end of the select list, which carries the exact value. The statement otherwise stays as it is: the server does not
// keep the order of a subquery's rows, so wrapping it would lose its ORDER BY.

/** What a companion holds for text whose hexadecimal form is past `max_allowed_packet`. */
export const TOO_LONG = '!';

const COMPANIONS: Partial<Record<string, (value: Template) => Template>> = {
  // Without a length, the server too leaves no room for the sign and zero of -0.5.
  decimal: (value) => ['CAST((', ...value, ') AS CHAR(96))'],
  real: (value) => ['(', ...value, ') + 0e0'],
  text: (value) => [
    'IF(INSTR(CAST((',
    ...value,
    ') AS BINARY), 0x00), IFNULL(HEX(CONVERT((',
    ...value,
    `) USING utf8mb4)), '${TOO_LONG}'), NULL)`,
  ],
};

const companionOf = (column: OdbcColumn): ((value: Template) => Template) | undefined => COMPANIONS[familyOf(column)];

/** How to run a statement and read its result. */
export interface ResultPlan {
  readonly template: Template;
  /** The statement's own columns, as they were described. Empty if it could not be described. */
  readonly columns: readonly OdbcColumn[];
  /** For each companion, in order, the index of its column. */
  readonly companions: readonly number[];
  /** A query with the statement's own columns and no rows. */
  readonly emptyQuery?: Template;
  /** It hides a change of the columns behind a star, so it must not be kept. */
  readonly isSingleUse?: boolean;
}

export const asWritten = (text: StatementText): ResultPlan => ({ template: text.slice(), columns: [], companions: [] });

export const mayHaveBlobs = ({ columns }: ResultPlan): boolean =>
  columns.length === 0 || columns.some(({ dataType }) => dataType === LONG_BINARY);

/** Whether a result has the columns that the plan was made for. */
export function fits({ columns, companions }: ResultPlan, actual: readonly OdbcColumn[]): boolean {
  if (columns.length === 0) return true;
  const isSame = (column: OdbcColumn, at: number): boolean =>
    column.name === actual[at].name && companionOf(column) === companionOf(actual[at]);
  return actual.length === columns.length + companions.length && columns.every(isSame);
}

/** A fault in the statement's text or names, found before any of it runs. */
export const isFaultOfText = (error: unknown): boolean =>
  error instanceof SqlError &&
  (error.seState.startsWith('42') || [1052, 1221, 1234, 1353].includes(error.seNativeError));

function withCompanions(
  columns: readonly OdbcColumn[],
  values: readonly (Template | undefined)[],
): [Template, number[]] {
  const companions = Array.from(columns.keys()).filter((at) => values[at] && companionOf(columns[at]));
  return [companions.flatMap((at) => [', ', ...companionOf(columns[at])!(values[at]!), ` AS hdbc_${at}`]), companions];
}

/** For a UNION and the like, and for a query without an order whose columns cannot each be named again. */
function wrapped(text: StatementText, columns: readonly OdbcColumn[], emptyQuery: Template): ResultPlan {
  const names = columns.map((_, at) => `hdbc_c${at}`);
  const [extras, companions] = withCompanions(
    columns,
    names.map((name) => [name]),
  );
  const list = columns.map(({ name }, at) => `${names[at]} AS ${mysqlDialect.quoteId(name)}`);
  // The ORDER BY of a UNION can name only the result's columns, so it works outside just as well.
  const order = text.find(['ORDER']);
  const head = [`WITH hdbc_rows(${names.join()}) AS (`, ...text.slice(0, order), `) SELECT ${list.join()}`];
  const template = [...head, ...extras, ' FROM hdbc_rows ', ...text.slice(order)];
  return { template, columns, companions, emptyQuery, isSingleUse: text.hasStar };
}

/** Runs a query that has no rows, and gives its columns. */
type Describe = (query: Template) => Promise<readonly OdbcColumn[]>;

async function planCompound(text: StatementText, describe: Describe): Promise<ResultPlan> {
  const emptyQuery = [...text.slice(0, tailOf(text)), ' LIMIT 0'];
  const columns = await describe(emptyQuery);

  return columns.some(companionOf) ? wrapped(text, columns, emptyQuery) : { ...asWritten(text), columns, emptyQuery };
}

async function planList(link: Link, text: StatementText, list: SelectList, describe: Describe): Promise<ResultPlan> {
  const listed = list.match(await describe(list.emptyQuery(true)));
  const columns = listed.map(({ column }) => column);
  const emptyQuery = list.emptyQuery(false);
  const needy = listed.filter(({ column }) => companionOf(column));
  const hasExpressions = needy.some(({ item: [from, to] }) => to - from > 1);
  const repeatable = hasExpressions ? await repeatableIn(link, text) : (): boolean => true;
  const canWrap = !text.has('ORDER', 'RETURNING') && repeatable(list.span);
  if (canWrap && needy.some(({ expression }) => expression === undefined)) return wrapped(text, columns, emptyQuery);

  const values = listed.map(({ item, expression }) => (repeatable(item) ? expression : undefined));
  const [extras, companions] = withCompanions(columns, values);
  const [, end] = list.span;
  return { template: [...text.slice(0, end), ...extras, ' ', ...text.slice(end)], columns, companions, emptyQuery };
}

/** Asks the server for a statement's columns without running it, and rewrites it to suit them. */
export async function planResult(link: Link, text: StatementText, describe: Describe): Promise<ResultPlan> {
  const verb = text.keyword(text.main);
  try {
    if (text.has('RETURNING')) return await planList(link, text, SelectList.ofReturning(text), describe);
    const hasInnerOrder = !text.has('ORDER') && text.tokens.some((_, at) => text.keyword(at) === 'ORDER');
    if (text.has('UNION', 'INTERSECT', 'EXCEPT') || verb === 'VALUES' || (verb === '(' && !hasInnerOrder)) {
      return await planCompound(text, describe);
    }
    if (verb === '(') return { ...asWritten(text), emptyQuery: [...text.slice(0, tailOf(text)), ' LIMIT 0'] };
    return await planList(link, text, SelectList.ofQuery(text), describe);
  } catch (error) {
    // The statement itself will give the error in its own terms.
    if (isFaultOfText(error)) return asWritten(text);
    throw error;
  }
}
