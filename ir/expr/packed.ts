// Reads and builds lists, arrays and structs, as runtime/contract/packing.ts lays them out. No read can leave the value.
import { BLOCK_WIDTHS, INTEGER_RANGES, type ColumnType } from "../../runtime/contract/column-type.js";
import { END_OFFSET_BYTES, fixedSize, slotSize } from "../../runtime/contract/packing.js";
import { oneIf, plus } from "./arithmetic.js";
import { assumeRange, call, int, select, string, TRUE, zeroOf } from "./build.js";
import type { Expr } from "./node.js";
import { holdsFloats, isNested, partTypesOf } from "./types.js";

/** An element or a field, in the form in which a column of its type is read. */
export interface Slot {
  readonly type: ColumnType;
  readonly value: Expr;
  readonly valid: Expr;
}

/** An `int` and how many of its low bytes count, or a string and its size, which is 0 if it varies. */
export type Piece = readonly [value: Expr, size: number];

const LENGTHS = { min: 0n, max: (1n << 31n) - 1n };

function unsignedAt(bytes: Expr, offset: Expr, size: number): Expr {
  return call("bitAnd", call("loadWord", bytes, offset), int(2 ** (8 * size) - 1));
}

export const byteAt = (bytes: Expr, offset: Expr): Expr => unsignedAt(bytes, offset, 1);

function valueAt(type: ColumnType, bytes: Expr, start: Expr, end: Expr): Expr {
  const { kind } = type;
  if (kind === "string") return call("byteSlice", bytes, start, end);
  if (kind === "bool") return call("eq", byteAt(bytes, start), int(1));
  const word = call("loadWord", bytes, start);
  if (kind === "f32" || kind === "f64") return call(kind === "f32" ? "singleFromBits" : "floatFromBits", word);
  const size = BLOCK_WIDTHS[kind];
  if (size === 8) return kind === "int" ? assumeRange(word, INTEGER_RANGES.int!) : word;
  const spare = int(64 - 8 * size);
  return kind.startsWith("u") ? unsignedAt(bytes, start, size) : call("shr", call("shl", word, spare), spare);
}

function slotAt(type: ColumnType, bytes: Expr, start: Expr, end: Expr): Slot {
  if (!type.nullable) return { type, value: valueAt(type, bytes, start, end), valid: TRUE };
  return { type, value: valueAt(type, bytes, plus(start, 1), end), valid: call("eq", byteAt(bytes, start), int(1)) };
}

/** One of the parts whose size varies. The first starts at `first`, and their ends are listed at `table`. */
function varyingAt(type: ColumnType, bytes: Expr, table: Expr, index: Expr, first: number): Slot {
  const entry = plus(table, call("mul", index, int(END_OFFSET_BYTES)));
  const previous = unsignedAt(bytes, plus(entry, -END_OFFSET_BYTES), END_OFFSET_BYTES);
  const start = select(call("eq", index, int(0)), int(first), previous);
  return slotAt(type, bytes, start, unsignedAt(bytes, entry, END_OFFSET_BYTES));
}

/** Where the ends of a list's elements are listed. */
function tableOf(list: Expr): Expr {
  const size = call("byteLength", list);
  const last = unsignedAt(list, plus(size, -END_OFFSET_BYTES), END_OFFSET_BYTES);
  return select(call("lt", last, size), last, size);
}

/** The number of elements of a list or array. */
export function countOf(type: ColumnType, list: Expr): Expr {
  if (type.logical?.name === "array") return int(type.logical.length);
  const size = slotSize(partTypesOf(type)[0]!);
  const bytes = call("byteLength", list);
  if (size) return size === 1 ? bytes : call("div", bytes, int(size));
  return call("div", assumeRange(call("sub", bytes, tableOf(list)), LENGTHS), int(END_OFFSET_BYTES));
}

/** It is arbitrary if there is no such element. */
export function elementOf(type: ColumnType, list: Expr, index: Expr): Slot {
  const element = partTypesOf(type)[0]!;
  const size = slotSize(element);
  if (!size) return varyingAt(element, list, tableOf(list), index, 0);
  const start = call("mul", index, int(size));
  return slotAt(element, list, start, plus(start, size));
}

export function fieldOf(type: ColumnType, struct: Expr, index: number): Slot {
  const fields = partTypesOf(type);
  const sizes = fields.map((field) => slotSize(field) ?? 0);
  const bytesBefore = (end: number): number => sizes.slice(0, end).reduce((sum, size) => sum + size, 0);
  const varyingBefore = (end: number): number => sizes.slice(0, end).filter((size) => size === 0).length;
  if (sizes[index]) return slotAt(fields[index]!, struct, int(bytesBefore(index)), int(bytesBefore(index + 1)));
  const table = plus(call("byteLength", struct), -END_OFFSET_BYTES * varyingBefore(fields.length));
  return varyingAt(fields[index]!, struct, table, int(varyingBefore(index)), bytesBefore(fields.length));
}

/** The bytes of a value that is not null. */
export function pieceOf(type: ColumnType, value: Expr): Piece {
  const size = fixedSize(type) ?? 0;
  if (value.type === "float") return [call(type.kind === "f32" ? "singleBits" : "floatBits", value), size];
  return [value.type === "bool" ? oneIf(value) : value, size];
}

export function sizeOfPiece([value, size]: Piece): Expr {
  return size > 0 ? int(size) : call("byteLength", value);
}

export function joinPieces(pieces: readonly Piece[]): Expr {
  if (pieces.length === 0) return string("");
  return call("pack", string(pieces.map(([, size]) => size).join(" ")), ...pieces.map(([value]) => value));
}

export function piecesOf({ type, value, valid }: Slot): Piece[] {
  if (!type.nullable) return [pieceOf(type, value)];
  return [[oneIf(valid), 1], pieceOf(type, select(valid, value, zeroOf(value.type)))];
}

/** The list or array with these elements, or the struct with these fields. */
export function packSlots(slots: readonly Slot[]): Expr {
  const fixed = slots.filter(({ type }) => slotSize(type)).flatMap(piecesOf);
  const varying = slots.filter(({ type }) => !slotSize(type)).map(piecesOf);
  let end = int(fixed.reduce((sum, [, size]) => sum + size, 0));
  const ends = varying.map((pieces): Piece => [
    (end = pieces.map(sizeOfPiece).reduce((a, b) => plus(a, b), end)),
    END_OFFSET_BYTES,
  ]);
  return joinPieces([...fixed, ...varying.flat(), ...ends]);
}

const describe = (type: ColumnType): Expr => string(JSON.stringify({ ...type, nullable: false }));

/** A value of the same type whose bytes are equal just where values are equal as keys. */
export function equalityKeyOf(type: ColumnType, value: Expr): Expr {
  return isNested(type) && holdsFloats(type) ? call("equalityKey", describe(type), value) : value;
}

/** For a nested value, bytes that order as it does. Any other value orders as it is. */
export function orderKeyOf(type: ColumnType, value: Expr): Expr {
  return isNested(type) ? call("orderKey", describe(type), value) : value;
}

/** The list of some records, each of which holds the piece of an element and, if that is nullable, its flag. */
export function packedRecords(records: Expr, element: ColumnType): Expr {
  const format = [fixedSize(element) ?? 0, Number(element.kind === "string"), Number(element.nullable)];
  return call("packRecords", records, ...format.map(int));
}
