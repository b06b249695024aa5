// Strings that outlive their chunk. The host's half is `ByteStore`.
import type { Builder, Operand } from "../ir/kernel/builder.js";
import type { Value } from "../ir/kernel/nodes.js";
import { STORE_ASKED, STORE_HEADER_BYTES, STORE_ROOM } from "../runtime/contract/library/gpu.js";
import { anyMemory, globalMemory } from "./primitives/index.js";

/** Writes nothing past the end, where another thread's bytes may lie. */
export function copyBytes(k: Builder, target: Value, source: Value, length: Value, start: Operand = 0, step = 1): void {
  k.range(start, length, step, (at) => globalMemory.store(k, target, at, anyMemory.load(k, "i8", source, at)));
}

/** The address of this many bytes of a store, aligned to 8. If they do not fit, none that are asked for later will. */
export function takeBytes(k: Builder, store: Value, bytes: Operand): { address: Value; fits: Value } {
  const room = globalMemory.load(k, "i64", store, STORE_ROOM);
  // A whole grid may ask for far too much at once, and the sum must not wrap.
  const size = k.and(k.add(k.min(k.i64(bytes), k.add(room, 1)), 7), -8);
  const offset = globalMemory.atomic(k, "add", k.add(store, 8 * STORE_ASKED), size);
  const fits = k.compare("le", k.add(offset, size), room);
  return { address: k.add(k.add(store, STORE_HEADER_BYTES), offset), fits };
}
