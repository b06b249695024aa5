// The `Context` of a thread that builds strings or arrays, and the device's half of the runtime functions that take one.
// They end the thread where the CPU's throw, so only kernels that never synchronize have a context.
import type { Builder, ModuleBuilder, Operand } from "../ir/kernel/builder.js";
import type { Value } from "../ir/kernel/nodes.js";
import { runtime } from "../ir/lower/abi.js";
import { offsetOf, STRING_PADDING, STRUCTS } from "../runtime/contract/abi.js";
import { STATUS_HEAP, STATUS_HEAP_IS_FULL, TILE_ROWS } from "../runtime/contract/library/gpu.js";
import type { Frame } from "./frame.js";
import { allocateShared, anyMemory, exitThread, globalMemory, threadIndex } from "./primitives/index.js";
import { reportFailure } from "./status.js";
import { takeBytes } from "./strings.js";

const CONTEXT_BYTES = 8 * Object.keys(STRUCTS.Context).length;
const LEAST_ARENA_BYTES = 64;
const MOST_SPARE_ARENA_BYTES = 1 << 16;

/** What the fields of a `Context` hold on the device. */
const FIELDS = {
  status: offsetOf("Context", "state"),
  row: offsetOf("Context", "firstRow"),
  arenaStart: offsetOf("Context", "scratch"),
  arenaNext: offsetOf("Context", "arenaNext"),
  arenaEnd: offsetOf("Context", "arenaEnd"),
};

function contextField(k: Builder, context: Value, field: keyof typeof FIELDS): Value {
  return anyMemory.load(k, "i64", k.add(context, FIELDS[field]));
}

function setField(k: Builder, context: Value, field: keyof typeof FIELDS, value: Operand): void {
  anyMemory.store(k, k.add(context, FIELDS[field]), 0, k.i64(value));
}

function defineContextFunctions(module: ModuleBuilder): void {
  module.define(runtime("growArena"), false, (k, [context, bytes]) => {
    const status = contextField(k, context, "status");
    const earlier = k.sub(contextField(k, context, "arenaEnd"), contextField(k, context, "arenaStart"));
    const room = k.add(bytes, k.min(k.max(k.mul(earlier, 2), LEAST_ARENA_BYTES), MOST_SPARE_ARENA_BYTES));
    const { address, fits } = takeBytes(
      k,
      globalMemory.load(k, "i64", status, STATUS_HEAP),
      k.add(room, STRING_PADDING),
    );
    k.when(k.not(fits), () => {
      globalMemory.storeVolatile(k, status, STATUS_HEAP_IS_FULL, k.i64(1));
      exitThread(k);
    });
    setField(k, context, "arenaStart", address);
    setField(k, context, "arenaNext", address);
    setField(k, context, "arenaEnd", k.add(address, room));
    return address;
  });
  module.define(runtime("fail"), false, (k, [context, site]) => {
    reportFailure(k, contextField(k, context, "status"), contextField(k, context, "row"), site);
    exitThread(k);
  });
}

/** Gives the thread a context, and returns what must start each row. Unless `keepsStrings`, that frees the arena. */
export function openContext(frame: Frame, keepsStrings: boolean): (index: Value) => void {
  const { k } = frame;
  defineContextFunctions(k.module);
  const context = k.add(allocateShared(k, "contexts", TILE_ROWS * CONTEXT_BYTES), k.mul(threadIndex(k), CONTEXT_BYTES));
  frame.context = context;
  setField(k, context, "status", frame.status);
  for (const field of ["arenaStart", "arenaNext", "arenaEnd"] as const) setField(k, context, field, 0);
  return (index) => {
    setField(k, context, "row", index);
    if (!keepsStrings) setField(k, context, "arenaNext", contextField(k, context, "arenaStart"));
  };
}
