import type { Codec, Layout } from "../../contract/buffers.js";
import { bitmapBytes, LAYOUT_ARRAYS, valueCount } from "../../values/layouts.js";
import type { BoundType } from "../bound-type.js";
import { type ByteSource, FormatError } from "../bytes.js";
import type { ByteRange, NativeBytes } from "../native-bytes.js";
import { corrupt, type FlatTable, sizeAt } from "./flatbuffer.js";
import type { Message } from "./message.js";
import type { IpcField } from "./schema.js";

const RECORD_BATCH = { length: 0, nodes: 1, buffers: 2, compression: 3, variadicCounts: 4 };
const COMPRESSION = { codec: 0, method: 1 };
const CODECS: readonly Codec[] = ["lz4Frame", "zstd"];
const MAX_BATCH_ROWS = 2 ** 31 - 1;
const MAX_ELEMENTS = 2 ** 48;

/** An array as a message has it. */
export interface LocatedArray {
  readonly length: number;
  readonly nullCount: number;
  readonly buffers: readonly ByteRange[];
  readonly children: readonly LocatedArray[];
}

/** What a declaration needs of an array. The native decoder reads this. */
export interface WantedArray {
  readonly layout: Layout;
  readonly length: number;
  readonly size: number;
  readonly exponent: number;
  /** Its validity, which is empty if it has no nulls, its values, and the bytes of its strings. */
  readonly regions: readonly ByteRange[];
  readonly children: readonly WantedArray[];
  readonly dictionary: IpcDictionary | undefined;
}

export interface WantedBatch {
  readonly source: ByteSource;
  readonly codec: Codec;
  readonly rows: number;
  readonly arrays: readonly WantedArray[];
  /** Set once it has been made ready for the native decoder. */
  bytes?: NativeBytes;
}

/** A dictionary as it is from one message on. Each chunk has one array. */
export interface IpcDictionary {
  /** No other has this number. */
  readonly serial: number;
  readonly chunks: readonly WantedBatch[];
}

export function rowsOf(batch: FlatTable): number {
  const rows = batch.size(RECORD_BATCH.length);
  if (rows > MAX_BATCH_ROWS) throw new FormatError(`a batch of ${rows} rows is not supported, or the data is corrupt.`);
  return rows;
}

export function codecOf(batch: FlatTable): Codec {
  const compression = batch.table(RECORD_BATCH.compression);
  if (compression === undefined) return "none";
  const codec = compression.uint8(COMPRESSION.method) === 0 ? CODECS[compression.uint8(COMPRESSION.codec)] : undefined;
  if (codec === undefined) throw new FormatError("its compression is not supported, only LZ4 frames and zstd.");
  return codec;
}

/** Finds each column of a batch, and checks that the batch has exactly the parts that the schema calls for. */
export function locateArrays(batch: FlatTable, message: Message, fields: readonly IpcField[]): LocatedArray[] {
  const { bodyStart, bodyLength } = message;
  const nodes = batch.structs(RECORD_BATCH.nodes, 16, (view, at) => ({ view, at }));
  const variadicCounts = batch.structs(RECORD_BATCH.variadicCounts, 8, sizeAt);
  const regions = batch.structs(RECORD_BATCH.buffers, 16, (view, at) => {
    const [offset, length] = [sizeAt(view, at), sizeAt(view, at + 8)];
    if (length > 0 && offset + length > bodyLength) throw corrupt("a buffer lies outside its batch");
    return { position: bodyStart + offset, length };
  });
  // Overlapping buffers would let a small file take any amount of memory.
  if (regions.reduce((sum, { length }) => sum + length, 0) > bodyLength) throw corrupt("a batch's buffers overlap");

  let [nextNode, nextRegion, nextCount] = [0, 0, 0];
  function locate({ dictionaryId, buffers, variadic, children }: IpcField): LocatedArray {
    const isCodes = dictionaryId !== undefined;
    const node = nodes[nextNode++];
    const start = nextRegion;
    nextRegion += isCodes ? 2 : buffers + (variadic ? (variadicCounts[nextCount++] ?? Infinity) : 0);
    if (node === undefined || nextRegion > regions.length) throw corrupt("a batch has fewer parts than its schema");
    const length = sizeAt(node.view, node.at);
    // apache-arrow writes a count of -1 for a slice of the Null type.
    const nullCount = nextRegion === start ? length : sizeAt(node.view, node.at + 8);
    return {
      length,
      nullCount,
      buffers: regions.slice(start, nextRegion),
      children: isCodes ? [] : children.map(locate),
    };
  }
  const arrays = fields.map(locate);
  if (nextNode < nodes.length || nextRegion < regions.length) throw corrupt("a batch has more parts than its schema");
  const rows = rowsOf(batch);
  if (arrays.some(({ length, nullCount }) => length !== rows || nullCount > rows))
    throw corrupt("a column and its batch differ in length");
  return arrays;
}

export interface Wanting {
  readonly column: string;
  readonly codec: Codec;
  /** For a type that has codes. */
  dictionaryOf(type: BoundType, array: LocatedArray): IpcDictionary | undefined;
}

/** Picks the buffers and children that a type needs, and checks their sizes as far as they are known. */
export function wantedArray(array: LocatedArray, type: BoundType, wanting: Wanting): WantedArray {
  const { length, nullCount, buffers } = array;
  const { codes, size = 0 } = type;
  const layout = codes ?? type.layout;
  const tooShort = (part: string): FormatError => corrupt(`its ${part} too short for ${length} rows`, wanting.column);
  const valueBytes = length === 0 ? 0 : valueCount(layout, length, size) * LAYOUT_ARRAYS[layout].BYTES_PER_ELEMENT;
  if (Math.max(length, valueBytes) > MAX_ELEMENTS) throw corrupt("its length is absurdly large", wanting.column);

  const regions = buffers.map(({ position, length: stored }, index) => {
    const needed = index === 0 ? (nullCount > 0 ? bitmapBytes(length) : 0) : index === 1 ? valueBytes : stored;
    const isCompressed = wanting.codec !== "none" && needed > 0;
    if (stored < (isCompressed ? 1 : needed)) throw tooShort(index === 0 ? "validity bitmap is" : "values are");
    return { position, length: isCompressed ? stored : needed };
  });
  const children = (codes ? [] : (type.children ?? [])).map((part) => {
    const child = array.children[part.index]!;
    if (child.length < length * (layout === "struct" ? 1 : size)) throw tooShort("children are");
    return wantedArray(child, part, wanting);
  });
  const dictionary = codes && wanting.dictionaryOf(type, array);
  return { layout, length, size, exponent: codes ? 0 : type.exponent, regions, children, dictionary };
}
