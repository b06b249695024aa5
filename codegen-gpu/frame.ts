import type { Expr, ParameterRead } from "../ir/expr/node.js";
import { operation } from "../ir/expr/ops/index.js";
import { hasLoop, postOrder } from "../ir/expr/traverse.js";
import type { Builder, ModuleBuilder } from "../ir/kernel/builder.js";
import type { Value } from "../ir/kernel/nodes.js";
import { lowerExprs } from "../ir/lower/expr.js";
import { COLUMN_STORAGE, readStored, type Storage, writeStored } from "../ir/lower/storage.js";
import { addressOf, lengthOf, makeString } from "../ir/lower/string-value.js";
import type { Check } from "../ir/plan/nodes.js";
import { PARAMETER_BYTES, PARAMETER_VALID_OFFSET } from "../runtime/contract/abi.js";
import { TILE_ROWS } from "../runtime/contract/library/gpu.js";
import { Obstacle } from "./obstacle.js";
import { defineKernel, globalMemory } from "./primitives/index.js";
import { loopWatch } from "./status.js";

/** A kernel's own arguments, which the runtime gives in the order of their names. */
export type Words<Name extends string> = Readonly<Record<Name, Value>>;

/** The values that a row or a record has in memory. */
export interface Inputs {
  has(node: Expr): boolean;
  read(node: Expr): Value;
}

const NO_INPUTS: Inputs = { has: () => false, read: () => undefined as never };

export function wordsOf<Name extends string>(names: readonly Name[], values: readonly Value[]): Words<Name> {
  return Object.fromEntries(names.map((name, index) => [name, values[index]!])) as Words<Name>;
}

/** `readStored` for an aligned array in global memory. */
export function readAligned(k: Builder, storage: Storage, address: Value, index: Value | number = 0): Value {
  return globalMemory.aligned(k, () => readStored(k, storage, address, index));
}

export function writeAligned(k: Builder, storage: Storage, address: Value, index: Value | number, value: Value): void {
  globalMemory.aligned(k, () => writeStored(k, storage, address, index, value));
}

/** Whether a thread needs a `Context` for these. It may then end in their midst, so its kernel must not synchronize. */
export function needsContext(exprs: readonly Expr[], isGiven?: (node: Expr) => boolean): boolean {
  const takesMemory = (node: Expr): boolean =>
    node.kind === "invocation" || (node.kind === "call" && !!operation(node.op).allocates);
  return postOrder(exprs, isGiven).some((node) => takesMemory(node) && !isGiven?.(node));
}

/** What the kernels of one pipeline share. */
export class GpuStage {
  constructor(
    readonly index: number,
    readonly module: ModuleBuilder,
    /** Gives the number by which a check's failure is reported. */
    readonly siteOf: (check: Check) => number,
  ) {}

  /** Adds a kernel that `Lane::launch` starts by this name. */
  defineKernel<Name extends string>(
    name: string,
    words: readonly Name[],
    body: (frame: Frame, words: Words<Name>) => void,
    threads: number = TILE_ROWS,
    blocks?: number,
  ): void {
    const scalars = ["status", "parameters", ...words].map(() => "i64" as const);
    defineKernel(
      this.module,
      `${name}_${this.index}`,
      scalars,
      (k, [status, parameters, ...rest]) => body(new Frame(k, this, status, parameters), wordsOf(words, rest)),
      threads,
      blocks,
    );
  }
}

/** One kernel, as one of its threads sees it. */
export class Frame {
  /** Set by `openContext`. */
  context: Value | undefined;

  constructor(
    readonly k: Builder,
    readonly stage: GpuStage,
    readonly status: Value,
    private readonly parameters: Value,
  ) {}

  /**
   * It never synchronizes. Loops end early, with arbitrary values, once the run is cancelled or a row before `index`
   * has failed. Without an index, any failure ends them.
   */
  evaluate(exprs: readonly Expr[], inputs: Inputs = NO_INPUTS, index?: Value): Value[] {
    const { k } = this;
    const provides = (node: Expr): boolean => node.kind === "parameter" || inputs.has(node);
    if (!this.context && needsContext(exprs, provides))
      throw new Obstacle("a fold or a join's condition makes strings or arrays");
    return lowerExprs(k, exprs, {
      context: this.context ?? k.i64(0),
      lanes: 1,
      provides,
      read: (node) => (node.kind === "parameter" ? this.readParameter(node) : inputs.read(node)),
      checkCancelled: hasLoop(exprs) ? loopWatch(k, this.status, index) : () => {},
    });
  }

  /** A string lies at an offset from the parameters. */
  private readParameter({ parameter, part }: ParameterRead): Value {
    const { k, parameters } = this;
    const offset = parameter.index * PARAMETER_BYTES + (part === "valid" ? PARAMETER_VALID_OFFSET : 0);
    const kind = part === "valid" ? "bool" : parameter.type.kind;
    const value = readAligned(k, COLUMN_STORAGE[kind], k.add(parameters, offset));
    return kind === "string" ? makeString(k, k.add(parameters, addressOf(k, value)), lengthOf(k, value)) : value;
  }
}
