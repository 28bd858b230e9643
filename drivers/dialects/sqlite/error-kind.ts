import type { SqlErrorKind } from '../../../types';

const KIND_OF_CODE: Readonly<Record<number, SqlErrorKind>> = { 5: 'busy', 6: 'busy', 9: 'cancelled' };

// ODBC gives only the primary result code, and puts its own name before the message. SQLite's words come before any
// name that it quotes, so the earliest match is the one that counts.
const KIND_OF_WORDS: readonly [RegExp, SqlErrorKind][] = [
  [/UNIQUE constraint failed/, 'unique'],
  [/FOREIGN KEY constraint failed/, 'foreignKey'],
  [/NOT NULL constraint failed/, 'notNull'],
  [/CHECK constraint failed/, 'check'],
  [/near ".*": syntax error|incomplete input|unrecognized token/s, 'syntax'],
  [/no such (table|view)\b(?! column)/, 'undefinedTable'],
  [/no such column|has no column named/, 'undefinedColumn'],
];

export function errorKind(error: { seNativeError: number; seErrorMsg: string }): SqlErrorKind | undefined {
  const matches = KIND_OF_WORDS.map(([words, kind]) => ({ at: error.seErrorMsg.search(words), kind }));
  const [earliest] = matches.filter(({ at }) => at !== -1).sort((a, b) => a.at - b.at);
  return KIND_OF_CODE[error.seNativeError] ?? earliest?.kind;
}
