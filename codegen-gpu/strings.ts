// Strings that outlive their chunk. The host's half is `ByteStore`.
import type { Builder, Operand } from "../ir/kernel/builder.js";
import type { Value } from "../ir/kernel/nodes.js";
import { addressOf, lengthOf, makeString } from "../ir/lower/string-value.js";
import { STORE_ASKED, STORE_HEADER_BYTES, STORE_ROOM } from "../runtime/contract/library/gpu.js";
import { anyMemory, globalMemory } from "./primitives/index.js";

/** Writes nothing past the end, where another thread's bytes may lie. */
export function copyBytes(k: Builder, target: Value, source: Value, length: Value, start: Operand = 0, step = 1): void {
  k.range(start, length, step, (at) => globalMemory.store(k, target, at, anyMemory.load(k, "i8", source, at)));
}

/** The address of this many bytes of a store, aligned to 8. If they do not fit, none that are asked for later will. */
export function takeBytes(k: Builder, store: Value, bytes: Operand): { address: Value; fits: Value } {
  const size = k.and(k.add(k.i64(bytes), 7), -8);
  const offset = globalMemory.atomic(k, "add", k.add(store, 8 * STORE_ASKED), size);
  const fits = k.compare("le", k.add(offset, size), globalMemory.load(k, "i64", store, STORE_ROOM));
  return { address: k.add(k.add(store, STORE_HEADER_BYTES), offset), fits };
}

/** A copy of a string in a store. It is empty unless it `fits`, and then the row must be tried again with a new store. */
export function keepString(k: Builder, store: Value, text: Value): { text: Value; fits: Value } {
  const { address, fits } = takeBytes(k, store, lengthOf(k, text));
  const length = k.select(fits, lengthOf(k, text), 0);
  copyBytes(k, address, addressOf(k, text), length);
  return { text: makeString(k, k.select(fits, address, store), length), fits };
}
