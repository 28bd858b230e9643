import type { StatementInfo } from '../../index';
import { sourcesOf } from '../errors';
import type { Link } from '../link';
import type { Backend, Binding, Prepared, ProcedureCall } from '../profile';
import { render, templateOf } from '../statement-text';
import { callProcedure } from './call-procedure';
import { DriverGuard } from './driver-guard';
import { MysqlStatement } from './statement';

export class MysqlBackend implements Backend {
  private constructor(
    private readonly link: Link,
    private readonly connectionId: string,
    readonly serverVersion: string,
    readonly driverVersion: string | undefined,
    private readonly isMariaDbDriver: boolean,
  ) {}

  static async start(link: Link): Promise<MysqlBackend> {
    // The driver gives its version only at the start of a diagnostic.
    const sources = await link.query('DO hdbc_driver_version').then(() => [], sourcesOf);
    const driverVersion = /\d+(?:\.\d+)+/.exec(sources.join())?.[0];
    const [[id, version]] = await link.query('SELECT CONCAT(CONNECTION_ID()), VERSION()');
    return new MysqlBackend(
      link,
      id as string,
      (version as string).split('-')[0],
      driverVersion,
      sources[0]?.startsWith('ma-'),
    );
  }

  prepare(statement: StatementInfo): Prepared {
    return new MysqlStatement(this.link, statement, new DriverGuard(this.link, statement, this.isMariaDbDriver));
  }

  async run(statement: StatementInfo, bindings: readonly Binding[]): Promise<number> {
    const guard = new DriverGuard(this.link, statement, this.isMariaDbDriver);
    await guard.parse();
    return Math.max((await guard.send(render(templateOf(statement.pieces), bindings))).count, 0);
  }

  callProcedure(call: ProcedureCall): Promise<void> {
    return callProcedure(this.link, this, call);
  }

  /** The package's own cancel would open its connection on the main thread. */
  cancel(): Promise<void> {
    return this.link.aside(`KILL QUERY ${this.connectionId}`);
  }
}
