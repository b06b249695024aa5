/** Where an address is known to point. Addresses are always generic, so this only picks a faster instruction. */
export type Space = "global" | "shared" | "any";

export type GpuRegister = "thread" | "threads" | "block" | "blocks";

export type ShuffleMode = "index" | "up" | "down" | "xor";

/** Signed unless the name says otherwise. Only `add` takes floats. */
export type AtomicOp = "add" | "min" | "max" | "umin" | "umax" | "and" | "or" | "xor" | "xchg";

export type FenceScope = "block" | "device" | "system";

/** What only a GPU does. Masks of lanes, registers and shuffled values are `i32`. */
export type GpuAction =
  | { readonly op: "register"; readonly which: GpuRegister }
  /** The address of memory that the threads of a block share. One name is one place. */
  | { readonly op: "shared"; readonly name: string; readonly size: number }
  | { readonly op: "barrier" }
  /** Ends the thread, from any depth of calls. */
  | { readonly op: "exit" }
  /** Lets other threads run for a moment. */
  | { readonly op: "pause" }
  /** (test): a barrier that gives the number of threads for which the test holds. */
  | { readonly op: "barrierCount" }
  /** (mask) */
  | { readonly op: "warpBarrier" }
  /** (mask, value, lane or distance) */
  | { readonly op: "shuffle"; readonly which: ShuffleMode }
  /** (mask, test) */
  | { readonly op: "ballot" }
  /** (mask, i64): the lanes that have the same value. */
  | { readonly op: "match" }
  /** (address, value): gives the old value. */
  | { readonly op: "atomic"; readonly which: AtomicOp; readonly space: Space }
  /** (address, expected, value): gives the old value. */
  | { readonly op: "compareAndSwap"; readonly space: Space }
  | { readonly op: "fence"; readonly which: FenceScope };

/** A promise that an address is a multiple of the size of its element, or of 8 if that is less. */
export interface Aligned {
  readonly space: Space;
  readonly volatile?: boolean;
}
