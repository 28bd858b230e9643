import { ConvertError, type SqlValue } from '../../../lib/index';
import { ansiDialect, type Primitive, type TransactionMode } from '../../index';
import { sourcesOf } from '../errors';
import type { Binding, Profile } from '../profile';
import { BEGIN, GenericBackend } from './backend';

function begin(mode: TransactionMode): string[] {
  const modes = ansiDialect.transactions.begin(mode, true)[0].slice(BEGIN.length);
  return modes === '' ? [BEGIN] : [BEGIN, `SET TRANSACTION${modes}`];
}

function bind(value: Primitive, { tag }: SqlValue): Binding {
  if (typeof value === 'string' && value.includes('\0')) {
    throw new ConvertError('the odbc package cuts text at a NUL character; bind it as bytes');
  }
  if (Object.is(value, -0)) throw new ConvertError('the odbc package binds -0 as 0; add 0 to the number');
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value) {
    throw new ConvertError(`the odbc package would wrap this ${tag} around at 64 bits; bind it as a SqlDecimal`);
  }
  return { sql: '?', value };
}

/** Any other database: standard SQL, ODBC's own calls, and a refusal wherever the package may have changed a value. */
export const genericProfile: Profile = {
  dialect: { ...ansiDialect, transactions: { begin } },
  waitsInThread: true,
  // The package has no SQLGetInfo, but by ODBC's rules a diagnostic names the database that it came from.
  identify: (link) =>
    link.query('SELECT FROM WHERE').then(
      () => 'unknown',
      (error) => sourcesOf(error).at(-1) ?? 'unknown',
    ),
  tune: (connectionString) => connectionString,
  bind,
  start: async (link) => new GenericBackend(link),
};
