import { SqlError } from '../../../lib/sql';
import type { SqlValue, StatementInfo } from '../../../types';
import { columnLimits } from './column-limits';
import { naturalType, printsAsStored } from './natural-type';
import { parameterEncoder, type ParameterEncoder } from './parameter-encoders';
import { oidOf, type QueryTexts, TypeNames } from './type-names';

/** How a driver has the server parse one statement. Types are object ids, and 0 leaves one to the server. */
export interface Parser<Parsed extends { readonly parameterTypes: readonly number[] }> {
  parse(types: readonly number[]): Promise<Parsed>;
  /** Called after a failed `parse` that the transaction must survive. */
  recover(): Promise<void> | void;
  /** Frees a parsed statement that was not chosen. */
  discard(parsed: Parsed): void;
}

/** How to send a statement's parameters. */
export interface Typing {
  readonly encoders: readonly ParameterEncoder[];
  /** Whether other values can go the same way. */
  fits(params: readonly SqlValue[]): boolean;
}

const TEXT = oidOf('text');
const UNDETERMINED = '42P18';
const AMBIGUOUS = new Set(['42725', '42804']);

/** The types to try next after the server could not tell some, or undefined if there is nothing more to try. */
function moreTypes(error: SqlError, types: readonly number[], params: readonly SqlValue[]): number[] | undefined {
  const natural = (value: SqlValue): number => oidOf(naturalType(value));
  let next = types;
  if (error.seState === UNDETERMINED) {
    const index = Number(/\$(\d+)/.exec(error.seErrorMsg)?.[1]) - 1;
    next = types.map((type, at) => (at === index ? natural(params[at]) || TEXT : type));
  } else if (AMBIGUOUS.has(error.seState)) next = types.map((type, at) => type || natural(params[at]));
  // An integer is an int8 of itself, but `date + ?` and many functions take only an int4.
  else if (error.seState === '42883') next = types.map((type) => (type === oidOf('int8') ? oidOf('int4') : type));
  return next.some((type, at) => type !== types[at]) ? [...next] : undefined;
}

/** Gives the error for a statement that the server does not accept, and throws any other. */
function rejection(error: unknown): SqlError {
  if (error instanceof SqlError && /^(42|22|0A)/.test(error.seState)) return error;
  throw error;
}

/** Also gives the indexes of the parameters whose types depend on their values. */
async function parseBest<Parsed extends { readonly parameterTypes: readonly number[] }>(
  { kind }: StatementInfo,
  params: readonly SqlValue[],
  parser: Parser<Parsed>,
): Promise<[Parsed, open: number[]]> {
  let types = params.map(() => 0);
  let parsed = await parser.parse(types).catch(rejection);
  const firstError = parsed;
  while (parsed instanceof SqlError) {
    const next = moreTypes(parsed, types, params);
    if (next === undefined) throw parsed.seState === UNDETERMINED ? parsed : firstError;
    await parser.recover();
    parsed = await parser.parse((types = next)).catch(rejection);
  }
  const inferred = parsed.parameterTypes;
  const open = types.flatMap((type, at) => (type !== 0 || inferred[at] === TEXT ? [at] : []));
  const own = types.map((type, at) => {
    const isOwn = inferred[at] === TEXT && (kind === 'read' || printsAsStored(params[at]));
    return type || (isOwn ? oidOf(naturalType(params[at])) : 0);
  });
  if (own.every((type, at) => type === types[at])) return [parsed, open];
  const better = await parser.parse(own).catch(rejection);
  if (better instanceof SqlError) await parser.recover();
  else parser.discard(parsed);
  return [better instanceof SqlError ? parsed : better, open];
}

/** The types of one session: their names, and the choice of them for parameters. */
export class SessionTypes extends TypeNames {
  /**
   * Has a statement parsed. The server infers parameter types, so that a value needs no cast wherever SQL tells the
   * type. Where it cannot, or falls back on text as in `SELECT ? < ?`, the values' own types are tried.
   */
  async choose<Parsed extends { readonly parameterTypes: readonly number[] }>(
    statement: StatementInfo,
    params: readonly SqlValue[],
    parser: Parser<Parsed>,
  ): Promise<[Parsed, Typing]> {
    const [parsed, open] = await parseBest(statement, params, parser);
    await this.learn(parsed.parameterTypes);
    const types = parsed.parameterTypes.map((oid) => this.nameOf(oid));
    const limits = await columnLimits(statement, types, (oid) => this.nameOf(oid), this.query);
    const natural = open.map((at) => naturalType(params[at]));
    const fits = (others: readonly SqlValue[]): boolean => {
      for (let at = 0; at < open.length; at++) {
        // NULL fits any type.
        if (others[open[at]].tag !== 'SqlNull' && naturalType(others[open[at]]) !== natural[at]) return false;
      }
      return true;
    };
    return [parsed, { encoders: types.map((type, at) => parameterEncoder(type, limits.get(at))), fits }];
  }

  /** For a value that goes to a type which has been learned. */
  encoder(oid: number): ParameterEncoder {
    return parameterEncoder(this.nameOf(oid));
  }
}

/** Takes a function that runs a query on the session, even in the middle of planning, and gives its rows as text. */
export function sessionTypes(query: QueryTexts): SessionTypes {
  return new SessionTypes(query);
}
