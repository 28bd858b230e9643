import { type RowSink, type SessionCursor, sqliteDialect, type StatementInfo } from '../../index';
import { type ColumnReader, deliver, wholeText } from '../column-readers';
import { hasCode } from '../errors';
import type { Link } from '../link';
import type { OdbcColumn } from '../odbc-package';
import type { Binding, Prepared } from '../profile';
import { render, StatementText, type Template, unquote } from '../statement-text';
import { forDriver } from './driver-text';
import { unpack } from './packed-rows';
import { planQuery, planReturning, type ResultPlan } from './result-plan';
import { spool } from './spooled-cursor';

/** A result of up to this many rows is read at once, not spooled. */
const SMALL_RESULT = 1000;
const [ERROR, READ_ONLY] = [1, 8];

/** For PRAGMA and EXPLAIN, which cannot be packed. Their columns hold only text and integers. */
function untypedReader(column: OdbcColumn): ColumnReader {
  return {
    name: column.name,
    read(value) {
      const text = wholeText(String(value), column, 'TEXT');
      return /^(?:0|-?[1-9]\d{0,17})$/.test(text) ? BigInt(text) : text;
    },
  };
}

/** `PRAGMA name(argument)` as a query of its table-valued function, if it has that form. */
function pragmaQuery(text: StatementText): StatementText | undefined {
  if (text.keyword(0) !== 'PRAGMA' || text.end !== 5 || text.keyword(2) !== '(') return undefined;
  const argument = unquote(text.tokens[3]).replaceAll("'", "''");
  const table = sqliteDialect.quoteId(`pragma_${unquote(text.tokens[1])}`);
  return new StatementText([`SELECT * FROM ${table}('${argument}')`], sqliteDialect.lexis);
}

export class SqliteStatement implements Prepared {
  private readonly text: StatementText;
  private readonly template: Template;
  private readonly isQuery: boolean;
  private readonly hasRows: boolean;
  private readonly hasStar: boolean;
  private known: ResultPlan | undefined;

  constructor(
    private readonly link: Link,
    private readonly hasMath: boolean,
    private readonly statement: StatementInfo,
  ) {
    this.text = new StatementText(forDriver(statement.pieces), sqliteDialect.lexis);
    this.template = this.text.slice();
    this.isQuery = ['SELECT', 'VALUES'].includes(this.text.keyword(this.text.main));
    this.hasRows =
      this.isQuery || (statement.kind === 'write' && statement.verb !== 'EXPLAIN' && this.text.has('RETURNING'));
    this.hasStar = this.text.hasStar;
  }

  async execute(bindings: readonly Binding[], sink: RowSink): Promise<number> {
    const plan = this.hasRows ? (this.known ?? (await this.plan())) : await this.planPragma();
    const { text, params } = render(plan?.template ?? this.template, bindings);
    const result = await this.link.query(text, params);
    if (plan !== undefined) {
      sink.columns(plan.columns);
      unpack(result, sink);
      return result.length;
    }
    if (result.columns.length > 0) deliver(result, sink, untypedReader);
    if (this.statement.kind !== 'write' || this.statement.verb === 'EXPLAIN') return 0;
    // The driver takes whatever starts with WITH for a query, and then counts no changes.
    return this.statement.verb === 'WITH' ? Number((await this.link.query('SELECT changes()'))[0][0]) : result.count;
  }

  async open(bindings: readonly Binding[], sink: RowSink, count: number): Promise<SessionCursor | null> {
    if (!this.isQuery) return this.execute(bindings, sink).then(() => null);
    const plan = this.known ?? (await this.plan());
    const request = render(plan.template, bindings);
    let rows = await this.link.query(`${request.text} LIMIT ${SMALL_RESULT + 1}`, request.params);
    let cursor: SessionCursor | undefined;
    try {
      if (rows.length > SMALL_RESULT) cursor = await spool(this.link, request);
    } catch (error) {
      // A read-only transaction cannot make even a temporary table.
      if (!hasCode(error, READ_ONLY)) throw error;
      rows = await this.link.query(request.text, request.params);
    }
    sink.columns(plan.columns);
    if (cursor === undefined) unpack(rows, sink);
    return cursor !== undefined && (await cursor.fetch(count, sink)) ? cursor : null;
  }

  /** Another connection may change what a star stands for, so such a plan is not kept. */
  private async plan(): Promise<ResultPlan> {
    const plan = await (this.isQuery ? planQuery : planReturning)(this.link, this.text, this.hasMath);
    if (!this.hasStar) this.known = plan;
    return plan;
  }

  private async planPragma(): Promise<ResultPlan | undefined> {
    const query = pragmaQuery(this.text);
    try {
      return query && (await planQuery(this.link, query, this.hasMath));
    } catch (error) {
      // A pragma with side effects has no such function.
      if (hasCode(error, ERROR)) return undefined;
      throw error;
    }
  }
}
