import { SqlError, type SqlValue } from '../../lib/index';
import type { StatementInfo } from '../index';
import type { Channel } from './channel';
import type { Exchange } from './exchange';
import { naturalType, printsAsStored } from './natural-type';
import { parameterEncoder, type ParameterEncoder } from './parameter-encoders';
import { RowFormat } from './row-format';
import { oidOf, TypeNames } from './type-names';

/** A statement as the server parsed it, for parameters of certain types. */
export interface Plan {
  /** Empty for a statement that is parsed again with each execution. */
  readonly name: string;
  readonly parameterTypes: readonly number[];
  readonly encoders: readonly ParameterEncoder[];
  readonly format: RowFormat | undefined;
  /** The parameters whose types depend on their values, with the natural types that they had. */
  readonly open: readonly (readonly [index: number, type: string | undefined])[];
  /** The channel's epoch when it last ran. While that lasts, its locks keep other sessions from altering its tables. */
  checkedIn: number;
}

/** The driver's handle for a statement. */
export interface Prepared {
  readonly statement: StatementInfo;
  plans: Plan[];
  /** The cache has let go of it, perhaps while executions were still waiting. */
  isReleased: boolean;
}

const MAX_PLANS = 8;
const TEXT = oidOf('text');
const SAVEPOINT = 'hdbc_parse';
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

/**
 * Has statements parsed. The server infers parameter types, so that a value needs no cast wherever SQL tells the
 * type. Where it cannot, or falls back on text as in `SELECT ? < ?`, the values' own types are tried.
 */
export class Planner {
  private readonly types: TypeNames;
  private serial = 0;

  constructor(
    private readonly channel: Channel,
    private readonly keepsStatements: boolean,
    private readonly exactFloats: boolean,
  ) {
    this.types = new TypeNames(channel);
  }

  find({ plans }: Prepared, params: readonly SqlValue[]): Plan | undefined {
    for (const plan of plans) if (fits(plan, params)) return plan;
    return undefined;
  }

  /** Call it with the channel to oneself. On failure an open transaction is aborted, as by any failed statement. */
  async plan(prepared: Prepared, params: readonly SqlValue[]): Promise<Plan> {
    const { statement } = prepared;
    // What a FETCH or a CALL returns can change without the server noticing.
    const isKept = this.keepsStatements && (statement.kind === 'read' || statement.kind === 'write');
    const guarded = this.channel.inTransaction && params.length > 0;
    if (guarded) this.channel.precede(`SAVEPOINT ${SAVEPOINT}`);
    const { name, answer, open } = await this.parseBest(statement, params, isKept, guarded);
    if (guarded) this.channel.precede(`RELEASE ${SAVEPOINT}`);
    const { parameterTypes = [], fields } = answer;
    const fieldTypes = fields?.map((field) => field.dataTypeID) ?? [];
    await this.types.learn([...parameterTypes, ...fieldTypes]);
    const plan: Plan = {
      name,
      parameterTypes,
      encoders: parameterTypes.map((oid) => parameterEncoder(this.types.nameOf(oid))),
      format:
        fields &&
        new RowFormat(
          fields,
          fieldTypes.map((oid) => this.types.nameOf(oid)),
          this.exactFloats,
        ),
      open: open.map((at) => [at, naturalType(params[at])]),
      checkedIn: this.channel.inTransaction ? this.channel.epoch : -1,
    };
    if (isKept && prepared.plans.push(plan) > MAX_PLANS) this.drop(prepared, prepared.plans[0]);
    return plan;
  }

  release(prepared: Prepared): void {
    prepared.isReleased = true;
    for (const plan of prepared.plans) this.drop(prepared, plan);
  }

  /** The message that frees it goes out with the next statement. */
  drop(prepared: Prepared, plan: Plan): void {
    if (prepared.plans.includes(plan)) this.channel.writer.release('S', plan.name);
    prepared.plans = prepared.plans.filter((other) => other !== plan);
  }

  private async parseBest(
    statement: StatementInfo,
    params: readonly SqlValue[],
    isKept: boolean,
    guarded: boolean,
  ): Promise<Parsed & { open: number[] }> {
    const parse = (types: readonly number[]): Promise<Parsed | SqlError> => this.parse(statement.text, types, isKept);
    const recover = (): void => void (guarded && this.channel.precede(`ROLLBACK TO ${SAVEPOINT}`));
    let types = params.map(() => 0);
    let parsed = await parse(types);
    const firstError = parsed;
    while (parsed instanceof SqlError) {
      const next = moreTypes(parsed, types, params);
      if (next === undefined) throw parsed.seState === UNDETERMINED ? parsed : firstError;
      recover();
      parsed = await parse((types = next));
    }
    const inferred = parsed.answer.parameterTypes ?? [];
    const open = types.flatMap((type, at) => (type !== 0 || inferred[at] === TEXT ? [at] : []));
    const own = types.map((type, at) => {
      const isOwn = inferred[at] === TEXT && (statement.kind === 'read' || printsAsStored(params[at]));
      return type || (isOwn ? oidOf(naturalType(params[at])) : 0);
    });
    if (own.every((type, at) => type === types[at])) return { ...parsed, open };
    const better = await parse(own);
    if (better instanceof SqlError) recover();
    else if (isKept) this.channel.writer.release('S', parsed.name);
    return { ...(better instanceof SqlError ? parsed : better), open };
  }

  /** Gives the error for a statement that the server does not accept, and throws any other. */
  private async parse(text: string, types: readonly number[], isKept: boolean): Promise<Parsed | SqlError> {
    const { channel } = this;
    const name = isKept ? `h${(++this.serial).toString(36)}` : '';
    channel.writer.parse(name, text, types.some(Boolean) ? types : []);
    channel.writer.describe('S', name);
    channel.writer.sync();
    try {
      return { name, answer: await channel.request() };
    } catch (error) {
      if (error instanceof SqlError && /^(42|22|0A)/.test(error.seState)) return error;
      throw error;
    }
  }
}

interface Parsed {
  readonly name: string;
  readonly answer: Exchange;
}

/** NULL fits any type. */
export function fits(plan: Plan, params: readonly SqlValue[]): boolean {
  for (const [at, type] of plan.open) {
    if (params[at].tag !== 'SqlNull' && naturalType(params[at]) !== type) return false;
  }
  return true;
}
