// The forms in which lists, arrays and structs are keys. The value of a null is arbitrary, so any bytes are safe here.
import { createHash } from "node:crypto";
import { BLOCK_WIDTHS, formatType, INTEGER_RANGES, type ColumnType } from "../../runtime/contract/column-type.js";
import { END_OFFSET_BYTES, slotSize } from "../../runtime/contract/packing.js";
import { holdsFloats, holdsText, isNested, partTypesOf } from "../expr/types.js";
import type { Builder } from "../kernel/builder.js";
import type { Signature, Value, Variable } from "../kernel/nodes.js";
import { buildString, copyBytes } from "./arena.js";
import { textLibrary } from "./string-library.js";
import { addressOf, lengthOf } from "./string-value.js";

type Visit = (type: ColumnType, address: Value, length: Value) => void;

const SIGN_BIT = 1n << 63n;
/** In an order key, these come before a part. The end of a list is least, and null is greatest. */
const [END, PRESENT, MISSING] = [0, 1, 2];

const readOffset = (k: Builder, address: Value): Value => k.convertUnsigned(k.load("i32", address), "i64");

/** Visits each element or field, with its byte for null. The parts never overlap, and lie within the value. */
function forEachSlot(k: Builder, type: ColumnType, address: Value, length: Value, visit: Visit): void {
  const parts = partTypesOf(type);
  const sizes = parts.map(slotSize);
  const fixedBytes = sizes.reduce<number>((sum, size) => sum + (size ?? 0), 0);
  const start = k.variable(fixedBytes);
  const visitVarying = (part: ColumnType, table: Value, entry: Value): void => {
    const first = k.get(start);
    const end = k.min(k.max(readOffset(k, k.add(address, entry)), first), table);
    k.set(start, end);
    visit(part, k.add(address, first), k.sub(end, first));
  };

  if (type.logical!.name === "struct") {
    const table = k.sub(length, END_OFFSET_BYTES * sizes.filter((size) => !size).length);
    let [offset, entry] = [0, 0];
    k.when(k.compare("le", fixedBytes, table), () =>
      parts.forEach((part, index) => {
        const size = sizes[index];
        if (size) visit(part, k.add(address, offset), k.i64(size));
        else visitVarying(part, table, k.add(table, END_OFFSET_BYTES * entry++));
        offset += size ?? 0;
      }),
    );
  } else if (fixedBytes > 0) {
    k.range(0, k.sub(length, fixedBytes - 1), fixedBytes, (at) =>
      visit(parts[0]!, k.add(address, at), k.i64(fixedBytes)),
    );
  } else {
    const table = k.min(readOffset(k, k.add(address, k.max(k.sub(length, END_OFFSET_BYTES), 0))), length);
    k.range(table, k.sub(length, END_OFFSET_BYTES - 1), END_OFFSET_BYTES, (at) => visitVarying(parts[0]!, table, at));
  }
}

function isPresent(k: Builder, address: Value, length: Value): Value {
  return k.and(k.compare("lt", 0, length), k.compare("ne", k.load("i8", address), 0));
}

/** The bits of the float at an address, with one NaN and one zero. */
function keyBits(k: Builder, kind: "f32" | "f64", address: Value): Value {
  const value = k.load(kind, address);
  const bits = k.bitcast(k.add(value, 0), kind === "f32" ? "i32" : "i64");
  return k.select(k.compare("eq", value, value), bits, kind === "f32" ? 0x7fc0n << 16n : 0x7ff8n << 48n);
}

/** Visits each value that is neither nested nor null, within the parts for which `isWanted` holds. */
function forEachLeaf(k: Builder, isWanted: (type: ColumnType) => boolean, visit: Visit): Visit {
  const walk: Visit = (type, address, length) => {
    if (!isNested(type)) return visit(type, address, length);
    forEachSlot(k, type, address, length, (part, at, size) => {
      if (!isWanted(part)) return;
      if (!part.nullable) return walk(part, at, size);
      k.when(isPresent(k, at, size), () => walk(part, k.add(at, 1), k.sub(size, 1)));
    });
  };
  return walk;
}

function settleFloats(k: Builder, type: ColumnType, address: Value, length: Value): void {
  const settle: Visit = ({ kind }, at) => k.store(at, 0, keyBits(k, kind as "f32" | "f64", at));
  forEachLeaf(k, holdsFloats, settle)(type, address, length);
}

