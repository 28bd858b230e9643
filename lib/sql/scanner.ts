import type { Lexis } from '../../types';
import { misuse, SqlError } from './sql-error';

/** A piece of SQL text. A `name` is a quoted identifier. */
export interface Token {
  readonly type: 'word' | 'name' | 'string' | 'number' | 'placeholder' | 'symbol';
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** How many parentheses are open around it. A parenthesis counts as outside itself. */
  readonly depth: number;
}

const SPACE = /[ \t\n\r\f\v\uFEFF]+/y;
const WORD = /[A-Za-z_\u0080-\uFFFF][\w$\u0080-\uFFFF]*/y;
const NUMBER = /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?\w*/y;
const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uFFFF][\w\u0080-\uFFFF]*)?\$/y;
const COMMENT_MARK = /\/\*|\*\//g;

/** The line, counted from 1, that holds an offset. */
export function lineAt(sql: string, offset: number): number {
  let line = 1;
  for (let at = sql.indexOf('\n'); at !== -1 && at < offset; at = sql.indexOf('\n', at + 1)) line++;
  return line;
}

/** Reads SQL text token by token, in linear time, passing over space and comments. */
export class Scanner {
  position = 0;
  /** A script's own statement delimiter, which is one symbol even inside a word. */
  delimiter: string | undefined;
  private depth = 0;

  constructor(
    private readonly sql: string,
    private readonly lexis: Lexis,
  ) {
    // Databases stop reading at a NUL, and turn a lone surrogate into another character.
    if (sql.includes('\0')) {
      throw misuse(
        'the SQL text holds a NUL character; bind such text as a parameter, and decode a UTF-16 file as such',
      );
    }
    if (!sql.isWellFormed()) throw misuse('the SQL text holds half of a surrogate pair, which no database can store');
  }

  next(): Token | undefined {
    this.skipSpace();
    const { sql, lexis, delimiter, position: start } = this;
    if (start >= sql.length) return undefined;
    if (delimiter !== undefined && sql.startsWith(delimiter, start))
      return this.take('symbol', start + delimiter.length);
    const char = sql[start];
    if (char === "'") return this.take('string', this.quoteEnd(start, "'", lexis.backslashEscapes));
    if (char === '"') return this.take('name', this.quoteEnd(start, '"', lexis.backslashEscapes));
    if (char === '`' && lexis.backticks) return this.take('name', this.quoteEnd(start, '`'));
    if (char === '[' && lexis.brackets) return this.take('name', this.endOf(']', start + 1));
    if ((char === 'e' || char === 'E') && lexis.escapeStrings && sql[start + 1] === "'") {
      return this.take('string', this.quoteEnd(start + 1, "'", true));
    }
    if (char === '$' && lexis.dollarQuotes && this.matches(DOLLAR_TAG)) {
      return this.take('string', this.endOf(sql.slice(start, DOLLAR_TAG.lastIndex), DOLLAR_TAG.lastIndex));
    }
    if (char === '?')
      return sql[start + 1] === '?' ? this.take('symbol', start + 2) : this.take('placeholder', start + 1);
    if (this.matches(WORD)) return this.take('word', this.beforeDelimiter(WORD.lastIndex));
    if (this.matches(NUMBER)) return this.take('number', NUMBER.lastIndex);
    if (char === ')' && this.depth > 0) this.depth--;
    // Only a comment that holds code gets here.
    const token = this.take('symbol', sql.startsWith('/*', start) ? this.endOf('*/', start + 2) : start + 1);
    if (char === '(') this.depth++;
    return token;
  }

  /** Where the line that holds the position ends. */
  lineEnd(): number {
    const { sql, lexis } = this;
    let at = this.position;
    while (at < sql.length && sql[at] !== '\n' && !(sql[at] === '\r' && lexis.returnEndsComment)) at++;
    return at;
  }

  private take(type: Token['type'], end: number): Token {
    const start = this.position;
    this.position = end;
    return { type, text: this.sql.slice(start, end), start, end, depth: this.depth };
  }

  private matches(pattern: RegExp): boolean {
    pattern.lastIndex = this.position;
    return pattern.test(this.sql);
  }

  private beforeDelimiter(end: number): number {
    const at = this.delimiter === undefined ? -1 : this.sql.slice(this.position, end).indexOf(this.delimiter);
    return at > 0 ? this.position + at : end;
  }

  private skipSpace(): void {
    for (;;) {
      if (this.matches(SPACE)) this.position = SPACE.lastIndex;
      if (this.atLineComment()) this.position = this.lineCommentEnd();
      else if (this.atBlockComment()) this.position = this.blockCommentEnd();
      else return;
    }
  }

  private atLineComment(): boolean {
    const { sql, position } = this;
    const dashes = sql.startsWith('--', position);
    if (!this.lexis.mysqlComments) return dashes;
    return sql[position] === '#' || (dashes && (sql[position + 2] ?? ' ') <= ' ');
  }

  private lineCommentEnd(): number {
    const end = this.lineEnd();
    if (!/\r[^\r]/.test(this.sql.slice(this.position, end))) return end;
    // The database would take all the lines that follow for part of the comment, and silently run none of them.
    throw misuse('a comment in the SQL text ends in a lone carriage return; save it with LF or CRLF line ends');
  }

  private atBlockComment(): boolean {
    const { sql, position } = this;
    if (!sql.startsWith('/*', position)) return false;
    return !(this.lexis.mysqlComments && (sql[position + 2] === '!' || sql.startsWith('M!', position + 2)));
  }

  private blockCommentEnd(): number {
    if (!this.lexis.nestedComments) return this.endOf('*/', this.position + 2);
    COMMENT_MARK.lastIndex = this.position + 2;
    for (let open = 1; open > 0;) {
      const mark = COMMENT_MARK.exec(this.sql);
      if (mark === null) throw this.unclosed('*/');
      open += mark[0] === '/*' ? 1 : -1;
    }
    return COMMENT_MARK.lastIndex;
  }

  private quoteEnd(open: number, quote: string, backslashes = false): number {
    const { sql } = this;
    for (let at = open + 1; at < sql.length; at++) {
      if (sql[at] === quote) {
        if (sql[++at] !== quote) return at;
      } else if (backslashes && sql[at] === '\\') at++;
    }
    throw this.unclosed(quote);
  }

  private endOf(closer: string, from: number): number {
    const at = this.sql.indexOf(closer, from);
    if (at === -1) throw this.unclosed(closer);
    return at + closer.length;
  }

  private unclosed(closer: string): SqlError {
    const seErrorMsg = `the quote or comment that opens on line ${lineAt(this.sql, this.position)} has no closing ${closer}`;
    return new SqlError({ kind: 'syntax', seErrorMsg });
  }
}

/** Cuts SQL text into tokens, without space and comments, for a driver that must rewrite a statement. */
export function tokenize(sql: string, lexis: Lexis): Token[] {
  const scanner = new Scanner(sql, lexis);
  const tokens: Token[] = [];
  for (let token = scanner.next(); token !== undefined; token = scanner.next()) tokens.push(token);
  return tokens;
}

/** A word in upper case or a symbol as it is; anything else, or no token, is the empty string. */
export function keyword(token: Token | undefined): string {
  if (token?.type === 'word') return token.text.toUpperCase();
  return token?.type === 'symbol' ? token.text : '';
}
