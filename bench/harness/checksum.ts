// Sums of hashes, which compare millions of rows in any order without sorting them.
import { type Data, DataType, type Table, type Vector } from "apache-arrow";

const NULL_HASH = 0x3c6ef372;

export interface Checksums {
  readonly columns: readonly number[];
  /** Changes if values move between rows. */
  readonly rows: number;
  /** Changes if the `sortedBy` columns come in another order. */
  readonly order: number;
}

/** Equal values hash alike whatever their Arrow types. Floats must agree to the bit, except in the sign of 0. */
export function checksumsOf(table: Table, sortedBy: readonly string[]): Checksums {
  const dictionaries = new Map<Vector, Int32Array>();
  const names = table.schema.names.map(String);
  const columns = names.map(() => 0);
  let [rows, order, position] = [0, 0, 0];
  for (const batch of table.batches) {
    const rowHashes = new Int32Array(batch.numRows);
    batch.data.children.forEach((data, index) => {
      const hashes = hashesOf(data, dictionaries);
      columns[index] = (columns[index]! + sum(hashes)) | 0;
      for (let row = 0; row < hashes.length; row++) rowHashes[row] = mix(rowHashes[row]! + hashes[row]!);
      if (sortedBy.includes(names[index]!))
        order = (order + sum(hashes.map((hash, row) => mix(hash + position + row)))) | 0;
    });
    rows = (rows + sum(rowHashes)) | 0;
    position += batch.numRows;
  }
  return { columns, rows, order };
}

function mix(value: number): number {
  const bits = Math.imul(value ^ (value >>> 16), 0x2c1b3c6d);
  return Math.imul(bits ^ (bits >>> 13), 0x297a2d39) ^ (bits >>> 15);
}

function sum(hashes: Int32Array): number {
  let total = 0;
  for (let row = 0; row < hashes.length; row++) total = (total + hashes[row]!) | 0;
  return total;
}

function hashesOf(data: Data, dictionaries: Map<Vector, Int32Array>): Int32Array {
  const hashes = hashSlots(data, dictionaries);
  if (data.nullCount > 0) {
    const { nullBitmap, offset } = data;
    for (let row = 0, bit = offset; row < hashes.length; row++, bit++) {
      if (((nullBitmap[bit >> 3]! >> (bit & 7)) & 1) === 0) hashes[row] = NULL_HASH;
    }
  }
  return hashes;
}

function hashSlots(data: Data, dictionaries: Map<Vector, Int32Array>): Int32Array {
  const { type } = data;
  if (DataType.isInt(type) || DataType.isFloat(type) || DataType.isDate(type)) return hashNumbers(numbersOf(data));
  if (DataType.isUtf8(type) || DataType.isLargeUtf8(type)) return hashStrings(data);
  if (DataType.isUtf8View(type)) return hashViews(data);
  if (!DataType.isDictionary(type)) throw new Error(`There is no checksum for the Arrow type ${type}.`);
  const dictionary = data.dictionary!;
  if (!dictionaries.has(dictionary)) {
    dictionaries.set(dictionary, Int32Array.from(dictionary.data.flatMap((part) => [...hashesOf(part, dictionaries)])));
  }
  const entries = dictionaries.get(dictionary)!;
  const hashes = new Int32Array(data.values.subarray(0, data.length));
  for (let row = 0; row < hashes.length; row++) hashes[row] = entries[hashes[row]!]!;
  return hashes;
}

function numbersOf({ values, length }: Data): Float64Array {
  if (values.BYTES_PER_ELEMENT < 8 || values instanceof Float64Array)
    return new Float64Array(values.subarray(0, length));
  const halves = new Int32Array(values.buffer, values.byteOffset, 2 * length);
  const numbers = new Float64Array(length);
  for (let row = 0; row < length; row++) numbers[row] = halves[2 * row + 1]! * 2 ** 32 + (halves[2 * row]! >>> 0);
  return numbers;
}

function hashNumbers(numbers: Float64Array): Int32Array {
  const halves = new Int32Array(numbers.buffer);
  const hashes = new Int32Array(numbers.length);
  for (let row = 0; row < hashes.length; row++) {
    if (numbers[row] !== 0) hashes[row] = mix(mix(halves[2 * row + 1]!) + halves[2 * row]!);
  }
  return hashes;
}

function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = end - start + 1;
  for (let index = start; index < end; index++) hash = Math.imul(hash ^ bytes[index]!, 0x01000193);
  return mix(hash);
}

function hashStrings({ values, valueOffsets, length }: Data): Int32Array {
  const hashes = new Int32Array(length);
  // Of a 64-bit offset, only the low half is read.
  const step = valueOffsets.BYTES_PER_ELEMENT / 4;
  const offsets = new Uint32Array(valueOffsets.buffer, valueOffsets.byteOffset, step * (length + 1));
  for (let row = 0; row < length; row++)
    hashes[row] = hashBytes(values, offsets[step * row]!, offsets[step * (row + 1)]!);
  return hashes;
}

/** A view is four words: the length, then up to 12 bytes, or else a prefix, a buffer's number and an offset. */
function hashViews(data: Data): Int32Array {
  const { values, variadicBuffers, length } = data;
  const words = new Int32Array(values.buffer, values.byteOffset, 4 * length);
  const hashes = new Int32Array(length);
  for (let row = 0, word = 0; row < length; row++, word += 4) {
    const size = words[word]!;
    if (size >>> 0 <= 12) hashes[row] = hashBytes(values, 4 * word + 4, 4 * word + 4 + size);
    else if (data.getValid(row)) {
      hashes[row] = hashBytes(variadicBuffers[words[word + 2]!]!, words[word + 3]!, words[word + 3]! + size);
    }
  }
  return hashes;
}
