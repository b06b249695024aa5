/**
 * Inside a query, a list, array or struct is one string of bytes, so every operator that handles strings handles it.
 *
 * - A number is its little-endian bytes, a boolean is one byte, and a string or binary value is its bytes.
 * - A wide decimal is 16 big-endian bytes with the sign bit flipped, so that its bytes order as it does.
 * - An element or field that is nullable starts with a byte that is 1. If it is null, that byte is 0, and is followed
 *   by zeros if the type has a fixed size, and otherwise by nothing.
 * - A list, array or struct has its parts of fixed size first, in order, and then the others, in order. Last comes,
 *   for each of those others, the offset of its end from the start of the value, as a u32. So a list of numbers is laid
 *   out as Arrow has it, an empty list has no bytes, and the last offset tells where the offsets start.
 *
 * Nothing is aligned. Equal values have equal bytes, except for the zeros and NaNs among floats.
 */
import { BLOCK_WIDTHS, type ColumnType } from "./column-type.js";

export const WIDE_DECIMAL_BYTES = 16;
export const END_OFFSET_BYTES = 4;

/** The size of every value of a type, without a byte for null, or undefined if it varies. */
export function fixedSize({ kind, logical }: ColumnType): number | undefined {
  if (kind !== "string") return BLOCK_WIDTHS[kind];
  if (logical?.name === "decimal") return WIDE_DECIMAL_BYTES;
  if (logical?.name === "array") {
    const size = slotSize(logical.element);
    return size === undefined ? undefined : size * logical.length;
  }
  if (logical?.name !== "struct") return undefined;
  const sizes = logical.fields.map(({ type }) => slotSize(type));
  return sizes.every((size) => size !== undefined) ? sizes.reduce((sum, size) => sum + size, 0) : undefined;
}

/** The same for an element or a field, with its byte for null. It is never 0, as no array or struct is empty. */
export function slotSize(type: ColumnType): number | undefined {
  const size = fixedSize(type);
  return size === undefined ? undefined : size + Number(type.nullable);
}
