import type { StatementInfo } from '../index';
import { type Engine, queryOnce, type Sql } from './engine';
import { isWord, tokensOf, unquote } from './sql-text';

/**
 * The statement that does what `rows` executions of `statement` would, if that is a plain
 * `INSERT INTO table (…) VALUES (?, …)`. One call into SQLite for many rows takes about half the time.
 */
export async function multiRowInsert(engine: Engine, statement: StatementInfo, rows: number): Promise<Sql | undefined> {
  const tokens = tokensOf(statement.text);
  // Outside its parentheses the statement has just these tokens.
  const [insert, into, table, ...rest] = tokens.filter((token) => token.depth === 0);
  const outline = rest.map((token) => token.text.toUpperCase()).join('');
  if (!isWord(insert, 'INSERT') || !isWord(into, 'INTO') || !/^(\(\))?VALUES\(\)$/.test(outline)) return undefined;
  const row = tokens.slice(tokens.indexOf(rest[rest.length - 2])).map((token) => token.text);
  if (!/^\(\?(,\?)*\)$/.test(row.join(''))) return undefined;

  // Foreign keys are checked when a statement ends, so one row could refer to a later one.
  const selfReference = 'SELECT 1 FROM pragma_foreign_key_list(?) WHERE `table` = ? COLLATE NOCASE';
  if ((await queryOnce(engine, selfReference, [unquote(table), unquote(table)])).length > 0) return undefined;
  return { ...statement, text: statement.text + `,${row.join('')}`.repeat(rows - 1) };
}
