import type { ColumnBuffers, Layout } from "../../contract/buffers.js";
import { bitmapBytes, firstClearBit, LAYOUT_ARRAYS, NO_BYTES, valueCount } from "../../values/layouts.js";
import { FormatError } from "../bytes.js";
import { corrupt, type FlatTable, sizeAt } from "./flatbuffer.js";
import type { Message } from "./message.js";
import type { ArrayShape } from "./schema.js";

const RECORD_BATCH = { length: 0, nodes: 1, buffers: 2, compression: 3, variadicCounts: 4 };
const COMPRESSION = { codec: 0 };
const CODECS = ["LZ4", "zstd"];
const MAX_BATCH_ROWS = 2 ** 31 - 1;

interface Region {
  readonly offset: number;
  readonly length: number;
}

/** Where a column's outermost array lies in a message's body. */
export interface LocatedArray {
  readonly length: number;
  readonly nullCount: number;
  readonly buffers: readonly Region[];
}

/** Finds each column of a batch, and checks that the batch has exactly the parts that the schema calls for. */
export function locateArrays(
  batch: FlatTable,
  bodyLength: number,
  columns: readonly (readonly ArrayShape[])[],
): { rows: number; arrays: LocatedArray[] } {
  const compression = batch.table(RECORD_BATCH.compression);
  if (compression !== undefined) {
    const codec = CODECS[compression.uint8(COMPRESSION.codec)] ?? "an unknown codec";
    throw new FormatError(`Arrow IPC compressed with ${codec} is not supported. Write it without compression.`);
  }
  const rows = batch.size(RECORD_BATCH.length);
  if (rows > MAX_BATCH_ROWS) throw new FormatError(`a batch of ${rows} rows is not supported, or the data is corrupt.`);
  const nodes = batch.structs(RECORD_BATCH.nodes, 16, (view, at) => [sizeAt(view, at), sizeAt(view, at + 8)] as const);
  const variadicCounts = batch.structs(RECORD_BATCH.variadicCounts, 8, sizeAt);
  const regions = batch.structs(RECORD_BATCH.buffers, 16, (view, at) => {
    const region = { offset: sizeAt(view, at), length: sizeAt(view, at + 8) };
    if (region.length > 0 && region.offset + region.length > bodyLength)
      throw corrupt("a buffer lies outside its batch");
    return region;
  });
  // Overlapping buffers would let a small file take any amount of memory.
  if (regions.reduce((sum, { length }) => sum + length, 0) > bodyLength) throw corrupt("a batch's buffers overlap");

  const arrays: LocatedArray[] = [];
  let [nextNode, nextRegion, nextCount] = [0, 0, 0];
  for (const shapes of columns) {
    for (let index = 0; index < shapes.length; index++) {
      const { buffers, variadic } = shapes[index]!;
      const node = nodes[nextNode++];
      const start = nextRegion;
      nextRegion += buffers + (variadic ? (variadicCounts[nextCount++] ?? Infinity) : 0);
      if (node === undefined || nextRegion > regions.length) throw corrupt("a batch has fewer parts than its schema");
      if (index > 0) continue;
      const [length, nullCount] = node;
      if (length !== rows || nullCount > rows) throw corrupt("a column and its batch differ in length");
      arrays.push({ length, nullCount, buffers: regions.slice(start, nextRegion) });
    }
  }
  if (nextNode < nodes.length || nextRegion < regions.length) throw corrupt("a batch has more parts than its schema");
  return { rows, arrays };
}

export function checkSizes(array: LocatedArray, layout: Layout, column: string): void {
  if (layout === "null") return;
  const [validity, values] = array.buffers;
  const tooShort = (buffer: string): FormatError => corrupt(`its ${buffer} too short for ${array.length} rows`, column);
  if (array.nullCount > 0 && validity!.length < bitmapBytes(array.length)) throw tooShort("validity bitmap is");
  if (values!.length < valueBytes(layout, array.length)) throw tooShort("values are");
}

function valueBytes(layout: Layout, rows: number): number {
  return valueCount(layout, rows) * LAYOUT_ARRAYS[layout].BYTES_PER_ELEMENT;
}

/** Reads an array whose sizes have been checked. */
export async function loadArray(
  message: Message,
  array: LocatedArray,
  layout: Layout,
  column: string,
  dictionary?: readonly ColumnBuffers[],
): Promise<ColumnBuffers> {
  const { length, nullCount, buffers } = array;
  let validity: Uint8Array | undefined;
  let values: NodeJS.TypedArray = NO_BYTES;
  let data: Uint8Array[] | undefined;
  if (layout !== "null") {
    if (nullCount > 0) {
      validity = await message.read(buffers[0]!.offset, bitmapBytes(length));
      if (firstClearBit(validity, 0, length) < 0) throw corrupt("it counts nulls that its bitmap lacks", column);
    }
    values = typedArray(await message.read(buffers[1]!.offset, valueBytes(layout, length)), layout);
  }
  if (layout === "utf8" || layout === "largeUtf8" || layout === "utf8View") {
    data = [];
    for (const { offset, length } of buffers.slice(2))
      data.push(length > 0 ? await message.read(offset, length) : NO_BYTES);
  }
  return { layout, length, values, validity, bitOffset: 0, data, dictionary };
}

/** Copies only if the bytes are misaligned, as they can be inside a larger buffer. */
function typedArray(bytes: Uint8Array, layout: Layout): NodeJS.TypedArray {
  const TypedArray = LAYOUT_ARRAYS[layout];
  const width = TypedArray.BYTES_PER_ELEMENT;
  const aligned = bytes.byteOffset % width === 0 ? bytes : bytes.slice();
  return new TypedArray(aligned.buffer, aligned.byteOffset, bytes.length / width);
}
