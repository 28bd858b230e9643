import { type RowSink, type SessionCursor, sqliteDialect, type StatementInfo } from '../../index';
import { type ColumnReader, deliver, wholeText } from '../column-readers';
import { hasCode } from '../errors';
import type { Link } from '../link';
import type { OdbcColumn, OdbcResult } from '../odbc-package';
import type { Binding, Prepared } from '../profile';
import { render, StatementText, type Template, unquote } from '../statement-text';
import { forDriver } from './driver-text';
import { unpack } from './packed-rows';
import { planQuery, planReturning, type ResultPlan } from './result-plan';
import { spool } from './spooled-cursor';

/** A result of up to this many rows is read at once, not spooled. */
const SMALL_RESULT = 1000;
const [ERROR, READ_ONLY, MISMATCH] = [1, 8, 20];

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
    const packed = this.hasRows ? await this.readPacked(bindings) : await this.readPragma();
    if (packed !== undefined) {
      const [{ columns }, rows] = packed;
      sink.columns(columns);
      unpack(rows, columns, sink);
      return rows.length;
    }
    const { text, params } = render(this.template, bindings);
    const result = await this.link.query(text, params);
    if (result.columns.length > 0) deliver(result, sink, untypedReader);
    if (this.statement.kind !== 'write' || this.statement.verb === 'EXPLAIN') return 0;
    // The driver takes whatever starts with WITH for a query, and then counts no changes.
    return this.statement.verb === 'WITH' ? Number((await this.link.query('SELECT changes()'))[0][0]) : result.count;
  }

  async open(bindings: readonly Binding[], sink: RowSink, count: number): Promise<SessionCursor | null> {
    if (!this.isQuery) return this.execute(bindings, sink).then(() => null);
    const [plan, first] = await this.readPacked(bindings, ` LIMIT ${SMALL_RESULT + 1}`);
    const request = render(plan.template, bindings);
    let rows = first;
    let cursor: SessionCursor | undefined;
    try {
      if (rows.length > SMALL_RESULT) cursor = await spool(this.link, request, plan.columns);
    } catch (error) {
      // A read-only transaction cannot make even a temporary table.
      if (!hasCode(error, READ_ONLY)) throw error;
      rows = await this.link.query(request.text, request.params);
    }
    sink.columns(plan.columns);
    if (cursor === undefined) unpack(rows, plan.columns, sink);
    return cursor !== undefined && (await cursor.fetch(count, sink)) ? cursor : null;
  }

  private async readPacked(bindings: readonly Binding[], limit = ''): Promise<[ResultPlan, OdbcResult]> {
    const kept = this.known;
    const plan = kept ?? (await (this.isQuery ? planQuery : planReturning)(this.link, this.text, this.hasMath));
    // Only a query can check for itself that its plan is up to date.
    this.known = this.isQuery || !this.hasStar ? plan : undefined;
    const { text, params } = render(plan.template, bindings);
    try {
      return [plan, await this.link.query(text + limit, params)];
    } catch (error) {
      const mayBeOutdated = hasCode(error, MISMATCH) || hasCode(error, ERROR);
      if (kept === undefined || !this.hasStar || !mayBeOutdated) throw error;
      this.known = undefined;
      return this.readPacked(bindings, limit);
    }
  }

  private async readPragma(): Promise<[ResultPlan, OdbcResult] | undefined> {
    const query = pragmaQuery(this.text);
    if (query === undefined) return undefined;
    try {
      const plan = await planQuery(this.link, query, this.hasMath);
      return [plan, await this.link.query(render(plan.template, []).text)];
    } catch (error) {
      // A pragma with side effects has no such function.
      if (hasCode(error, ERROR)) return undefined;
      throw error;
    }
  }
}
