import type { StatementInfo } from '../../index';
import { sourcesOf } from '../errors';
import type { Link } from '../link';
import type { Backend, Binding, Prepared, ProcedureCall } from '../profile';
import { render, templateOf } from '../statement-text';
import { callProcedure } from './call-procedure';
import { checkSyntax, raiseHiddenError } from './guards';
import { MysqlStatement } from './statement';

export class MysqlBackend implements Backend {
  private constructor(
    private readonly link: Link,
    private readonly connectionId: string,
    readonly serverVersion: string,
    readonly driverVersion: string | undefined,
  ) {}

  static async start(link: Link): Promise<MysqlBackend> {
    // The driver gives its version only at the start of a diagnostic.
    const sources = await link.query('DO hdbc_driver_version').then(() => [], sourcesOf);
    const driverVersion = /\d+(?:\.\d+)+/.exec(sources.join())?.[0];
    const [[id, version]] = await link.query('SELECT CONCAT(CONNECTION_ID()), VERSION()');
    return new MysqlBackend(link, id as string, (version as string).split('-')[0], driverVersion);
  }

  prepare(statement: StatementInfo): Prepared {
    return new MysqlStatement(this.link, statement);
  }

  async run(statement: StatementInfo, bindings: readonly Binding[]): Promise<number> {
    await checkSyntax(this.link, statement);
    const { text, params } = render(templateOf(statement.pieces), bindings);
    const result = await this.link.query(text, params);
    if (statement.kind === 'other' && result.columns.length > 0) await raiseHiddenError(this.link);
    return Math.max(result.count, 0);
  }

  callProcedure(call: ProcedureCall): Promise<void> {
    return callProcedure(this.link, call);
  }

  /** The package's own cancel would open its connection on the main thread. */
  cancel(): Promise<void> {
    return this.link.aside(`KILL QUERY ${this.connectionId}`);
  }
}
