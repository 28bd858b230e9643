import { mysqlDialect } from '../../index';
import type { OdbcColumn } from '../odbc-package';
import { joinTemplates, type Span, type StatementText, type Template, unquote } from '../statement-text';

const MODIFIER = /^(?:ALL|DISTINCT|DISTINCTROW|HIGH_PRIORITY|STRAIGHT_JOIN|SQL_\w+)$/;
const AFTER_LIST = ['FROM', 'WHERE', 'HAVING', 'ORDER', 'LIMIT'];

/** In a description, it follows the columns that a star stands for. */
const STAR_END = 'hdbc_star_end';

/** The place of the first LIMIT or locking clause, or the end. */
export function tailOf(text: StatementText): number {
  const follows: Record<string, RegExp> = { FOR: /^(?:UPDATE|SHARE)$/, LOCK: /^IN$/, FETCH: /^(?:FIRST|NEXT)$/ };
  const starts = ['LIMIT', 'OFFSET', ...Object.keys(follows)];
  const isTail = (at: number): boolean =>
    text.keyword(at) === 'OFFSET'
      ? /^ROWS?$/.test(text.keyword(at + 2))
      : (follows[text.keyword(at)]?.test(text.keyword(at + 1)) ?? true);
  let at = text.find(starts);
  while (at < text.end && !isTail(at)) at = text.find(starts, at + 1);
  return at;
}

/** One column of a result, and the SQL that gives its value again, if any does. */
export interface ListedColumn {
  readonly column: OdbcColumn;
  readonly item: Span;
  readonly expression: Template | undefined;
}

/** The list after SELECT or RETURNING. */
export class SelectList {
  private readonly items: Span[];

  private constructor(
    private readonly text: StatementText,
    readonly span: Span,
    /** What goes before and after the list in a query with the same columns. */
    private readonly frame: readonly [Template, Template],
  ) {
    this.items = text.items(span);
  }

  static ofQuery(text: StatementText): SelectList {
    let from = text.main + 1;
    while (MODIFIER.test(text.keyword(from))) from++;
    const tail = tailOf(text);
    const to = Math.min(text.find(AFTER_LIST, from), tail);
    return new SelectList(text, [from, to], [text.slice(0, from), text.slice(to, tail)]);
  }

  static ofReturning(text: StatementText): SelectList {
    const span = [text.find(['RETURNING']) + 1, text.end] as const;
    return new SelectList(text, span, [['SELECT'], ['FROM ', ...text.slice(...text.target)]]);
  }

  /** A query with the list's columns and no rows. With `marked`, each star but the last is followed by a mark. */
  emptyQuery(marked: boolean): Template {
    const { text, items, frame } = this;
    const lastStar = items.findLastIndex((item) => text.isStar(item));
    const list = items.map((item, at) =>
      marked && at < lastStar && text.isStar(item)
        ? [...text.slice(...item), `, 0 AS ${STAR_END}`]
        : text.slice(...item),
    );
    return [...frame[0], ' ', ...joinTemplates(list, ', '), ' ', ...frame[1], ' LIMIT 0'];
  }

  /** Pairs the columns of the marked query with the items that they come from. */
  match(described: readonly OdbcColumn[]): ListedColumn[] {
    const rest = [...described];
    return this.items.flatMap((item, at): ListedColumn[] => {
      if (!this.text.isStar(item)) {
        return rest.splice(0, 1).map((column) => ({ column, item, expression: this.withoutAlias(item, column.name) }));
      }
      const mark = rest.findIndex(({ name }) => name === STAR_END);
      const columns = rest.splice(0, mark === -1 ? rest.length - (this.items.length - at - 1) : mark);
      if (mark !== -1) rest.shift();
      const table = this.text.slice(item[0], item[1] - 1);
      return columns.map((column) => {
        const namesakes = columns.filter(({ name }) => name.toLowerCase() === column.name.toLowerCase());
        return {
          column,
          item,
          expression: namesakes.length > 1 ? undefined : [...table, mysqlDialect.quoteId(column.name)],
        };
      });
    });
  }

  private withoutAlias([from, to]: Span, name: string): Template {
    const { text } = this;
    if (to - from < 2) return text.slice(from, to);
    if (text.keyword(to - 2) === 'AS') return text.slice(from, to - 2);
    const [before, last] = text.tokens.slice(to - 2, to);
    const endsOperand =
      before.type === 'symbol' ? before.text === ')' : !/^(?:_\w+|N)$/i.test(before.text) || last.type !== 'string';
    return text.slice(from, endsOperand && unquote(last) === name ? to - 1 : to);
  }
}
