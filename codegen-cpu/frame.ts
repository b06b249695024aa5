import { allocates, isInvariant } from "../ir/expr/cost.js";
import type { Expr, ParameterRead } from "../ir/expr/node.js";
import { postOrder } from "../ir/expr/traverse.js";
import type { Builder, ModuleBuilder } from "../ir/kernel/builder.js";
import type { Signature, Value } from "../ir/kernel/nodes.js";
import { readField, signatureOf } from "../ir/lower/abi.js";
import { markArena, keepForStage } from "../ir/lower/arena.js";
import { lowerExprs } from "../ir/lower/expr.js";
import { stopIfCancelled } from "../ir/lower/routine.js";
import { COLUMN_STORAGE, readStored } from "../ir/lower/storage.js";
import type { Check } from "../ir/plan/nodes.js";
import {
  BLOCK_ROWS,
  entrySymbol,
  GENERATED_FUNCTIONS,
  PARAMETER_BYTES,
  PARAMETER_VALID_OFFSET,
  type EntryPoint,
} from "../runtime/contract/abi.js";
import { SIEVE } from "../runtime/contract/library/scans.js";
import type { CpuTarget } from "./targets.js";

const CACHE_LINE = 64;

/** The values that a row has in memory. */
export interface Inputs {
  has(node: Expr): boolean;
  read(node: Expr): Value;
}

export interface Lanes {
  readonly lanes: number;
  /** The lanes that hold a row, unless all do. */
  readonly mask?: Value | undefined;
}

type FrameBody = (frame: Frame, parameters: readonly [Value, Value, Value, Value]) => Value | void;

/** What the functions of one pipeline share. */
export class Stage {
  scratchBytes = 0;
  private testCount = 0;

  constructor(
    readonly index: number,
    readonly target: CpuTarget,
    private readonly module: ModuleBuilder,
    /** The query's checks. A failure is reported as an index into them. */
    readonly sites: Check[],
  ) {}

  /** `exprs` are those that the function will evaluate. */
  defineEntry(entry: EntryPoint, exprs: readonly Expr[], body: FrameBody): void {
    this.define(signatureOf(entrySymbol(this.index, entry), GENERATED_FUNCTIONS[entry]), true, exprs, body);
  }

  defineStringTest(test: Expr, body: FrameBody): Signature {
    const name = `StringTest${this.index}_${this.testCount++}`;
    return this.define(signatureOf(name, GENERATED_FUNCTIONS.StringTest), false, [test], body);
  }

  /** It is an entry point, as the runtime calls it and it has its pipeline's lines. */
  defineSieve(predicate: Expr, body: FrameBody): Signature {
    return this.define(signatureOf(`Sieve${this.index}`, SIEVE), true, [predicate], body);
  }

  private define(signature: Signature, exported: boolean, exprs: readonly Expr[], body: FrameBody): Signature {
    return this.module.define(signature, exported, (k, [context, a, b, c, d]) => {
      const release = markArena(k, context);
      const result = body(new Frame(k, this, context, exprs), [a, b, c, d]);
      release();
      return result;
    });
  }
}

/** One generated function: its thread's context, its scratch memory, and what is the same for all rows. */
export class Frame {
  private readonly invariants = new Map<Expr, Value>();
  private readonly scratch: Value;
  private readonly cancelled: Value;

  constructor(
    readonly k: Builder,
    readonly stage: Stage,
    readonly context: Value,
    readonly exprs: readonly Expr[],
  ) {
    this.scratch = readField(k, context, "Context", "scratch");
    this.cancelled = readField(k, context, "Context", "cancelled");
    const nodes = postOrder(exprs).filter((node) => node.kind !== "constant" && isInvariant(node));
    const values = this.evaluate(nodes, {
      has: (node) => node.kind === "parameter",
      read: (node) => this.readParameter(node as ParameterRead),
    });
    nodes.forEach((node, index) => this.invariants.set(node, values[index]!));
  }

  /** The sink's partial state. */
  state(): Value {
    return readField(this.k, this.context, "Context", "state");
  }

  allocate(bytes: number): Value {
    const address = this.k.add(this.scratch, this.stage.scratchBytes);
    // The spare lines let a loop store or look ahead past the end, and keep arrays out of the same cache sets.
    this.stage.scratchBytes += (Math.ceil(bytes / CACHE_LINE) + 3) * CACHE_LINE;
    return address;
  }

  allocateArray(rowBytes: number): Value {
    return this.allocate(rowBytes * BLOCK_ROWS);
  }

  evaluate(exprs: readonly Expr[], inputs: Inputs, { lanes, mask }: Lanes = { lanes: 1 }): Value[] {
    const { k, invariants } = this;
    const values = lowerExprs(k, exprs, {
      context: this.context,
      lanes,
      active: mask,
      provides: (node) => invariants.has(node) || inputs.has(node),
      read: (node) => invariants.get(node) ?? inputs.read(node),
      checkCancelled: () => stopIfCancelled(k, this.cancelled),
    });
    return values.map((value) => k.splat(value, lanes));
  }

  /** The value of an expression, copied if it may lie in the block arena. `sources` made what the expression reads. */
  lasting(expr: Expr, value: Value, sources: readonly Expr[] = []): Value {
    return expr.type === "string" && allocates([expr, ...sources]) ? keepForStage(this.k, this.context, value) : value;
  }

  private readParameter({ parameter, part }: ParameterRead): Value {
    const { k } = this;
    const offset = parameter.index * PARAMETER_BYTES + (part === "valid" ? PARAMETER_VALID_OFFSET : 0);
    const address = k.add(readField(k, this.context, "Context", "parameters"), offset);
    return readStored(k, COLUMN_STORAGE[part === "valid" ? "bool" : parameter.type.kind], address);
  }
}
