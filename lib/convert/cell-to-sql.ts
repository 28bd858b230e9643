import type { Cell, SqlTag, SqlValue } from '../../types';
import { isSqlValue, plainBytes, SqlByteString, SqlNull, uncheckedValue } from '../values';

/** The SqlValue that a cell of a result stands for, in a column with the given tag or none. */
export function cellToSql(cell: Cell, tag: SqlTag | undefined): SqlValue {
  if (typeof cell === 'object') {
    if (cell === null) return SqlNull;
    if (isSqlValue(cell)) return cell;
    return tag === undefined ? SqlByteString(cell) : uncheckedValue('SqlByteString', plainBytes(cell));
  }
  if (tag !== undefined) return uncheckedValue(tag, cell) as SqlValue;
  if (typeof cell === 'string') return uncheckedValue('SqlString', cell);
  if (typeof cell === 'bigint') return uncheckedValue('SqlInt64', cell);
  return typeof cell === 'number' ? uncheckedValue('SqlDouble', cell) : uncheckedValue('SqlBool', cell);
}
