import type { RowReader } from '../../connection';
import { recordReader, tupleReader } from '../../query';
import { ConvertError } from '../../values';
import { isRecordSlot, type Layout, type Slot, type ValueSlot } from '../nodes/layout';
import { isNeverNull, nameOf, readerOf } from '../nodes/value-type';

type Assemble = (values: unknown[], rowNumber: number) => unknown;

/** Reports a NULL that got past its column's converter only because the whole record could have been absent. */
type Missing = (column: number, rowNumber: number) => never;

const isRequired = (slot: ValueSlot, { columns }: Layout): boolean =>
  isNeverNull(slot.type) && columns[slot.column].type.nullable;

/** Keys reach the code only as JSON strings. `__proto__` is computed, or the literal would set the prototype. */
function sourceOf(slot: Slot, layout: Layout): string {
  if (!isRecordSlot(slot))
    return `values[${slot.column}]${isRequired(slot, layout) ? ` ?? missing(${slot.column}, row)` : ''}`;
  const fields = slot.fields.map(
    ([key, field]) => `${key === '__proto__' ? '["__proto__"]' : JSON.stringify(key)}: ${sourceOf(field, layout)}`,
  );
  return `${slot.witness === undefined ? '' : `values[${slot.witness}] === null ? null : `}{ ${fields.join(', ')} }`;
}

function interpret(slot: Slot, layout: Layout, missing: Missing): Assemble {
  if (!isRecordSlot(slot)) {
    const { column } = slot;
    return isRequired(slot, layout)
      ? (values, row) => values[column] ?? missing(column, row)
      : (values) => values[column];
  }
  const fields = slot.fields.map(([key, field]) => [key, interpret(field, layout, missing)] as const);
  return (values, row) =>
    slot.witness !== undefined && values[slot.witness] === null
      ? null
      : Object.fromEntries(fields.map(([key, assemble]) => [key, assemble(values, row)]));
}

/** Generated, an object literal gets its final layout at once. A process may forbid that. */
function assembler(layout: Layout): Assemble {
  const missing: Missing = (column, row) => {
    const { label, type } = layout.columns[column];
    throw new ConvertError(
      `column "${label}" (row ${row}): NULL is not a ${nameOf(type)}; define the column with t.nullable`,
    );
  };
  if (!isRecordSlot(layout.root)) return interpret(layout.root, layout, missing);
  try {
    const make = new Function('missing', `'use strict'; return (values, row) => (${sourceOf(layout.root, layout)});`);
    return (make as (missing: Missing) => Assemble)(missing);
  } catch {
    return interpret(layout.root, layout, missing);
  }
}

const readers = new WeakMap<Layout, RowReader<unknown>>();

/** Decodes the rows of a layout. */
export function rowReader(layout: Layout): RowReader<unknown> {
  let reader = readers.get(layout);
  if (!reader) readers.set(layout, (reader = makeReader(layout)));
  return reader;
}

function makeReader(layout: Layout): RowReader<unknown> {
  const { root, columns } = layout;
  if (isRecordSlot(root) && root.witness === undefined && !root.fields.some(([, slot]) => isRecordSlot(slot))) {
    return recordReader(root.fields.map(([key], index) => [key, readerOf(columns[index].type)]));
  }
  const tuples = tupleReader(columns.map(({ label, type }) => [label, readerOf(type)]));
  const assemble = assembler(layout);
  return (resultColumns) => {
    const decode = tuples(resultColumns);
    return (cells, rowNumber) => assemble(decode(cells, rowNumber), rowNumber);
  };
}
