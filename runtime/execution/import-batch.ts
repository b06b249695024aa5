import type { Batch, ColumnBuffers } from "../contract/buffers.js";
import type { ColumnType, Field } from "../contract/column-type.js";
import { sliceColumn } from "../results/index.js";
import { LAYOUT_ARRAYS, partsOf, resultLayout } from "../values/layouts.js";
import type { NativeBatch } from "./addon.js";

const BATCH_WORDS = 3;
const ARRAY_WORDS = 7;

/** Views a native result batch. `sourceOf` gives the input batch that some of its columns may be part of. */
export function importBatch(buffers: NativeBatch, fields: readonly Field[], sourceOf?: (id: number) => Batch): Batch {
  const header = new Float64Array(buffers[0]);
  const rows = header[0]!;
  let externals = 0;
  let nextWord = BATCH_WORDS;

  function view<T>(
    word: number,
    Type: { new (buffer: ArrayBuffer, offset: number, length: number): T; BYTES_PER_ELEMENT: number },
  ): T {
    const offset = header[word]!;
    const length = header[word + 1]! / Type.BYTES_PER_ELEMENT;
    return offset < 0 ? new Type(buffers[++externals]!, 0, length) : new Type(buffers[0], offset, length);
  }

  function array(type: ColumnType, length: number): ColumnBuffers {
    const word = nextWord;
    nextWord += ARRAY_WORDS;
    const alias = header[word]!;
    if (alias >= 0) return sliceColumn(sourceOf!(header[1]!).columns[alias]!, header[2]!, length);
    const layout = resultLayout(type);
    const column = {
      layout,
      length,
      values: view<NodeJS.TypedArray>(word + 1, LAYOUT_ARRAYS[layout]),
      validity: header[word + 4]! > 0 ? view<Uint8Array>(word + 3, Uint8Array) : undefined,
      bitOffset: 0,
      data: layout === "utf8" || layout === "binary" ? [view<Uint8Array>(word + 5, Uint8Array)] : undefined,
    };
    if (type.logical === undefined) return column;
    const size = type.logical.name === "array" ? type.logical.length : undefined;
    const childLength = layout === "list" ? Number(column.values[length]) : length * (size ?? 1);
    return { ...column, size, children: partsOf(type)?.map((part) => array(part, childLength)) };
  }

  return { rows, columns: fields.map(({ type }) => array(type, rows)) };
}
