import type { ColumnKind } from "../../runtime/contract/column-type.js";
import type { ValueType } from "../expr/node.js";
import type { Builder, Operand } from "../kernel/builder.js";
import { SCALAR_BITS, type Scalar, type Value } from "../kernel/nodes.js";

/** How a value lies in memory, and what it is in a register. */
export interface Storage {
  readonly memory: Scalar;
  readonly register: Scalar;
  readonly signed: boolean;
}

const signed = (memory: Scalar, register: Scalar = memory): Storage => ({ memory, register, signed: true });
const unsigned = (memory: Scalar, register: Scalar): Storage => ({ memory, register, signed: false });

export const VALUE_STORAGE: Readonly<Record<ValueType, Storage>> = {
  bool: unsigned("i8", "i1"),
  int: signed("i64"),
  wide: signed("i128"),
  float: signed("f64"),
  string: signed("i128"),
};

export const COLUMN_STORAGE: Readonly<Record<ColumnKind, Storage>> = {
  bool: VALUE_STORAGE.bool,
  i8: signed("i8", "i64"),
  i16: signed("i16", "i64"),
  i32: signed("i32", "i64"),
  i64: VALUE_STORAGE.int,
  u8: unsigned("i8", "i64"),
  u16: unsigned("i16", "i64"),
  u32: unsigned("i32", "i64"),
  u64: VALUE_STORAGE.int,
  int: VALUE_STORAGE.int,
  f32: signed("f32", "f64"),
  f64: VALUE_STORAGE.float,
  date: signed("i32", "i64"),
  string: VALUE_STORAGE.string,
};

export function bytesOf({ memory }: Storage): number {
  return SCALAR_BITS[memory] / 8;
}

export function readStored(k: Builder, storage: Storage, address: Value, index: Operand = 0, lanes: number = 1): Value {
  const stored = k.load(storage.memory, address, index, lanes);
  return storage.register === "i1" ? k.compare("ne", stored, 0) : k.convert(stored, storage.register, storage.signed);
}

export function writeStored(k: Builder, storage: Storage, address: Value, index: Operand, value: Value): void {
  k.store(address, index, k.convert(value, storage.memory, storage.signed));
}
