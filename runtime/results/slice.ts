import type { ColumnBuffers } from "../contract/buffers.js";
import { bitmapBytes, firstClearBit, valueCount } from "../values/layouts.js";

/** Some rows of a column in canonical layout, sharing its buffers. */
export function sliceColumn(column: ColumnBuffers, start: number, length: number): ColumnBuffers {
  if (start === 0 && length === column.length) return column;
  const { layout, values, validity, data } = column;
  const firstBit = column.bitOffset + start;
  const firstByte = firstBit >>> 3;
  const endByte = bitmapBytes(firstBit + length);
  const hasNull = validity !== undefined && firstClearBit(validity, firstBit, length) >= 0;
  return {
    layout,
    length,
    values:
      layout === "bits"
        ? values.subarray(firstByte, endByte)
        : values.subarray(start, start + valueCount(layout, length)),
    validity: hasNull ? validity.subarray(firstByte, endByte) : undefined,
    bitOffset: hasNull || layout === "bits" ? firstBit & 7 : 0,
    data,
  };
}
