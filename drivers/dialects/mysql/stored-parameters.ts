import { tokenize, type Token } from '../../../lib/sql';

/** The parameters that a write puts straight into columns of one table. */
export interface StoredParameters {
  /** The table, as the statement spells it. */
  readonly table: string;
  /** For the index of a parameter, its column's lower-cased name, or its place among the table's columns. */
  readonly columns: ReadonlyMap<number, string | number>;
}

const LEXIS = { backslashEscapes: true, backticks: true, mysqlComments: true };
const MODIFIERS = new Set(['LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED', 'IGNORE', 'INTO']);
const AFTER_ASSIGNMENT = new Set(['', ',', 'WHERE', 'ORDER', 'LIMIT', 'ON', 'RETURNING']);

const upper = (token: Token | undefined): string => token?.text.toUpperCase() ?? '';
const nameOf = ({ type, text }: Token): string =>
  (type === 'name' ? text.slice(1, -1).replaceAll('``', '`') : text).toLowerCase();

/** Finds each `?` that is a whole item of a VALUES row, or the whole right side of an assignment. */
export function storedParameters(sql: string): StoredParameters | undefined {
  const tokens = tokenize(sql, LEXIS);
  const verb = upper(tokens[0]);
  if (!['INSERT', 'REPLACE', 'UPDATE'].includes(verb)) return undefined;
  let at = 1;
  while (MODIFIERS.has(upper(tokens[at]))) at++;
  const afterTable = at + (upper(tokens[at + 1]) === '.' ? 3 : 1);
  const table = tokens.slice(at, afterTable).map(({ text }) => text);

  const columns = new Map<number, string | number>();
  const listed: string[] = [];
  let clause = '';
  let [parameter, place] = [-1, 0];
  for (at = afterTable; at < tokens.length; at++) {
    const { type, depth } = tokens[at];
    const text = upper(tokens[at]);
    if (type === 'placeholder') {
      parameter++;
      const [before, after] = [upper(tokens[at - 1]), upper(tokens[at + 1])];
      if (clause === 'VALUES' && depth === 1 && '(,'.includes(before) && '),'.includes(after)) {
        columns.set(parameter, listed[place] ?? place);
      } else if (clause === 'SET' && depth === 0 && before === '=' && AFTER_ASSIGNMENT.has(after)) {
        const isTarget = ['SET', 'UPDATE', ',', '.'].includes(upper(tokens[at - 3]));
        if (isTarget) columns.set(parameter, nameOf(tokens[at - 2]));
      }
    } else if (depth === 0) {
      // With several tables, a column may be any one's.
      if (verb === 'UPDATE' && clause === '' && (text === ',' || text === 'JOIN')) return undefined;
      if (text === '(') place = 0;
      else if (text === 'SET' || text === 'UPDATE') clause = 'SET';
      else if (clause === '' && (text === 'VALUES' || text === 'VALUE')) clause = 'VALUES';
      else if (['SELECT', 'WHERE', 'ORDER', 'RETURNING'].includes(text)) clause = text;
    } else if (depth === 1) {
      if (text === ',') place++;
      else if (clause === '') listed[place] = nameOf(tokens[at]);
    }
  }
  return columns.size === 0 ? undefined : { table: table.join(''), columns };
}