/** Overwrites the halves of surrogate pairs in a value's strings. */
export function replaceHalvesIn(k: Builder, type: ColumnType, address: Value, length: Value): void {
  forEachLeaf(k, holdsText, (_, at, size) => k.invoke(textLibrary("replaceHalves"), at, size))(type, address, length);
}

/** A number in the top bytes of a word that orders without sign. */
function orderedBits(k: Builder, { kind }: ColumnType, address: Value): Value {
  const spare = 64 - 8 * BLOCK_WIDTHS[kind];
  if (kind === "f32" || kind === "f64") {
    const bits = k.shl(k.convertUnsigned(keyBits(k, kind, address), "i64"), spare);
    return k.xor(bits, k.or(k.binary("ashr", bits, 63), SIGN_BIT));
  }
  return k.xor(k.shl(k.load("i64", address), spare), (INTEGER_RANGES[kind]?.min ?? 0n) < 0n ? SIGN_BIT : 0);
}

function writeOrderKey(k: Builder, out: Variable, type: ColumnType, address: Value, length: Value): void {
  const put = (value: Value | number, bytes: Value | number = 1): void => {
    k.store(k.get(out), 0, k.i64(value));
    k.set(out, k.add(k.get(out), bytes));
  };
  const name = type.logical?.name;
  if (type.kind !== "string") return put(k.unary("bswap", orderedBits(k, type, address)), BLOCK_WIDTHS[type.kind]);
  if (name === "decimal") return k.set(out, copyBytes(k, k.get(out), address, length));
  if (name === undefined || name === "binary") {
    // The bytes 0 and 1 become 1 1 and 1 2, which leaves 0 to end the text.
    k.range(0, length, 1, (index) => {
      const byte = k.convertUnsigned(k.load("i8", address, index), "i64");
      const isLow = k.compare("lt", byte, 2);
      put(k.select(isLow, k.add(k.shl(byte, 8), 0x101), byte), k.select(isLow, 2, 1));
    });
    return put(END);
  }
  forEachSlot(k, type, address, length, (part, at, size) => {
    if (!part.nullable) {
      if (name === "list") put(PRESENT);
      return writeOrderKey(k, out, part, at, size);
    }
    const writeValue = (): void => {
      put(PRESENT);
      writeOrderKey(k, out, part, k.add(at, 1), k.sub(size, 1));
    };
    k.when(isPresent(k, at, size), writeValue, () => put(MISSING));
  });
  if (name === "list") put(END);
}

/** Calls the function that writes one form of a type's values, and gives the end of what it wrote. */
function writerFor(
  k: Builder,
  form: string,
  type: ColumnType,
  write: (k: Builder, target: Value, address: Value, length: Value) => Value,
): (target: Value, packed: Value) => Value {
  const name = `${form}_${createHash("sha256").update(formatType(type)).digest("hex").slice(0, 16)}`;
  const signature: Signature = { name, parameters: ["i64", "i64", "i64"], result: "i64" };
  k.module.define(signature, false, (k, [target, address, length]) => write(k, target, address, length));
  return (target, packed) => k.call(signature, target, addressOf(k, packed), lengthOf(k, packed));
}

/** The same value, with 0 for -0 and one NaN for all. */
export function lowerEqualityKey(k: Builder, context: Value, type: ColumnType, packed: Value): Value {
  const write = writerFor(k, "equalityKey", type, (k, target, address, length) => {
    const end = copyBytes(k, target, address, length);
    settleFloats(k, type, target, length);
    return end;
  });
  return buildString(k, context, lengthOf(k, packed), (target) => write(target, packed));
}

/** Bytes that order as the value does. None are the start of another value's, and no part grows past 2n + 2. */
export function lowerOrderKey(k: Builder, context: Value, type: ColumnType, packed: Value): Value {
  const write = writerFor(k, "orderKey", type, (k, target, address, length) => {
    const out = k.variable(target);
    writeOrderKey(k, out, type, address, length);
    return k.get(out);
  });
  return buildString(k, context, k.add(k.mul(lengthOf(k, packed), 2), 2), (target) => write(target, packed));
}
