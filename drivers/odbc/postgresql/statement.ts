import { SqlError, type SqlValue } from '../../../lib/index';
import { type Awaitable, postgresqlDialect, type RowSink, type SessionCursor, type StatementInfo } from '../../index';
import { deliver } from '../column-readers';
import type { Link } from '../link';
import type { Binding, Prepared } from '../profile';
import { selfClosingCursor } from '../self-closing-cursor';
import { render, StatementText, type Template, templateOf } from '../statement-text';
import { collecting, runBlock } from './block';
import { directReader } from './direct-reader';
import { hidden, literal } from './literal';
import { isHeader, packed, type PackedColumns, unpack } from './packed-rows';
import type { ServerNames } from './server-names';
import { columnsOf, type SessionTypes } from './session-types';
import { StatementPlans } from './statement-plans';

const PREPARABLE = ['SELECT', 'VALUES', 'TABLE', '(', 'INSERT', 'UPDATE', 'DELETE', 'MERGE'];

/** A syntax error quotes the token at fault, which here may be a parameter's value. */
function withoutLiterals(error: unknown): never {
  if (!(error instanceof SqlError) || error.kind !== 'syntax') throw error;
  const { seState, seNativeError, seErrorMsg } = error;
  throw new SqlError({ seState, seNativeError, seErrorMsg: seErrorMsg.replace(/E'[^']*'/, '?') });
}

/** A query or a write runs as a prepared statement of the server, and anything else with its values written in. */
export class PostgresqlStatement implements Prepared {
  private readonly text: StatementText;
  private readonly packing: Template | undefined;
  private readonly plans: StatementPlans | undefined;
  private known: { header: string; columns: PackedColumns } | undefined;

  constructor(
    private readonly link: Link,
    private readonly types: SessionTypes,
    private readonly names: ServerNames,
    private readonly statement: StatementInfo,
  ) {
    this.text = new StatementText(statement.pieces, postgresqlDialect.lexis);
    this.packing = packed(this.text);
    const numbered = statement.pieces.slice(1).map((_, at) => ({ sql: `$${at + 1}` }));
    const preparation = (signature: string): string =>
      this.sendable(`PREPARE ${signature} AS ${render(this.packing ?? templateOf(statement.pieces), numbered).text}`);
    const isPreparable = statement.kind !== 'other' && PREPARABLE.includes(this.text.keyword(this.text.main));
    this.plans = isPreparable ? new StatementPlans(link, types, names, statement, preparation) : undefined;
  }

  bind(params: readonly SqlValue[], inTransaction: boolean): Awaitable<Binding[]> | undefined {
    return this.plans?.bind(params, inTransaction);
  }

  async execute(bindings: readonly Binding[], sink: RowSink): Promise<number> {
    if (this.plans === undefined) return this.executeDirectly(bindings, sink).catch(withoutLiterals);
    const name = await this.plans.nameFor(bindings);
    const values = bindings.length === 0 ? '' : `(${bindings.map(({ sql }) => sql).join()})`;
    const result = await this.link.query(`EXECUTE ${name}${values}`).catch((error: unknown) => {
      // The types of its parameters may be out of date.
      this.release();
      throw error;
    });
    if (this.packing === undefined) return result.count;
    const records = result.map(([text]) => text as string);
    // In a parallel plan the header need not come first.
    const [header] = records.splice(records.findIndex(isHeader), 1);
    const columns = header === this.known?.header ? this.known.columns : await this.learn(header);
    sink.columns(columns);
    unpack(records, columns, sink);
    return records.length;
  }

  async open(
    bindings: readonly Binding[],
    sink: RowSink,
    count: number,
    inTransaction: boolean,
  ): Promise<SessionCursor | null> {
    // Outside a transaction a cursor must be held, which one that locks rows cannot be.
    if (this.packing === undefined || this.plans === undefined || (!inTransaction && this.text.has('FOR'))) {
      await this.execute(bindings, sink);
      return null;
    }
    const name = this.names.forCursor();
    const query = render(this.packing, this.asConstants(bindings)).text;
    await this.link.query(
      this.sendable(`DECLARE ${name} NO SCROLL CURSOR ${inTransaction ? '' : 'WITH HOLD '}FOR ${query}`),
    );
    let columns: PackedColumns | undefined;
    let read = 0;
    const fetch = async (wanted: number, target: RowSink): Promise<boolean> => {
      const asked = columns === undefined ? wanted + 1 : wanted;
      const records = (await this.link.query(`FETCH ${asked} FROM ${name}`)).map(([text]) => text as string);
      if (columns === undefined) target.columns((columns = await this.learn(records.shift()!)));
      unpack(records, columns, target, read);
      read += records.length;
      return records.length === wanted;
    };
    const cursor = selfClosingCursor('statements', fetch, () => this.link.query(`CLOSE ${name}`));
    return (await cursor.fetch(count, sink)) ? cursor : null;
  }

  release(): void {
    this.plans?.release();
  }

  /** DECLARE takes no prepared statement. A cast would name its column, where a bare parameter leaves it unnamed. */
  private asConstants(bindings: readonly Binding[]): Binding[] {
    const { text } = this;
    const list =
      text.keyword(text.main) === 'SELECT' ? text.items([text.main + 1, text.find(['FROM'], text.main)]) : [];
    const bare = new Set(list.flatMap(([from, to]) => (to - from === 1 ? text.slice(from, to) : [])));
    return bindings.map(({ sql, type }, at) => ({ sql: `(${sql}::${type})${bare.has(at) ? ' AS "?column?"' : ''}` }));
  }

  private async learn(header: string): Promise<PackedColumns> {
    if (header !== this.known?.header) this.known = { header, columns: await columnsOf(header, this.types) };
    return this.known.columns;
  }

  private async executeDirectly(bindings: readonly Binding[], sink: RowSink): Promise<number> {
    const { verb, pieces } = this.statement;
    const { text } = render(templateOf(pieces), bindings);
    // The driver takes the operator `?` for a placeholder, and only a block can hide it and still give rows.
    if (verb === 'FETCH' || (verb === 'EXPLAIN' && this.text.hasQuestionOperator)) {
      await runBlock(this.link, this.types, { steps: [collecting(`EXECUTE ${literal(text)}`)] }, () => sink);
      return 0;
    }
    const result = await this.link.read({ text: this.sendable(text) }, false);
    await this.names.observe(verb);
    return deliver(result, sink, directReader);
  }

  private sendable(statement: string): string {
    return this.text.hasQuestionOperator ? hidden(statement) : statement;
  }
}
