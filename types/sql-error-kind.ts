/** Why a call failed, in terms that are the same on every database. */
export type SqlErrorKind =
  | 'unique'
  | 'foreignKey'
  | 'notNull'
  | 'check'
  | 'syntax'
  | 'undefinedTable'
  | 'undefinedColumn'
  | 'serialization'
  | 'deadlock'
  | 'busy'
  | 'timeout'
  | 'cancelled'
  | 'connection'
  | 'transactionAborted'
  | 'misuse'
  | 'other';
