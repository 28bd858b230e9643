import { toSql } from '../../../lib/index';
import type { StatementInfo } from '../../index';
import { deliver, plainReader } from '../column-readers';
import { misuse } from '../errors';
import { BLOB_BUFFER, endsAtFullBuffer, fullBufferError, type Link } from '../link';
import type { Backend, Binding, Prepared, ProcedureCall } from '../profile';
import { openRowCursor } from '../row-cursor';
import { render, templateOf } from '../statement-text';

/** It is never sent: ODBC begins a transaction by turning auto-commit off. */
export const BEGIN = 'START TRANSACTION';

/** A procedure's result is read with the package's own buffer size. */
const PACKAGE_BUFFER = 1_048_576;

export class GenericBackend implements Backend {
  readonly serverVersion = 'unknown';
  private isManual = false;

  constructor(private readonly link: Link) {}

  prepare(statement: StatementInfo): Prepared {
    const template = templateOf(statement.pieces);
    return {
      execute: async (bindings, sink) =>
        deliver(await this.link.read(render(template, bindings), statement.kind === 'read'), sink),
      // Many drivers allow one active statement a connection.
      open: (bindings, sink, count) =>
        openRowCursor(this.link, render(template, bindings), sink, count, {
          survives: 'nothing',
          bufferSize: BLOB_BUFFER,
          readers: (columns) => columns.map(plainReader),
        }),
    };
  }

  async run({ kind, text, pieces }: StatementInfo, bindings: readonly Binding[]): Promise<number> {
    if (text === BEGIN) {
      await this.link.call((connection) => connection.beginTransaction());
      this.isManual = true;
    } else if (this.isManual && (kind === 'commit' || kind === 'rollback')) {
      await this.link.call((connection) => connection[kind]());
      this.isManual = false;
    } else {
      const request = render(templateOf(pieces), bindings);
      return Math.max((await this.link.query(request.text, request.params)).count, 0);
    }
    return 0;
  }

  async callProcedure({ schema, name, bindings, output, resultSet }: ProcedureCall): Promise<void> {
    // The package puts the name into SQL as it is.
    if (![schema ?? name, name].every((part) => /^[\p{L}_][\p{L}\p{N}_$#@]{0,127}$/u.test(part))) {
      throw misuse('on this database, callProcedure takes only a name that needs no quotes; use run with CALL');
    }
    const given = bindings.map(({ value }) => value ?? null);
    const params = given.length === 0 ? null : [...given];
    const result = await this.link.call((connection) => connection.callProcedure(null, schema, name, params));
    if (endsAtFullBuffer(result, PACKAGE_BUFFER)) throw fullBufferError(PACKAGE_BUFFER);
    for (const [at, value = null] of (params ?? []).entries()) {
      if (value !== given[at]) output(at, toSql(value));
    }
    if (result.columns.length > 0) deliver(result, resultSet());
  }
}
