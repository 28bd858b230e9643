import { postgresqlDialect, type RowSink, type SessionCursor, type StatementInfo } from '../../index';
import { deliver } from '../column-readers';
import { ignore } from '../errors';
import type { Link } from '../link';
import type { Binding, Prepared } from '../profile';
import { render, StatementText, type Template, templateOf } from '../statement-text';
import { collecting, runBlock } from './block';
import { directReader } from './direct-reader';
import { hidden, literal } from './literal';
import { isHeader, packed, type PackedColumns, unpack } from './packed-rows';
import type { ServerNames } from './server-names';
import type { TypeNames } from './type-names';

const PREPARABLE = ['SELECT', 'VALUES', 'TABLE', '(', 'INSERT', 'UPDATE', 'DELETE', 'MERGE'];

/** A query or a write runs as a prepared statement of the server, and anything else with its values written in. */
export class PostgresqlStatement implements Prepared {
  private readonly text: StatementText;
  private readonly packing: Template | undefined;
  private readonly template: Template;
  private readonly isPreparable: boolean;
  private name: string | undefined;
  private known: { header: string; columns: PackedColumns } | undefined;

  constructor(
    private readonly link: Link,
    private readonly types: TypeNames,
    private readonly names: ServerNames,
    private readonly statement: StatementInfo,
  ) {
    this.text = new StatementText(statement.pieces, postgresqlDialect.lexis);
    this.packing = packed(this.text);
    this.template = this.packing ?? templateOf(statement.pieces);
    this.isPreparable = statement.kind !== 'other' && PREPARABLE.includes(this.text.keyword(this.text.main));
  }

  async execute(bindings: readonly Binding[], sink: RowSink): Promise<number> {
    if (!this.isPreparable) return this.executeDirectly(bindings, sink);
    if (this.name === undefined || !this.names.isLive(this.name)) this.name = await this.prepare(bindings.length);
    const values = bindings.length === 0 ? '' : `(${bindings.map(({ sql }) => sql).join()})`;
    const result = await this.link.query(`EXECUTE ${this.name}${values}`).catch((error: unknown) => {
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
    if (this.packing === undefined || (!inTransaction && this.text.has('FOR'))) {
      await this.execute(bindings, sink);
      return null;
    }
    const name = this.names.forCursor();
    const query = render(this.packing, bindings).text;
    await this.link.query(
      this.sendable(`DECLARE ${name} NO SCROLL CURSOR ${inTransaction ? '' : 'WITH HOLD '}FOR ${query}`),
    );
    const close = (): Promise<void> => this.link.query(`CLOSE ${name}`).then(ignore, ignore);
    let columns: PackedColumns | undefined;
    let read = 0;
    const fetch = async (wanted: number, target: RowSink): Promise<boolean> => {
      let more = false;
      try {
        const asked = columns === undefined ? wanted + 1 : wanted;
        const records = (await this.link.query(`FETCH ${asked} FROM ${name}`)).map(([text]) => text as string);
        if (columns === undefined) target.columns((columns = await this.learn(records.shift()!)));
        unpack(records, columns, target, read);
        read += records.length;
        return (more = records.length === wanted);
      } finally {
        if (!more) await close();
      }
    };
    return (await fetch(count, sink)) ? { survives: 'statements', fetch, close } : null;
  }

  release(): void {
    if (this.name !== undefined) this.names.retire(this.name);
    this.name = undefined;
  }

  private async prepare(parameters: number): Promise<string> {
    const numbered = Array.from({ length: parameters }, (_, at) => ({ sql: `$${at + 1}` }));
    return this.names.prepare((name) => this.sendable(`PREPARE ${name} AS ${render(this.template, numbered).text}`));
  }

  private async learn(header: string): Promise<PackedColumns> {
    if (header !== this.known?.header) this.known = { header, columns: await this.types.columnsOf(header) };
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
    this.names.observe(verb);
    return deliver(await this.link.read({ text: this.sendable(text) }, false), sink, directReader);
  }

  private sendable(statement: string): string {
    return this.text.hasQuestionOperator ? hidden(statement) : statement;
  }
}
