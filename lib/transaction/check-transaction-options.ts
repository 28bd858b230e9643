import type { TransactionOptions } from '../../types';
import { countOption, misuse } from '../connection';
import { ISOLATION_SQL } from '../sql';

const NONE: TransactionOptions = {};

export function checkTransactionOptions(options: TransactionOptions | undefined): TransactionOptions {
  if (options === undefined) return NONE;
  const { isolation, readOnly, retries, ...rest } = options;
  // A misspelt option would silently give a weaker transaction than was asked for.
  const [unknown] = Object.keys(rest) as (string | undefined)[];
  if (unknown !== undefined)
    throw misuse(`withTransaction has no option "${unknown}"; it takes isolation, readOnly and retries`);
  if (isolation !== undefined && !Object.hasOwn(ISOLATION_SQL, isolation)) {
    throw misuse(`isolation must be one of ${Object.keys(ISOLATION_SQL).join(', ')}`);
  }
  return { isolation, readOnly: Boolean(readOnly), retries: countOption('retries', retries, 0, 0) };
}
