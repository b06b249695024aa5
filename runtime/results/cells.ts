import { isAscii } from "node:buffer";
import type { ColumnBuffers } from "../contract/buffers.js";
import type { ColumnKind } from "../contract/column-type.js";
import { bitAt, NO_BYTES } from "../values/layouts.js";

/** One value of a result. A date is still its day number. */
export type Cell = boolean | number | bigint | string | null;

/** Strings cut from one text keep all of it alive, so that text stays small. */
const SHARED_TEXT_BYTES = 1 << 16;
const STRINGS_PER_TEXT = 256;

/** The values of some rows of a column in canonical layout. */
export function readCells(column: ColumnBuffers, kind: ColumnKind, start: number, end: number): Cell[] {
  const cells = new Array<Cell>(end - start).fill(null);
  const { values, validity, bitOffset } = column;
  if (kind === "string") {
    readStrings(cells, column, start, end);
  } else if (kind === "bool") {
    for (let row = start; row < end; row++) cells[row - start] = bitAt(values as Uint8Array, bitOffset + row);
  } else if (kind === "int") {
    // Two halves make the number with no bigint in between.
    const halves = new Int32Array(values.buffer, values.byteOffset, 2 * end);
    for (let row = start; row < end; row++) {
      const low = halves[2 * row]!;
      const high = halves[2 * row + 1]!;
      cells[row - start] = high === low >> 31 ? low : high * 2 ** 32 + (low >>> 0);
    }
  } else if (kind === "f64") {
    // The commonest kind has a loop to itself, which V8 then specializes.
    const doubles = values as Float64Array;
    for (let row = start; row < end; row++) cells[row - start] = doubles[row]!;
  } else {
    for (let row = start; row < end; row++) cells[row - start] = values[row]!;
  }
  if (validity !== undefined) {
    for (let row = start; row < end; row++) if (!bitAt(validity, bitOffset + row)) cells[row - start] = null;
  }
  return cells;
}

/** Decodes with `Buffer`, as `TextDecoder` would drop a byte order mark. */
function readStrings(cells: Cell[], column: ColumnBuffers, start: number, end: number): void {
  const offsets = column.values as Int32Array;
  const data = column.data?.[0] ?? NO_BYTES;
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  for (let first = start; first < end; first += STRINGS_PER_TEXT) {
    const last = Math.min(end, first + STRINGS_PER_TEXT);
    const base = offsets[first]!;
    const limit = offsets[last]!;
    if (limit - base <= SHARED_TEXT_BYTES && isAscii(data.subarray(base, limit))) {
      const text = bytes.toString("latin1", base, limit);
      for (let row = first; row < last; row++) {
        cells[row - start] = text.slice(offsets[row]! - base, offsets[row + 1]! - base);
      }
    } else {
      for (let row = first; row < last; row++)
        cells[row - start] = bytes.toString("utf8", offsets[row], offsets[row + 1]);
    }
  }
}
