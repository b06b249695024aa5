// How threads change a state that others change too.
import type { Builder } from "../../ir/kernel/builder.js";
import type { FenceScope } from "../../ir/kernel/gpu.js";
import type { Value } from "../../ir/kernel/nodes.js";
import type { NumberFold } from "../../ir/pipeline/sinks/folds.js";
import { fence, pausedIf, type Memory } from "../primitives/index.js";

/** The two words of a wide sum are right once all threads have added theirs, as each carry is seen by just one. */
function addWide(k: Builder, memory: Memory, address: Value, value: Value): void {
  const low = k.convert(value, "i64");
  const carries = k.compare("ult", k.add(memory.atomic(k, "add", address, low), low), low);
  const high = k.add(k.convert(k.lshr(k.convert(value, "i128"), 64), "i64"), k.convertUnsigned(carries, "i64"));
  k.when(k.compare("ne", high, 0), () => memory.atomic(k, "add", k.add(address, 8), high));
}

/** Folds in a row's input or another state. */
export function foldAtomically(k: Builder, memory: Memory, { op }: NumberFold, address: Value, value: Value): void {
  if (op === "addWide") return addWide(k, memory, address, value);
  if (op === "addInt" || op === "addFloat") return void memory.atomic(k, "add", address, value);
  const seen = memory.loadVolatile(k, "i64", address);
  const isBetter = op === "min" ? k.compare("lt", value, seen) : k.compare("lt", seen, value);
  k.when(isBetter, () => memory.atomic(k, op, address, value));
}

/**
 * `lock` is the address of an `i32`. `body` must take no other such lock, and must end. Its holder is running, and from
 * sm_70 on it goes on running while other lanes of its warp wait.
 */
export function withLock(k: Builder, memory: Memory, scope: FenceScope, lock: Value, body: () => void): void {
  const [free, held] = [k.constant("i32", 0), k.constant("i32", 1)];
  k.loop(({ breakIf, continueIf }) => {
    continueIf(pausedIf(k, k.compare("ne", memory.loadVolatile(k, "i32", lock), free)));
    const isOwn = k.compare("eq", memory.compareAndSwap(k, lock, free, held), free);
    k.when(isOwn, () => {
      fence(k, scope);
      body();
      fence(k, scope);
      memory.storeVolatile(k, lock, 0, free);
    });
    breakIf(isOwn);
  });
}
