// `k.load` and `k.store` are right at any address, and slow. What is here needs aligned addresses (8 for an `i128`).
import type { Builder, Operand } from "../../ir/kernel/builder.js";
import type { AtomicOp, FenceScope, Space } from "../../ir/kernel/gpu.js";
import { isFloat, type Scalar, type Value } from "../../ir/kernel/nodes.js";

const asBits = (k: Builder, value: Value): Value =>
  isFloat(value.type.scalar) ? k.bitcast(value, value.type.scalar === "f32" ? "i32" : "i64") : value;

export class Memory {
  constructor(private readonly space: Space) {}

  /** Makes every load and store of `write` aligned, such as those of `readStored` or a `RecordLayout`. */
  aligned<T>(k: Builder, write: () => T): T {
    return k.aligned({ space: this.space }, write);
  }

  load(k: Builder, scalar: Scalar, address: Value, index: Operand = 0): Value {
    return this.aligned(k, () => k.load(scalar, address, index));
  }

  store(k: Builder, address: Value, index: Operand, value: Value): void {
    this.aligned(k, () => k.store(address, index, value));
  }

  /** For what other threads write meanwhile. Up to 64 bits are read at once. */
  loadVolatile(k: Builder, scalar: Scalar, address: Value, index: Operand = 0): Value {
    return k.aligned({ space: this.space, volatile: true }, () => k.load(scalar, address, index));
  }

  storeVolatile(k: Builder, address: Value, index: Operand, value: Value): void {
    k.aligned({ space: this.space, volatile: true }, () => k.store(address, index, value));
  }

  /** Gives the old value: an `i32` or `i64`, or an `f64` for `add` and `xchg`. Atomics order nothing: see `fence`. */
  atomic(k: Builder, which: AtomicOp, address: Value, operand: Operand): Value {
    const value = k.i64(operand);
    const { scalar } = value.type;
    if (which === "xchg" && isFloat(scalar)) return k.bitcast(this.atomic(k, which, address, asBits(k, value)), scalar);
    return k.gpu({ op: "atomic", which, space: this.space }, [address, value], scalar);
  }

  /** Compares bits, and gives the old value. */
  compareAndSwap(k: Builder, address: Value, expected: Operand, value: Operand): Value {
    const [old, next] = [asBits(k, k.i64(expected)), asBits(k, k.i64(value))];
    const found = k.gpu({ op: "compareAndSwap", space: this.space }, [address, old, next], next.type.scalar);
    return k.bitcast(found, k.i64(value).type.scalar);
  }

  /** Replaces a value of 32 or 64 bits by a function of it, with no lock. `change` may run several times. */
  update(k: Builder, scalar: Scalar, address: Value, change: (old: Value) => Value): void {
    const seen = k.variable(this.loadVolatile(k, scalar, address));
    k.loop(({ breakIf }) => {
      const old = k.get(seen);
      const next = change(old);
      breakIf(k.compare("eq", asBits(k, next), asBits(k, old)));
      k.set(seen, this.compareAndSwap(k, address, old, next));
      breakIf(k.compare("eq", asBits(k, k.get(seen)), asBits(k, old)));
    });
  }
}

export const globalMemory = new Memory("global");
export const sharedMemory = new Memory("shared");
/** For an address that may be of either kind. */
export const anyMemory = new Memory("any");

/** The address of a block's memory, aligned to 16 and not cleared. The same name and size give the same place. */
export function allocateShared(k: Builder, name: string, bytes: number): Value {
  return k.gpu({ op: "shared", name, size: Math.ceil(Math.max(bytes, 1) / 16) * 16 }, [], "i64");
}

/** Threads in `scope` see this thread's earlier accesses before its later ones. Writer and reader each need one. */
export function fence(k: Builder, scope: FenceScope = "device"): void {
  k.gpuEffect({ op: "fence", which: scope });
}
