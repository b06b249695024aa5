// The format's encodings, written plainly from its specification.
import { brotliCompressSync, gzipSync } from "node:zlib";

export const TYPE = { boolean: 0, int32: 1, int64: 2, int96: 3, float: 4, double: 5, bytes: 6, fixed: 7 };
export const ENCODING = { plain: 0, rle: 3, bitPacked: 4, delta: 5, lengths: 6, prefixes: 7, dictionary: 8, split: 9 };

export const join = (...parts) => Buffer.concat(parts.flat().map((part) => Buffer.from(part)));

export function varint(value) {
  const bytes = [];
  for (value = BigInt(value); value > 127n; value >>= 7n) bytes.push(Number(value & 127n) | 128);
  return Buffer.from([...bytes, Number(value)]);
}

export const zigzag = (value) => varint(value < 0 ? -2n * BigInt(value) - 1n : 2n * BigInt(value));

export function littleEndian(value, length) {
  return Buffer.from(Array.from({ length }, (_, index) => Number((BigInt(value) >> BigInt(8 * index)) & 255n)));
}

export const bigEndian = (value, length) => littleEndian(value, length).reverse();
export const prefixed = (bytes) => join(littleEndian(bytes.length, 4), bytes);
export const widthOf = (highest) => (highest > 0 ? highest.toString(2).length : 0);

function pack(values, width, highFirst = false) {
  const bytes = Buffer.alloc(Math.ceil((values.length * width) / 8));
  values.forEach((value, index) => {
    const digits = value.toString(2).padStart(width, "0");
    for (let bit = 0, at = index * width; bit < width; bit++, at++) {
      if (digits.at(highFirst ? bit : -1 - bit) === "1") bytes[at >> 3] |= highFirst ? 128 >> (at % 8) : 1 << (at % 8);
    }
  });
  return bytes;
}

const padded = (values, length, zero) => [...values, ...Array(length - values.length).fill(zero)];

export function runs(values, width) {
  const parts = [];
  for (let at = 0; at < values.length;) {
    let count = 1;
    while (values[at + count] === values[at]) count++;
    if (count < 5) {
      const groups = Math.min(1 + (parts.length % 7), Math.ceil((values.length - at) / 8));
      count = 8 * groups;
      parts.push(join(varint(2 * groups + 1), pack(padded(values.slice(at, at + count), count, 0), width)));
    } else {
      parts.push(join(varint(2 * count), littleEndian(values[at], Math.ceil(width / 8))));
    }
    at += count;
  }
  return join(parts);
}

export const oldLevels = (levels, width) => pack(levels, width, true);

function deltas(values, bits) {
  const parts = [varint(128), varint(4), varint(values.length), zigzag(BigInt.asIntN(bits, BigInt(values[0] ?? 0)))];
  const steps = values.slice(1).map((value, index) => BigInt.asIntN(bits, BigInt(value) - BigInt(values[index])));
  for (let at = 0; at < steps.length; at += 128) {
    const block = steps.slice(at, at + 128);
    const least = block.reduce((a, b) => (a < b ? a : b));
    const miniblocks = [0, 32, 64, 96].map((start) => block.slice(start, start + 32).map((step) => step - least));
    // The width of a miniblock that is not needed may be anything.
    const widths = miniblocks.map((each) => (each.length > 0 ? Math.max(...each.map(widthOf)) : 99));
    parts.push(zigzag(least), Buffer.from(widths));
    miniblocks.forEach((each, index) => each.length > 0 && parts.push(pack(padded(each, 32, 0n), widths[index])));
  }
  return join(parts);
}

/** One value, as statistics have it. */
export function bytesOf(value, type) {
  if (type === TYPE.boolean) return Buffer.of(Number(value));
  if (type === TYPE.int32 || type === TYPE.int64) return littleEndian(value, 4 * type);
  if (type === TYPE.float) return Buffer.from(Float32Array.of(value).buffer);
  return Buffer.from(type === TYPE.double ? Float64Array.of(value).buffer : value);
}

function byLengths(strings) {
  const lengths = strings.map(({ length }) => length);
  return join(deltas(lengths, 32), strings);
}

export function encode(values, type, encoding) {
  const each = values.map((value) => bytesOf(value, type));
  switch (encoding) {
    case "plain":
      return type === TYPE.boolean
        ? pack(values.map(Number), 1)
        : join(type === TYPE.bytes ? each.map(prefixed) : each);
    case "rle":
      return prefixed(runs(values.map(Number), 1));
    case "delta":
      return deltas(values, 32 * type);
    case "lengths":
      return byLengths(each);
    case "split":
      return join([...(each[0] ?? []).keys()].map((index) => Buffer.from(each.map((bytes) => bytes[index]))));
  }
  const shared = each.map((bytes, index) => {
    const differs = bytes.findIndex((byte, at) => byte !== each[index - 1]?.[at]);
    return differs < 0 ? bytes.length : differs;
  });
  return join(deltas(shared, 32), byLengths(each.map((bytes, index) => bytes.subarray(shared[index]))));
}

/** It uses all three forms of copy, which no real compressor does. */
function snappy(bytes) {
  const parts = [varint(bytes.length)];
  const seen = new Map();
  let start = 0;
  const flush = (end) => {
    const less = end - start - 1;
    if (less >= 0) parts.push(less < 60 ? Buffer.of(less << 2) : join(Buffer.of(62 << 2), littleEndian(less, 3)));
    parts.push(bytes.subarray(start, end));
  };
  for (let at = 0; at + 4 <= bytes.length;) {
    const from = seen.get(bytes.readUInt32LE(at));
    seen.set(bytes.readUInt32LE(at), at);
    let length = 0;
    while (
      from !== undefined &&
      length < 64 &&
      at + length < bytes.length &&
      bytes[from + length] === bytes[at + length]
    )
      length++;
    if (length > 0) {
      flush(at);
      const distance = at - from;
      const isFar = distance > 0xffff || at % 11 === 0;
      if (length < 12 && distance < 2048)
        parts.push(Buffer.of(1 | ((length - 4) << 2) | ((distance >> 8) << 5), distance));
      else parts.push(Buffer.of((isFar ? 3 : 2) | ((length - 1) << 2)), littleEndian(distance, isFar ? 4 : 2));
      start = at + length;
    }
    at += length || 1;
  }
  flush(bytes.length);
  return join(parts);
}

function lz4(bytes) {
  const rest = bytes.length - 15;
  const head = rest < 0 ? [bytes.length << 4] : [0xf0, ...Array(Math.floor(rest / 255)).fill(255), rest % 255];
  return join(Buffer.from(head), bytes);
}

function hadoop(bytes) {
  const halves = [bytes.subarray(0, bytes.length >> 1), bytes.subarray(bytes.length >> 1)];
  return join(halves.map((half) => join(bigEndian(half.length, 4), bigEndian(lz4(half).length, 4), lz4(half))));
}

/** One raw block, as Node has no compressor for it. */
function zstd(bytes) {
  const head = Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0xa0);
  return join(head, littleEndian(bytes.length, 4), littleEndian((bytes.length << 3) | 1, 3), bytes);
}

/** Each has its number in the format, and its function. */
export const CODECS = {
  none: [0, (bytes) => bytes],
  snappy: [1, snappy],
  gzip: [2, gzipSync],
  brotli: [4, (bytes) => brotliCompressSync(bytes, { params: { 1: 1 } })],
  hadoop: [5, hadoop],
  unframed: [5, lz4],
  zstd: [6, zstd],
  lz4: [7, lz4],
};
