import type { Cell, RowSink } from '../../index';
import type { OdbcValue } from '../odbc-package';

// The driver prints every value as text, doubles to 15 digits, and parses that by the column's declared type, so that
// text in an INTEGER column becomes NULL. Here a row travels as one JSON array that keeps each value's storage class.

/** SQLite limits the depth of an expression, and each `||` adds a level. */
const GROUP = 100;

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
  return `'[' || ${groups.join(" || ',' || ")} || ']'`;
}

function cellOf(packed: PackedCell): Cell {
  if (typeof packed === 'number') return BigInt(packed);
  if (packed === null || typeof packed === 'string') return packed;
  if (packed.length === 1) return packed[0];
  return packed[0] === 'i' ? BigInt(packed[1]) : new Uint8Array(Buffer.from(packed[1], 'hex'));
}

export function unpack(rows: readonly OdbcValue[][], sink: RowSink): void {
  for (const [text] of rows) {
    const cells = JSON.parse(text as string) as unknown[];
    for (let at = 0; at < cells.length; at++) cells[at] = cellOf(cells[at] as PackedCell);
    sink.row(cells as Cell[]);
  }
}
