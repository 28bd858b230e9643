import type { Lexis } from '../../types';
import { keyword, Scanner, type Token } from './scanner';

const ROUTINES = new Set(['TRIGGER', 'FUNCTION', 'PROCEDURE', 'EVENT']);
const NOT_ROUTINES = new Set(['TABLE', 'VIEW', 'INDEX', 'TYPE', 'SCHEMA', 'AS', '(']);
const BEFORE_STATEMENT = new Set([';', ':', 'BEGIN', 'ATOMIC', 'ROW', 'THEN', 'ELSE', 'DO', 'LOOP', 'REPEAT']);
const CONTROL = new Set(['IF', 'CASE', 'LOOP', 'WHILE', 'REPEAT', 'FOR']);

/**
 * Follows the body of a trigger or routine, whose semicolons do not end the statement. BEGIN and END are legal column
 * names and END also closes a CASE expression, so each counts only where a statement could stand.
 */
class RoutineBody {
  private isRoutine: boolean | undefined;
  private declaring = false;
  private readonly open: string[] = [];

  constructor(
    private readonly tokens: readonly Token[],
    private readonly lexis: Lexis,
  ) {}

  get isOpen(): boolean {
    return this.open.length > 0;
  }

  /** Takes in the last token but one, now that the token after it is known. */
  advance(): void {
    const at = this.tokens.length - 2;
    if (at < 0 || this.isRoutine === false) return;
    const [before, word, after] = [at - 1, at, at + 1].map((index) => keyword(this.tokens[index]));
    this.isRoutine ??= startsRoutine(word, after, at);
    if (!this.isRoutine || this.tokens[at].depth > 0) return;
    if (word === 'DECLARE' || word === ';') this.declaring = word === 'DECLARE';
    else if (word === 'BEGIN' && this.opensBlock(before, at + 1)) this.open.push(word);
    else if (word === 'END') this.close(before, after);
    // A row trigger's body may be a control statement without BEGIN. Inside BEGIN they need no count.
    else if (CONTROL.has(word) && this.opensControl(before, word, after)) this.open.push(word);
  }

  private opensBlock(before: string, next: number): boolean {
    const after = keyword(this.tokens[next]);
    if (this.lexis.dollarQuotes) return after === 'ATOMIC';
    if (before === '.' || before === 'OF' || before === ',') return false;
    if (this.tokens[next].type === 'symbol' && after !== '(') return false;
    return !this.isOpen || this.declaring || BEFORE_STATEMENT.has(before);
  }

  private opensControl(before: string, word: string, after: string): boolean {
    if (!this.isOpen) return before === 'ROW';
    if (word !== this.open.at(-1)) return false;
    return before === ';' || (BEFORE_STATEMENT.has(before) && after !== '(' && word !== 'CASE');
  }

  private close(before: string, after: string): void {
    const closes = CONTROL.has(after) ? after : 'BEGIN';
    const endsBlock = before === ';' || before === 'BEGIN' || before === 'ATOMIC';
    if (closes === this.open.at(-1) && (endsBlock || closes === 'REPEAT')) this.open.pop();
  }
}

/** Whether a statement defines a routine, or undefined while its words so far do not tell. */
function startsRoutine(word: string, after: string, index: number): boolean | undefined {
  if (index === 0) return word === 'CREATE' ? undefined : word === 'BEGIN' && after === 'NOT';
  if (ROUTINES.has(word)) return true;
  return NOT_ROUTINES.has(word) ? false : undefined;
}

/** Gives the tokens of each statement in a text, without its delimiter. Empty statements are passed over. */
export function* splitStatements(sql: string, lexis: Lexis): Generator<Token[]> {
  const scanner = new Scanner(sql, lexis);
  let tokens: Token[] = [];
  let body = new RoutineBody(tokens, lexis);
  for (let token = scanner.next(); token !== undefined; token = scanner.next()) {
    if (tokens.length === 0 && lexis.mysqlComments && keyword(token) === 'DELIMITER') {
      scanner.position = scanner.lineEnd();
      const [delimiter] = sql.slice(token.end, scanner.position).trim().split(/\s/, 1);
      scanner.delimiter = delimiter === ';' || delimiter === '' ? undefined : delimiter;
      continue;
    }
    tokens.push(token);
    body.advance();
    if (token.type !== 'symbol' || token.text !== (scanner.delimiter ?? ';')) continue;
    if (scanner.delimiter === undefined && (token.depth > 0 || body.isOpen)) continue;
    tokens.pop();
    if (tokens.length > 0) yield tokens;
    tokens = [];
    body = new RoutineBody(tokens, lexis);
  }
  if (tokens.length > 0) yield tokens;
}
