import type { Batch, ColumnBuffers } from "../contract/buffers.js";
import type { Field } from "../contract/column-type.js";
import { sliceColumn } from "../results/index.js";
import { canonicalLayout, LAYOUT_ARRAYS } from "../values/layouts.js";
import type { NativeBatch } from "./addon.js";

const BATCH_WORDS = 3;
const COLUMN_WORDS = 7;

/** Views a native result batch. `sourceOf` gives the input batch that some of its columns may be part of. */
export function importBatch(buffers: NativeBatch, fields: readonly Field[], sourceOf: (id: number) => Batch): Batch {
  const header = new Float64Array(buffers[0], 0, BATCH_WORDS + COLUMN_WORDS * fields.length);
  const rows = header[0]!;
  let externals = 0;

  function view<T>(
    word: number,
    Type: { new (buffer: ArrayBuffer, offset: number, length: number): T; BYTES_PER_ELEMENT: number },
  ): T {
    const offset = header[word]!;
    const length = header[word + 1]! / Type.BYTES_PER_ELEMENT;
    return offset < 0 ? new Type(buffers[++externals]!, 0, length) : new Type(buffers[0], offset, length);
  }

  const columns = fields.map(({ type }, index): ColumnBuffers => {
    const word = BATCH_WORDS + COLUMN_WORDS * index;
    const alias = header[word]!;
    if (alias >= 0) return sliceColumn(sourceOf(header[1]!).columns[alias]!, header[2]!, rows);
    const layout = canonicalLayout(type.kind);
    return {
      layout,
      length: rows,
      values: view<NodeJS.TypedArray>(word + 1, LAYOUT_ARRAYS[layout]),
      validity: header[word + 4]! > 0 ? view<Uint8Array>(word + 3, Uint8Array) : undefined,
      bitOffset: 0,
      data: layout === "utf8" ? [view<Uint8Array>(word + 5, Uint8Array)] : undefined,
    };
  });
  return { rows, columns };
}
