import * as abi from "../contract/abi.js";
import { BLOCK_WIDTHS, type ColumnType, INTEGER_RANGES } from "../contract/column-type.js";
import type { Bounds, StoredValue } from "../sources/file-format.js";

/** Whether a range can be handed on as it is. One from a file may be wider than the declared type, or damaged. */
function isUsable({ kind }: ColumnType, [least, greatest]: NonNullable<Bounds["range"]>): boolean {
  if (kind === "string") return Buffer.compare(least as Uint8Array, greatest as Uint8Array) <= 0;
  const { min = -Infinity, max = Infinity } = INTEGER_RANGES[kind] ?? {};
  const isExact = kind !== "f32" || [least, greatest].every((end) => Math.fround(Number(end)) === Number(end));
  return isExact && min <= (least as bigint) && least <= greatest && (greatest as bigint) <= max;
}

/** Lays bounds out as the ABI says. A string is the offset of its bytes in the same buffer and their length. */
export function encodeBounds(types: readonly ColumnType[], all: readonly (Bounds | undefined)[]): Uint8Array {
  const slots = Buffer.alloc(types.length * abi.BOUNDS_BYTES);
  const strings: Uint8Array[] = [];
  let end = slots.length;

  function write({ kind }: ColumnType, offset: number, value: StoredValue): void {
    if (value instanceof Uint8Array) {
      slots.writeUInt32LE(end, offset);
      slots.writeUInt32LE(value.length, offset + 8);
      strings.push(value);
      end += value.length;
    } else if (kind === "f32" || kind === "f64") {
      slots[kind === "f32" ? "writeFloatLE" : "writeDoubleLE"](Number(value), offset);
    } else {
      slots.writeBigUInt64LE(BigInt.asUintN(8 * BLOCK_WIDTHS[kind], BigInt(value)), offset);
    }
  }

  types.forEach((type, slot) => {
    const start = slot * abi.BOUNDS_BYTES;
    const { range, isConstant = false, mayHaveNull = true, mayHaveValue = true } = all[slot] ?? {};
    const hasRange = range !== undefined && isUsable(type, range);
    if (hasRange) range.forEach((value, index) => write(type, start + index * abi.BOUNDS_GREATEST_OFFSET, value));
    slots[start + abi.BOUNDS_HAS_RANGE_OFFSET] = Number(hasRange);
    // Generated code takes this to mean that all rows are alike, also in being null.
    slots[start + abi.BOUNDS_IS_CONSTANT_OFFSET] = Number(
      mayHaveValue ? isConstant && hasRange && !mayHaveNull : type.nullable,
    );
    slots[start + abi.BOUNDS_MAY_HAVE_NULL_OFFSET] = Number(mayHaveNull);
    slots[start + abi.BOUNDS_MAY_HAVE_VALUE_OFFSET] = Number(mayHaveValue);
  });
  return Buffer.concat([slots, ...strings]);
}
