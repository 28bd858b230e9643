import { ConvertError, type SqlValue } from '../../../lib/index';
import { type Awaitable, encodeParams, type StatementInfo } from '../../index';
import type { Link } from '../link';
import type { Binding } from '../profile';
import { literal } from './literal';
import type { ServerNames } from './server-names';
import type { SessionTypes } from './session-types';

const MAX_PLANS = 8;
const SAVEPOINT = 'hdbc_parse';

const typesOf = (name: string): string => `SELECT type::oid::int4, pg_catalog.format_type(type, -1)
  FROM pg_catalog.pg_prepared_statements, unnest(parameter_types) WITH ORDINALITY p(type, place)
  WHERE name = '${name}' ORDER BY place`;

interface Parsed {
  readonly name: string;
  readonly parameterTypes: readonly number[];
  /** The same types, as SQL spells them. */
  readonly types: readonly string[];
}

interface Plan {
  name: string;
  readonly types: readonly string[];
  fits(params: readonly SqlValue[]): boolean;
  bind(params: readonly SqlValue[]): Binding[];
}

/** The prepared statements of the server behind one statement: one for each choice of parameter types. */
export class StatementPlans {
  private plans: Plan[] = [];

  constructor(
    private readonly link: Link,
    private readonly types: SessionTypes,
    private readonly names: ServerNames,
    private readonly statement: StatementInfo,
    /** Makes the PREPARE, given what follows that word up to AS. */
    private readonly preparation: (signature: string) => string,
  ) {}

  bind(params: readonly SqlValue[], inTransaction: boolean): Awaitable<Binding[]> {
    try {
      const bindings = this.plans.find((plan) => plan.fits(params))?.bind(params);
      if (bindings !== undefined) return bindings;
    } catch (error) {
      // The refusal may be for a column type that has changed since.
      if (!(error instanceof ConvertError)) throw error;
      this.release();
    }
    return this.plan(params, inTransaction && params.length > 0).then((plan) => plan.bind(params));
  }

  /** The name of a prepared statement that takes what `bind` gave. */
  nameFor(bindings: readonly Binding[]): Awaitable<string> {
    const plan = this.plans.find(({ types }) => bindings.every(({ type }, at) => type === types[at]));
    if (plan !== undefined && this.names.isLive(plan.name)) return plan.name;
    return this.prepare(bindings.map(({ type }) => type!)).then((name) => {
      if (plan === undefined) this.names.retire(name);
      else plan.name = name;
      return name;
    });
  }

  release(): void {
    for (const { name } of this.plans.splice(0)) this.names.retire(name);
  }

  private prepare(types: readonly string[]): Promise<string> {
    return this.names.prepare((name) => this.preparation(types.length === 0 ? name : `${name} (${types.join()})`));
  }

  private async plan(params: readonly SqlValue[], isGuarded: boolean): Promise<Plan> {
    const { link } = this;
    if (isGuarded) await link.query(`SAVEPOINT ${SAVEPOINT}`);
    const [{ name, types }, { encoders, fits }] = await this.types.choose<Parsed>(this.statement, params, {
      parse: async (oids) => {
        const prepared = await this.prepare(oids.map((oid) => this.types.nameOf(oid)));
        const rows = oids.length === 0 ? [] : await link.query(typesOf(prepared));
        return {
          name: prepared,
          parameterTypes: rows.map(([oid]) => oid as number),
          types: rows.map(([, type]) => type as string),
        };
      },
      recover: async () => void (isGuarded && (await link.query(`ROLLBACK TO SAVEPOINT ${SAVEPOINT}`))),
      discard: (parsed) => this.names.retire(parsed.name),
    });
    if (isGuarded) await link.query(`RELEASE SAVEPOINT ${SAVEPOINT}`);
    const bind = (values: readonly SqlValue[]): Binding[] =>
      encodeParams(values, (value, at) => ({ sql: literal(encoders[at](value)), type: types[at] }));
    const plan = { name, types, fits, bind };
    if (this.plans.push(plan) > MAX_PLANS) this.names.retire(this.plans.shift()!.name);
    return plan;
  }
}
