import { mysqlDialect, type RowSink, type SessionCursor, type StatementInfo } from '../../index';
import { readRows } from '../column-readers';
import { BLOB_BUFFER, type Link, TEXT_BUFFER } from '../link';
import type { OdbcColumn, OdbcResult } from '../odbc-package';
import type { Binding, Prepared } from '../profile';
import { openRowCursor } from '../row-cursor';
import { render, StatementText, type Template } from '../statement-text';
import type { DriverGuard } from './driver-guard';
import { repeatableIn } from './repeatable';
import { checkAllRead, rowsSent } from './result-count';
import { asWritten, fits, isFaultOfText, mayHaveBlobs, planResult, type ResultPlan } from './result-plan';
import { ResultReader } from './result-reader';
import { tailOf } from './select-list';

/** A result of up to this many rows is read at once, since the package's cursor is safe only at one row a fetch. */
const SMALL_RESULT = 20_000;
/** These tell of the statement before, so nothing may be sent ahead of them. */
const LOOKS_BACK = /\b(?:ROW_COUNT|FOUND_ROWS|warning_count|error_count)\b/i;

const bufferFor = (plan: ResultPlan): number => (mayHaveBlobs(plan) ? BLOB_BUFFER : TEXT_BUFFER);

export class MysqlStatement implements Prepared {
  private readonly text: StatementText;
  private readonly isPlannable: boolean;
  private plan: ResultPlan | undefined;
  private isRepeatable: boolean | undefined;
  private reader: ResultReader | undefined;

  constructor(
    private readonly link: Link,
    private readonly statement: StatementInfo,
    private readonly guard: DriverGuard,
  ) {
    const text = (this.text = new StatementText(statement.pieces, mysqlDialect.lexis));
    const isQuery = statement.kind === 'read' && ['SELECT', 'VALUES', '('].includes(text.keyword(text.main));
    this.isPlannable = isQuery ? !LOOKS_BACK.test(statement.text) : statement.kind === 'write' && text.has('RETURNING');
  }

  async execute(bindings: readonly Binding[], sink: RowSink): Promise<number> {
    const sent = this.statement.kind === 'other' && sink.wantsEveryResult ? await rowsSent(this.link) : undefined;
    const [plan, result] = await this.run(bindings, '');
    if (result.columns.length === 0) return Math.max(result.count, 0);
    if (sent !== undefined) await checkAllRead(this.link, sent, result.length);
    await this.deliver(plan, result, bindings, sink);
    return result.length;
  }

  async open(bindings: readonly Binding[], sink: RowSink, count: number): Promise<SessionCursor | null> {
    const { link, text } = this;
    if (!this.isPlannable || text.has('LIMIT')) return this.execute(bindings, sink).then(() => null);
    // A query that may be run twice is first tried with a limit. Any other is planned afresh.
    const mayTry = (this.isRepeatable ??= tailOf(text) === text.end && (await repeatableIn(link, text))([0, text.end]));
    const [plan, result] = mayTry
      ? await this.run(bindings, ` LIMIT ${SMALL_RESULT + 1}`)
      : [await this.planFor(bindings)];
    if (result !== undefined && result.length <= SMALL_RESULT) {
      await this.deliver(plan, result, bindings, sink);
      return null;
    }
    let reader: ResultReader;
    return openRowCursor(link, this.guard.guarded(render(plan.template, bindings)), sink, count, {
      // The driver has the whole result by now, in its own compact form.
      survives: 'statements',
      bufferSize: bufferFor(plan),
      readers: (columns) => (reader = new ResultReader(plan, columns)).readers,
      inspect: async (rows) => (reader.hasNegative(rows) ? reader.learnSigns(link, bindings) : undefined),
    });
  }

  private async planFor(bindings: readonly Binding[]): Promise<ResultPlan> {
    await this.guard.parse();
    const describe = async (query: Template): Promise<readonly OdbcColumn[]> => {
      const { text, params } = this.guard.guarded(render(query, bindings));
      return (await this.link.query(text, params)).columns;
    };
    const plan = this.isPlannable ? await planResult(this.link, this.text, describe) : asWritten(this.text);
    // A statement that could not be described may be described next time.
    const isLasting = !plan.isSingleUse && (plan.columns.length > 0 || !this.isPlannable);
    this.plan = isLasting ? plan : undefined;
    return plan;
  }

  /** A kept plan goes out of date when another connection changes a table, or a parameter changes its type. */
  private async run(bindings: readonly Binding[], limit: string): Promise<[ResultPlan, OdbcResult]> {
    const attempt = async (plan: ResultPlan): Promise<[ResultPlan, OdbcResult]> => {
      const request = render(limit === '' ? plan.template : [...plan.template, limit], bindings);
      return [plan, await this.guard.send(request, bufferFor(plan))];
    };
    const kept = this.plan;
    const plan = kept ?? (await this.planFor(bindings));
    let outcome: [ResultPlan, OdbcResult];
    try {
      outcome = await attempt(plan);
    } catch (error) {
      if (plan.companions.length === 0 || !isFaultOfText(error)) throw error;
      this.plan = undefined;
      return kept === undefined ? attempt({ ...plan, ...asWritten(this.text) }) : this.run(bindings, limit);
    }
    if (fits(plan, outcome[1].columns)) return outcome;
    this.plan = undefined;
    return kept !== undefined && this.statement.kind === 'read' ? this.run(bindings, limit) : outcome;
  }

  private async deliver(
    plan: ResultPlan,
    result: OdbcResult,
    bindings: readonly Binding[],
    sink: RowSink,
  ): Promise<void> {
    if (!this.reader?.suits(plan, result.columns)) this.reader = new ResultReader(plan, result.columns);
    if (this.reader.hasNegative(result)) await this.reader.learnSigns(this.link, bindings);
    sink.columns(this.reader.readers);
    readRows(result, this.reader.readers, sink);
  }
}
