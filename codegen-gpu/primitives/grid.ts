// Kernels, and where a thread stands in their grid, which has one dimension. All numbers are `i64`.
import {
  ModuleBuilder,
  type Builder,
  type FunctionBody,
  type LoopControl,
  type Operand,
} from "../../ir/kernel/builder.js";
import type { GpuRegister } from "../../ir/kernel/gpu.js";
import type { Scalar, Signature, Value } from "../../ir/kernel/nodes.js";

export const WARP_LANES = 32;

/** The threads of a block, unless its kernel says otherwise. A launch may have fewer, in whole warps. */
export const BLOCK_THREADS = 256;

/** The lowering of expressions asks the module which machine it is for. */
export function gpuModule(): ModuleBuilder {
  return new ModuleBuilder("gpu");
}

/** Adds a kernel. `name` is its symbol in the PTX: letters, digits and underscores. */
export function defineKernel(
  module: ModuleBuilder,
  name: string,
  parameters: readonly Scalar[],
  body: FunctionBody,
  threads: number = BLOCK_THREADS,
  blocks?: number,
): Signature {
  return module.define({ name, parameters, threads, blocks }, true, body);
}

const register = (which: GpuRegister) => (k: Builder) =>
  k.convertUnsigned(k.gpu({ op: "register", which }, [], "i32"), "i64");

/** Within its block. */
export const threadIndex = register("thread");
export const blockThreads = register("threads");
export const blockIndex = register("block");
export const gridBlocks = register("blocks");

export const laneIndex = (k: Builder): Value => k.and(threadIndex(k), WARP_LANES - 1);
/** Within its block. */
export const warpIndex = (k: Builder): Value => k.lshr(threadIndex(k), Math.log2(WARP_LANES));
export const gridThreadIndex = (k: Builder): Value => k.add(k.mul(blockIndex(k), blockThreads(k)), threadIndex(k));
export const gridThreads = (k: Builder): Value => k.mul(gridBlocks(k), blockThreads(k));

/** Each index below `count` goes to one thread of the grid. Threads leave at different times: no barrier or shuffle. */
export function gridStride(k: Builder, count: Operand, body: (index: Value, control: LoopControl) => void): void {
  k.range(gridThreadIndex(k), count, gridThreads(k), body);
}

/** The same, but all threads of a block take the same turns, so `body` may synchronize. `first` is thread 0's index. */
export function uniformGridStride(
  k: Builder,
  count: Operand,
  body: (index: Value, isInside: Value, first: Value) => void,
): void {
  k.range(k.mul(blockIndex(k), blockThreads(k)), count, gridThreads(k), (first) => {
    const index = k.add(first, threadIndex(k));
    body(index, k.compare("lt", index, count), first);
  });
}

/** Each index below `count` goes to one thread of each block. */
export function blockStride(k: Builder, count: Operand, body: (index: Value, control: LoopControl) => void): void {
  k.range(threadIndex(k), count, blockThreads(k), body);
}

/** Waits for all threads of the block, and orders their memory accesses. All must reach this same call. */
export function barrier(k: Builder): void {
  k.gpuEffect({ op: "barrier" });
}

/** A barrier that gives the number of threads for which `test` holds. */
export function barrierCount(k: Builder, test: Value): Value {
  return k.convertUnsigned(k.gpu({ op: "barrierCount" }, [k.convertUnsigned(test, "i32")], "i32"), "i64");
}

/** Only for kernels that never synchronize. */
export function exitThread(k: Builder): void {
  k.gpuEffect({ op: "exit" });
}

/** For a thread that must wait for another if the test holds: it makes way for that one. Gives the test. */
export function pausedIf(k: Builder, test: Value): Value {
  k.when(test, () => k.gpuEffect({ op: "pause" }));
  return test;
}
