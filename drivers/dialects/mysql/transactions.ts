import { fromSql, t } from '../../../lib/convert';
import { ISOLATION_SQL } from '../../../lib/sql';
import type { TransactionDialect } from '../../../types';

const COMMITTING = [
  String.raw`(?:CREATE|DROP)\b(?!\s+(?:OR\s+REPLACE\s+)?TEMPORARY\b|\s+PREPARE\b)`,
  String.raw`(?:ALTER|RENAME|TRUNCATE|GRANT|REVOKE|LOCK|CHECK|OPTIMIZE|REPAIR|FLUSH|RESET|INSTALL|UNINSTALL)\b`,
  String.raw`(?:CACHE|LOAD)\s+INDEX\b`,
  String.raw`ANALYZE\s+(?:\w+\s+)?TABLES?\b`,
  String.raw`SET\s+PASSWORD\b`,
];

// A statement may stand in an executable comment, as in a dump, or behind settings of its own.
const PREFIX = String.raw`(?:/\*M?!\d*\s*)?(?:SET\s+STATEMENT\s[^]*?\sFOR\s+)?`;

export const transactions: TransactionDialect = {
  begin({ isolation, readOnly }) {
    const start = readOnly ? 'START TRANSACTION READ ONLY' : 'START TRANSACTION';
    return isolation === undefined ? [start] : [`SET TRANSACTION ISOLATION LEVEL ${ISOLATION_SQL[isolation]}`, start];
  },
  // A deadlock rolls everything back, and so may a lock wait or a full disk. Only MariaDB has the variable.
  async isOpen(query) {
    const [[open]] = await query('SELECT @@in_transaction');
    return fromSql(open, t.boolean);
  },
  commitsImplicitly: new RegExp(`^${PREFIX}(?:${COMMITTING.join('|')})`, 'i'),
};
