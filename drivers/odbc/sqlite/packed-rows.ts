import { ConvertError } from '../../../lib/index';
import type { Cell, ResultColumn, RowSink } from '../../index';
import { inColumn } from '../errors';
import type { OdbcValue } from '../odbc-package';

// The driver prints every value as text, doubles to 15 digits, and parses that by the column's declared type, so that
// text in an INTEGER column becomes NULL. Here a row travels as one JSON array that keeps each value's storage class.

/** SQLite limits the depth of an expression, and each `||` adds a level. */
const GROUP = 100;
const REPLACEMENT = '\ufffd';

type PackedCell = null | string | number | [real: number] | [storage: 'i' | 'b', text: string];

/** The driver cuts a computed column at 1,020 bytes, but a compound subquery has the type of its last part: TEXT. */
export function asLongText(select: string): string {
  return `(${select} UNION ALL SELECT sql FROM sqlite_master WHERE 0)`;
}

/** `atan2` is the only function that shows the sign of a zero, and not every build has it. */
function packedCell(column: string, hasMath: boolean): string {
  const negativeZero = hasMath ? `WHEN ${column} = 0 AND atan2(${column}, -1) < 0 THEN '[-0]' ` : '';
  return (
    `CASE typeof(${column}) WHEN 'text' THEN json_quote(${column} || '') ` +
    `WHEN 'integer' THEN iif(${column} BETWEEN -9e15 AND 9e15, ${column}, '["i","' || ${column} || '"]') ` +
    `WHEN 'real' THEN CASE ${negativeZero}WHEN abs(${column}) = 9e999 THEN '[' || sign(${column}) || 'e999]' ` +
    `ELSE printf('[%!.20e]', ${column}) END ` +
    `WHEN 'blob' THEN '["b","' || hex(${column}) || '"]' ELSE 'null' END`
  );
}

/** An expression for the items of the JSON array. */
export function packedRow(columns: readonly string[], hasMath: boolean): string {
  const cells = columns.map((column) => packedCell(column, hasMath));
  const groups: string[] = [];
  for (let at = 0; at < cells.length; at += GROUP) groups.push(`(${cells.slice(at, at + GROUP).join(" || ',' || ")})`);
  // SQLite keeps any bytes as text. With each real U+FFFD escaped, one that arrives stands for bytes that are not UTF-8.
  return `replace('[' || ${groups.join(" || ',' || ")} || ']', char(65533), '\\ufffd')`;
}

function cellOf(packed: PackedCell): Cell {
  if (typeof packed === 'number') return BigInt(packed);
  if (packed === null || typeof packed === 'string') return packed;
  if (packed.length === 1) return packed[0];
  return packed[0] === 'i' ? BigInt(packed[1]) : new Uint8Array(Buffer.from(packed[1], 'hex'));
}

function damagedColumn(packed: string): number {
  const [cells, marked] = [packed, packed.replaceAll(REPLACEMENT, '')].map((json) => JSON.parse(json) as PackedCell[]);
  return cells.findIndex((cell, at) => typeof cell === 'string' && cell !== marked[at]);
}

/** `before` counts the rows of the result that came earlier. */
export function unpack(
  rows: readonly OdbcValue[][],
  columns: readonly ResultColumn[],
  sink: RowSink,
  before = 0,
): void {
  for (let row = 0; row < rows.length; row++) {
    const text = rows[row][0] as string;
    if (text.includes(REPLACEMENT)) {
      const error = new ConvertError('the stored text is not valid UTF-8; select it with CAST(… AS BLOB)');
      throw inColumn(error, columns[damagedColumn(text)].name, before + row + 1);
    }
    const cells = JSON.parse(text) as unknown[];
    for (let at = 0; at < cells.length; at++) cells[at] = cellOf(cells[at] as PackedCell);
    sink.row(cells as Cell[]);
  }
}
