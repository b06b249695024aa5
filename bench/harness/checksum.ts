// Sums of hashes, which compare millions of rows in any order without sorting them.
import { type Data, DataType, type RecordBatch, type Vector } from "apache-arrow";

const NULL_HASH = 0x3c6ef372;

/** Equal values hash alike whatever their Arrow types. Floats must agree to the bit, except in the sign of 0. */
export class Checksums {
  readonly columns: number[] = [];
  /** Changes if values move between rows. */
  rows = 0;
  /** Changes if the `sortedBy` columns come in another order. */
  order = 0;
  private position = 0;
  private scratch = new Int32Array(0);

  constructor(private readonly sortedBy: readonly string[]) {}

  add({ data, schema, numRows }: RecordBatch): void {
    if (this.scratch.length < 2 * numRows) this.scratch = new Int32Array(2 * numRows);
    const hashes = this.scratch.subarray(0, numRows);
    const rowHashes = this.scratch.subarray(numRows, 2 * numRows).fill(0);
    data.children.forEach((column, index) => {
      hashValues(column, hashes);
      this.columns[index] = ((this.columns[index] ?? 0) + sum(hashes)) | 0;
      for (let row = 0; row < numRows; row++) rowHashes[row] = mix(rowHashes[row]! + hashes[row]!);
      if (!this.sortedBy.includes(schema.fields[index]!.name)) return;
      for (let row = 0; row < numRows; row++) this.order = (this.order + mix(hashes[row]! + this.position + row)) | 0;
    });
    this.rows = (this.rows + sum(rowHashes)) | 0;
    this.position += numRows;
  }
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

/** Like the functions that it calls, fills `hashes` with one for each row. */
function hashValues(data: Data, hashes: Int32Array): void {
  const { type } = data;
  if (DataType.isInt(type) && type.bitWidth === 64) hashLongs(data, hashes);
  else if (DataType.isInt(type) || DataType.isFloat(type) || DataType.isDate(type)) hashNumbers(data, hashes);
  else if (DataType.isUtf8(type) || DataType.isLargeUtf8(type)) hashStrings(data, hashes);
  else if (DataType.isUtf8View(type)) hashViews(data, hashes);
  else if (DataType.isDictionary(type)) hashCodes(data, hashes);
  else throw new Error(`There is no checksum for the Arrow type ${type}.`);
  if (data.nullCount === 0) return;
  const { nullBitmap, offset } = data;
  for (let row = 0, bit = offset; row < hashes.length; row++, bit++) {
    if (((nullBitmap[bit >> 3]! >> (bit & 7)) & 1) === 0) hashes[row] = NULL_HASH;
  }
}

const float = new Float64Array(1);
const floatHalves = new Int32Array(float.buffer);

function hashNumber(value: number): number {
  // Adding 0 turns -0 into 0.
  float[0] = value + 0;
  return mix(mix(floatHalves[1]!) + floatHalves[0]!);
}

function hashNumbers({ values }: Data, hashes: Int32Array): void {
  for (let row = 0; row < hashes.length; row++) hashes[row] = hashNumber(values[row]);
}

function hashLongs({ values }: Data, hashes: Int32Array): void {
  const halves = new Int32Array(values.buffer, values.byteOffset, 2 * hashes.length);
  for (let row = 0; row < hashes.length; row++) {
    hashes[row] = hashNumber(halves[2 * row + 1]! * 2 ** 32 + (halves[2 * row]! >>> 0));
  }
}

function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = end - start + 1;
  for (let index = start; index < end; index++) hash = Math.imul(hash ^ bytes[index]!, 0x01000193);
  return mix(hash);
}

function hashStrings({ values, valueOffsets }: Data, hashes: Int32Array): void {
  // Of a 64-bit offset, only the low half is read.
  const step = valueOffsets.BYTES_PER_ELEMENT / 4;
  const offsets = new Int32Array(valueOffsets.buffer, valueOffsets.byteOffset, step * valueOffsets.length);
  for (let row = 0; row < hashes.length; row++) {
    hashes[row] = hashBytes(values, offsets[step * row]!, offsets[step * (row + 1)]!);
  }
}

/** A view is four words: the length, then up to 12 bytes, or else a prefix, a buffer's number and an offset. */
function hashViews(data: Data, hashes: Int32Array): void {
  const { values, variadicBuffers } = data;
  const words = new Int32Array(values.buffer, values.byteOffset, 4 * hashes.length);
  for (let row = 0, word = 0; row < hashes.length; row++, word += 4) {
    const size = words[word]!;
    if (size >>> 0 <= 12) hashes[row] = hashBytes(values, 4 * word + 4, 4 * word + 4 + size);
    else if (data.getValid(row)) {
      hashes[row] = hashBytes(variadicBuffers[words[word + 2]!]!, words[word + 3]!, words[word + 3]! + size);
    }
  }
}

const dictionaryHashes = new WeakMap<Vector, Int32Array>();

function hashCodes({ values, dictionary }: Data, hashes: Int32Array): void {
  const entries = dictionaryHashes.get(dictionary!) ?? hashDictionary(dictionary!);
  hashes.set(values.subarray(0, hashes.length));
  for (let row = 0; row < hashes.length; row++) hashes[row] = entries[hashes[row]!]!;
}

function hashDictionary(dictionary: Vector): Int32Array {
  const hashes = new Int32Array(dictionary.length);
  let start = 0;
  for (const part of dictionary.data) hashValues(part, hashes.subarray(start, (start += part.length)));
  dictionaryHashes.set(dictionary, hashes);
  return hashes;
}
