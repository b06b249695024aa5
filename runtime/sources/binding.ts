import type { ColumnBuffers } from "../contract/buffers.js";
import { type Field, formatType } from "../contract/column-type.js";
import type { TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import { bitAt, firstClearBit } from "../values/layouts.js";
import { bindType, type BoundChild, missingHint } from "./bound-type.js";
import type { StoredType } from "./stored-type.js";

/** A declared column, matched to a column of an input. */
export interface BoundColumn extends BoundChild {
  readonly field: Field;
  /** Its place in a delivered batch, or -1 if the query does not read it. */
  readonly slot: number;
}

/** Finds every declared column by name and checks its type. */
export function bindColumns(
  table: TableSpec,
  names: readonly string[],
  typeAt: (index: number) => StoredType,
  file?: string,
): BoundColumn[] {
  return table.columns.map((field, position) => {
    const fail = (cause: string): InputError => new InputError(cause, { table: table.name, column: field.name, file });
    const index = names.indexOf(field.name);
    if (index < 0) throw fail(`the input has no such column.${missingHint(field.name, names, "columns")}`);
    if (names.includes(field.name, index + 1)) throw fail("the input has more than one column of this name.");
    return { ...bindType(field.type, typeAt(index), fail), field, index, slot: table.reads.indexOf(position) };
  });
}

export function unexpectedNull({ type }: Field): string {
  const nullable = formatType({ ...type, nullable: true });
  return `it is null, but declared as ${formatType(type)}. Declare it as ${nullable} to allow that.`;
}

function hasNullEntry(dictionary: readonly ColumnBuffers[]): boolean {
  return dictionary.some((chunk) => chunk.layout === "null" || chunk.validity !== undefined);
}

/** The first row that is null, by its own validity or by its dictionary entry's, or -1. */
export function firstNullRow(column: ColumnBuffers): number {
  const { layout, length, validity, dictionary } = column;
  if (layout === "null") return 0;
  const firstInvalid = validity === undefined ? -1 : firstClearBit(validity, column.bitOffset, length);
  if (dictionary === undefined || !hasNullEntry(dictionary)) return firstInvalid;
  const end = Math.min(firstInvalid < 0 ? length : firstInvalid, column.values.length);
  for (let row = 0; row < end; row++) if (isNullEntry(dictionary, Number(column.values[row]))) return row;
  return firstInvalid;
}

/** A code out of range is not null: the native runtime reports it. */
function isNullEntry(dictionary: readonly ColumnBuffers[], code: number): boolean {
  if (code < 0) return false;
  for (const { layout, length, validity, bitOffset } of dictionary) {
    if (code < length) return layout === "null" || (validity !== undefined && !bitAt(validity, bitOffset + code));
    code -= length;
  }
  return false;
}
