import type { Cell, SqlTag, SqlValue } from '../../types';
import { isSqlValue, plainBytes, SqlBool, SqlByteString, SqlNull, uncheckedValue } from '../values';

/** A database without booleans gives these for them, and a large result costs mostly what it allocates. */
const [ZERO, ONE] = [0n, 1n].map((value) => uncheckedValue('SqlInt64', value));

/** The SqlValue that a cell of a result stands for, in a column with the given tag or none. */
export function cellToSql(cell: Cell, tag: SqlTag | undefined): SqlValue {
  if (typeof cell === 'object') {
    if (cell === null) return SqlNull;
    if (isSqlValue(cell)) return cell;
    return tag === undefined ? SqlByteString(cell) : uncheckedValue('SqlByteString', plainBytes(cell));
  }
  if (typeof cell === 'boolean') return SqlBool(cell);
  if (tag !== undefined) return uncheckedValue(tag, cell) as SqlValue;
  if (typeof cell === 'string') return uncheckedValue('SqlString', cell);
  if (typeof cell === 'number') return uncheckedValue('SqlDouble', cell);
  return cell === 0n ? ZERO : cell === 1n ? ONE : uncheckedValue('SqlInt64', cell);
}
