// The two ways from a batch's place in its source to a query: as buffers, or as a part for the native decoder.
import type { ColumnBuffers, Layout } from "../../contract/buffers.js";
import { firstClearBit, hasStringOffsets, hasViews, LAYOUT_ARRAYS, NO_BYTES } from "../../values/layouts.js";
import type { EncodedPart } from "../file-format.js";
import { type ByteRange, nativeBytes } from "../native-bytes.js";
import type { IpcDictionary, WantedArray, WantedBatch } from "./arrays.js";
import { corrupt } from "./flatbuffer.js";

/** What the native decoder is given. */
interface IpcPart {
  readonly firstRow: number;
  readonly batch: WantedBatch;
}

const loadedChunks = new WeakMap<WantedBatch, ColumnBuffers>();
/** Batches that share one of these arrays have it decoded once. */
const loadedDictionaries = new WeakMap<IpcDictionary, ColumnBuffers[]>();

function withChildren(array: WantedArray): WantedArray[] {
  return [array, ...array.children.flatMap(withChildren)];
}

function rangesOf(arrays: readonly WantedArray[]): ByteRange[] {
  return arrays.flatMap(withChildren).flatMap(({ regions }) => regions.filter(({ length }) => length > 0));
}

/** Reads a batch in which nothing is compressed. `names` are those of its arrays. */
export async function loadBatch({ source, arrays }: WantedBatch, names: readonly string[]): Promise<ColumnBuffers[]> {
  const { stretches = [] } = await nativeBytes({ size: source.size, read: source.read }, rangesOf(arrays));

  function bytesOf(range: ByteRange | undefined): Uint8Array {
    if (!range?.length) return NO_BYTES;
    let [low, high] = [0, stretches.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (stretches[middle]!.position <= range.position) low = middle;
      else high = middle - 1;
    }
    const start = range.position - stretches[low]!.position;
    return stretches[low]!.bytes.subarray(start, start + range.length);
  }

  async function load(array: WantedArray, name: string): Promise<ColumnBuffers> {
    const { layout, length, size, exponent, regions } = array;
    const validity = regions[0]?.length ? bytesOf(regions[0]) : undefined;
    if (validity && firstClearBit(validity, 0, length) < 0)
      throw corrupt("it counts nulls that its bitmap lacks", name);
    const values = typedArray(bytesOf(regions[1]), layout);
    const data = hasStringOffsets(layout) || hasViews(layout) ? regions.slice(2).map(bytesOf) : undefined;
    const dictionary = array.dictionary && (await loadDictionary(array.dictionary, name));
    let children: ColumnBuffers[] | undefined;
    for (const child of array.children) (children ??= []).push(await load(child, name));
    return { layout, length, values, validity, bitOffset: 0, data, dictionary, children, size, exponent };
  }

  const columns = [];
  for (const [index, array] of arrays.entries()) columns.push(await load(array, names[index]!));
  return columns;
}

async function loadDictionary(dictionary: IpcDictionary, name: string): Promise<ColumnBuffers[]> {
  let chunks = loadedDictionaries.get(dictionary);
  if (chunks !== undefined) return chunks;
  chunks = [];
  for (const chunk of dictionary.chunks) {
    if (!loadedChunks.has(chunk)) loadedChunks.set(chunk, (await loadBatch(chunk, [name]))[0]!);
    chunks.push(loadedChunks.get(chunk)!);
  }
  loadedDictionaries.set(dictionary, chunks);
  return chunks;
}

/** Copies only if the bytes are misaligned, as they can be inside a larger buffer. */
function typedArray(bytes: Uint8Array, layout: Layout): NodeJS.TypedArray {
  const TypedArray = LAYOUT_ARRAYS[layout];
  const width = TypedArray.BYTES_PER_ELEMENT;
  const aligned = bytes.byteOffset % width === 0 ? bytes : bytes.slice();
  return new TypedArray(aligned.buffer, aligned.byteOffset, bytes.length / width);
}

/** Makes a batch and its dictionaries readable on native threads, and gives the memory that this has taken. */
async function prepare(batch: WantedBatch): Promise<number> {
  if (batch.bytes) return 0;
  batch.bytes = await nativeBytes(batch.source, rangesOf(batch.arrays));
  let { heldBytes } = batch.bytes;
  for (const { dictionary } of batch.arrays.flatMap(withChildren)) {
    for (const chunk of dictionary?.chunks ?? []) heldBytes += chunk.bytes ? 0 : await prepare(chunk);
  }
  return heldBytes;
}

export async function encodedPart(batch: WantedBatch, firstRow: number): Promise<EncodedPart> {
  const description: IpcPart = { firstRow, batch };
  return { decoder: "ipc", description, heldBytes: await prepare(batch) };
}
