import type { Dialect, Lexis, StatementInfo } from '../../types';
import { classify, type Classification } from './classify';
import { keyword, lineAt, type Token } from './scanner';
import { splitStatements } from './split-statements';
import { misuse } from './sql-error';

/** A statement with all that the connection needs to know before it runs it. */
export interface ScannedStatement extends StatementInfo, Classification {
  /** Where it starts in its source text. */
  readonly offset: number;
  /** The database would commit the open transaction before running it. */
  readonly commitsImplicitly: boolean;
  /** The database would ignore it inside a transaction. */
  readonly needsNoTransaction: boolean;
}

const WORD_CHARACTER = /[\w$\u0080-\uFFFF]/;
const PATTERN_REACH = 400;

function cutAtPlaceholders(sql: string, from: number, tokens: readonly Token[], raw: boolean): string[] {
  const pieces: string[] = [];
  let piece = '';
  for (const { type, text, start, end } of tokens) {
    if (type === 'placeholder' && !raw) {
      // `LIMIT?` must not become the name `LIMIT$1`.
      pieces.push(piece + sql.slice(from, start) + (WORD_CHARACTER.test(sql.charAt(start - 1)) ? ' ' : ''));
      piece = WORD_CHARACTER.test(sql.charAt(end)) ? ' ' : '';
      from = end;
    } else if (type === 'symbol' && text === '??') {
      piece += sql.slice(from, start + 1);
      from = end;
    }
  }
  pieces.push(piece + sql.slice(from, tokens[tokens.length - 1].end));
  return pieces;
}

function assemble(sql: string, from: number, tokens: Token[], dialect: Dialect, raw: boolean): ScannedStatement {
  const pieces = cutAtPlaceholders(sql, from, tokens, raw);
  const numbered = dialect.lexis.numberedPlaceholders;
  const text = pieces.map((piece, index) => (index === 0 ? '' : numbered ? `$${index}` : '?') + piece).join('');
  const offset = tokens[0].start;
  const head = sql.slice(offset, Math.min(offset + PATTERN_REACH, tokens[tokens.length - 1].end));
  const { commitsImplicitly, needsNoTransaction } = dialect.transactions;
  return {
    text,
    pieces,
    ...classify(tokens),
    offset,
    commitsImplicitly: commitsImplicitly?.test(head) ?? false,
    needsNoTransaction: needsNoTransaction?.test(head) ?? false,
  };
}

/** The first parameter in the database's own notation, which would be left unbound or bound out of order. */
function foreignParameter(tokens: readonly Token[], lexis: Lexis): string | undefined {
  const at = tokens.findIndex((token, index) => {
    const next = tokens[index + 1] as Token | undefined;
    if (next?.start !== token.end) return false;
    if (token.type === 'placeholder') return next.type === 'number';
    const isSigil = token.type === 'symbol' && lexis.parameterSigils?.includes(token.text) === true;
    return isSigil && (next.type === 'number' || next.type === 'word');
  });
  return at === -1 ? undefined : tokens[at].text + tokens[at + 1].text;
}

function scan(sql: string, dialect: Dialect): ScannedStatement {
  const [tokens, second] = splitStatements(sql, dialect.lexis) as Iterable<Token[] | undefined>;
  if (tokens === undefined) throw misuse('the SQL text holds no statement');
  if (second !== undefined) {
    throw misuse(`a second statement starts on line ${lineAt(sql, second[0].start)}; run a script with runRaw`);
  }
  // Leading comments stay, since they may be planner hints.
  const from = /[;\uFEFF]/.test(sql.slice(0, tokens[0].start)) ? tokens[0].start : 0;
  const statement = assemble(sql, from, tokens, dialect, false);
  // The body of a routine may name its arguments that way.
  const foreign = ['CREATE', 'PREPARE'].includes(statement.verb) ? undefined : foreignParameter(tokens, dialect.lexis);
  if (foreign !== undefined) {
    throw misuse(`${foreign} is not a placeholder here; write ? for each parameter, in order, on every database`);
  }
  const count = statement.pieces.length - 1;
  if (count > dialect.maxParameters) {
    throw misuse(
      `the statement has ${count} parameters, and ${dialect.name} takes at most ${dialect.maxParameters}; ` +
        'split the work, or use executeMany or bulkInsert',
    );
  }
  return statement;
}

const MAX_REMEMBERED = 2000;
const MAX_REMEMBERED_CHARACTERS = 4_000_000;

/** Scans single statements for one dialect, remembering a bounded number of them. */
export class StatementScanner {
  private static readonly byDialect = new WeakMap<Dialect, StatementScanner>();
  private readonly known = new Map<string, ScannedStatement>();
  private characters = 0;

  private constructor(private readonly dialect: Dialect) {}

  static of(dialect: Dialect): StatementScanner {
    let scanner = this.byDialect.get(dialect);
    if (scanner === undefined) this.byDialect.set(dialect, (scanner = new StatementScanner(dialect)));
    return scanner;
  }

  scan(sql: string): ScannedStatement {
    return this.known.get(sql) ?? this.remember(sql, scan(sql, this.dialect));
  }

  private remember(sql: string, statement: ScannedStatement): ScannedStatement {
    if (this.known.size >= MAX_REMEMBERED || this.characters > MAX_REMEMBERED_CHARACTERS) {
      this.known.clear();
      this.characters = 0;
    }
    this.known.set(sql, statement);
    this.characters += sql.length;
    return statement;
  }
}

/** Scans a whole script, so that a fault in its text is found before any of it runs. */
export function scanScript(script: string, dialect: Dialect): ScannedStatement[] {
  return Array.from(splitStatements(script, dialect.lexis), (tokens) => {
    const refuse = (token: Token, what: string): never => {
      throw misuse(`line ${lineAt(script, token.start)} of the script ${what}`);
    };
    if (keyword(tokens[0]) === '\\' || keyword(tokens[0]) === '.') {
      refuse(tokens[0], "is a command for the database's own shell, not SQL; remove it");
    }
    // Where placeholders are numbered, a question mark can only be an operator.
    const placeholder = tokens.find((token) => token.type === 'placeholder');
    if (placeholder !== undefined && !dialect.lexis.numberedPlaceholders) {
      refuse(placeholder, 'has a placeholder, but a script takes no parameters; use run');
    }
    return assemble(script, tokens[0].start, tokens, dialect, true);
  });
}
