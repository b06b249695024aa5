import type { ColumnBuffers } from "../contract/buffers.js";

/**
 * Copies each column that repeats the memory of one just before it, as when a query selects a column
 * twice. apache-arrow's IPC writer merges neighbouring views of one ArrayBuffer even if they overlap,
 * and so would write a corrupt file.
 */
export function withoutOverlap(columns: readonly ColumnBuffers[]): readonly ColumnBuffers[] {
  let separate: ColumnBuffers[] | undefined;
  let buffer: ArrayBufferLike | undefined;
  /** The columns from here on lie in `buffer`, below `runEnd`. */
  let runStart = 0;
  let runEnd = 0;
  for (let index = 0; index < columns.length; index++) {
    const { values } = columns[index]!;
    if (values.buffer !== buffer) {
      buffer = values.buffer;
      runStart = index;
      runEnd = 0;
    } else if (values.byteOffset < runEnd && columns.slice(runStart, index).some((c) => overlap(c.values, values))) {
      (separate ??= [...columns])[index] = copyColumn(columns[index]!);
      buffer = undefined;
    }
    runEnd = Math.max(runEnd, values.byteOffset + values.byteLength);
  }
  return separate ?? columns;
}

function overlap(a: NodeJS.TypedArray, b: NodeJS.TypedArray): boolean {
  return a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength;
}

/** The bytes of strings stay shared: the copied offsets come before them and keep them apart. */
function copyColumn(column: ColumnBuffers): ColumnBuffers {
  const { values, validity } = column;
  // A Buffer's own `slice` would not copy.
  const copied = values instanceof Uint8Array ? new Uint8Array(values) : values.slice();
  return { ...column, values: copied, validity: validity && new Uint8Array(validity) };
}
