import { marked, moveTo } from "../origins.js";
import type { Aligned, GpuAction } from "./gpu.js";
import {
  isFloat,
  SCALAR_BITS,
  type Action,
  type BinaryOp,
  type Block,
  type KernelFunction,
  type KernelModule,
  type Predicate,
  type ReduceOp,
  type Scalar,
  type Signature,
  type Statement,
  type Type,
  type UnaryOp,
  type Value,
  type Variable,
} from "./nodes.js";

/** A literal takes the type of the value beside it, and a scalar is spread over that value's lanes. */
export type Operand = Value | number | bigint;

export interface LoopControl {
  breakIf(test: Value): void;
  continueIf(test: Value): void;
}

type Arguments = readonly [Value, Value, Value, Value, Value, Value];

export type FunctionBody = (k: Builder, parameters: Arguments) => Value | void;

function isValue(operand: Operand): operand is Value {
  return typeof operand === "object";
}

export class ModuleBuilder {
  private readonly functions = new Map<string, KernelFunction>();

  constructor(readonly machine: "cpu" | "gpu" = "cpu") {}

  /** Adds a function, unless one of this name is there already. */
  define(signature: Signature, exported: boolean, body: FunctionBody): Signature {
    if (!this.functions.has(signature.name)) {
      // Many lines may call a helper, so it does not take that of the first.
      const caller = moveTo(undefined);
      if (exported) moveTo(caller);
      this.functions.set(signature.name, { signature, exported, ...new Builder(this).build(signature, body) });
      moveTo(caller);
    }
    return signature;
  }

  finish(): KernelModule {
    return { functions: [...this.functions.values()] };
  }
}

/** Writes the body of one kernel function. */
export class Builder {
  private block: Statement[] = [];
  private readonly variables: Variable[] = [];
  private valueCount = 0;
  private loopCount = 0;
  private alignment: Aligned | undefined;

  constructor(readonly module: ModuleBuilder) {}

  build(signature: Signature, body: FunctionBody): Pick<KernelFunction, "parameters" | "variables" | "body"> {
    const parameters = signature.parameters.map((scalar) => this.fresh({ scalar, lanes: 1 }));
    this.return(body(this, parameters as unknown as Arguments) ?? undefined);
    return { parameters, variables: this.variables, body: this.block };
  }

  constant(scalar: Scalar, literal: number | bigint): Value {
    const value = isFloat(scalar) ? Number(literal) : BigInt.asIntN(SCALAR_BITS[scalar], BigInt(literal));
    return this.emit({ op: "constant", value }, [], { scalar, lanes: 1 });
  }

  i64(operand: Operand): Value {
    return isValue(operand) ? operand : this.constant("i64", operand);
  }

  bytes(bytes: Uint8Array): Value {
    return this.emit({ op: "bytes", bytes }, [], { scalar: "i64", lanes: 1 });
  }

  addressOf({ name }: Signature): Value {
    return this.emit({ op: "function", name }, [], { scalar: "i64", lanes: 1 });
  }

  splat(value: Value, lanes: number): Value {
    return value.type.lanes === lanes ? value : this.emit({ op: "splat" }, [value], { ...value.type, lanes });
  }

  /** 0, 1, 2, … */
  iota(scalar: Scalar, lanes: number): Value {
    return this.emit({ op: "iota" }, [], { scalar, lanes });
  }

  binary(which: BinaryOp, a: Operand, b: Operand): Value {
    const args = this.unify(a, b);
    return this.emit({ op: "binary", which }, args, args[0].type);
  }

  add = (a: Operand, b: Operand): Value => this.binary("add", a, b);
  sub = (a: Operand, b: Operand): Value => this.binary("sub", a, b);
  mul = (a: Operand, b: Operand): Value => this.binary("mul", a, b);
  and = (a: Operand, b: Operand): Value => this.binary("and", a, b);
  or = (a: Operand, b: Operand): Value => this.binary("or", a, b);
  xor = (a: Operand, b: Operand): Value => this.binary("xor", a, b);
  shl = (a: Operand, b: Operand): Value => this.binary("shl", a, b);
  lshr = (a: Operand, b: Operand): Value => this.binary("lshr", a, b);
  not = (a: Value): Value => this.xor(a, -1);
  min = (a: Operand, b: Operand): Value => this.select(this.compare("lt", a, b), a, b);
  max = (a: Operand, b: Operand): Value => this.select(this.compare("lt", a, b), b, a);

  unary(which: UnaryOp, value: Value): Value {
    return this.emit({ op: "unary", which }, [value], value.type);
  }

  compare(which: Predicate, a: Operand, b: Operand): Value {
    const args = this.unify(a, b);
    return this.emit({ op: "compare", which }, args, { scalar: "i1", lanes: args[0].type.lanes });
  }

  select(test: Value, yes: Operand, no: Operand): Value {
    const arms = this.unify(yes, no, test.type.lanes);
    return this.emit({ op: "select" }, [this.splat(test, arms[0].type.lanes), ...arms], arms[0].type);
  }

  /** A float that does not fit becomes an arbitrary integer. */
  convert(value: Value, scalar: Scalar, signed: boolean = true): Value {
    if (value.type.scalar === scalar) return value;
    return this.emit({ op: "convert", signed }, [value], { scalar, lanes: value.type.lanes });
  }

  convertUnsigned(value: Value, scalar: Scalar): Value {
    return this.convert(value, scalar, false);
  }

  bitcast(value: Value, scalar: Scalar): Value {
    return this.emit({ op: "bitcast" }, [value], { scalar, lanes: value.type.lanes });
  }

  /** A mask as an integer, with lane 0 in bit 0. */
  maskBits(mask: Value): Value {
    if (mask.type.lanes === 1) return this.convertUnsigned(mask, "i64");
    return this.emit({ op: "bitcast" }, [mask], { scalar: "i64", lanes: 1 });
  }

  any(mask: Value): Value {
    return mask.type.lanes === 1 ? mask : this.compare("ne", this.maskBits(mask), 0);
  }

  reduce(which: ReduceOp, value: Value): Value {
    return value.type.lanes === 1 ? value : this.emit({ op: "reduce", which }, [value], { ...value.type, lanes: 1 });
  }

  load(scalar: Scalar, address: Value, index: Operand = 0, lanes: number = 1): Value {
    return this.emit({ op: "load", aligned: this.alignment }, [address, this.i64(index)], { scalar, lanes });
  }

  store(address: Value, index: Operand, value: Value): void {
    this.perform({ op: "store", aligned: this.alignment }, [address, this.i64(index), value]);
  }

  /** Promises that the loads and stores that `write` makes are aligned. Those of a string's bytes are not. */
  aligned<T>(alignment: Aligned, write: () => T): T {
    const outer = this.alignment;
    if (this.module.machine === "gpu") this.alignment = alignment;
    const result = write();
    this.alignment = outer;
    return result;
  }

  gpu(gpu: GpuAction, args: readonly Value[], result: Scalar): Value {
    return this.emit({ op: "gpu", gpu }, args, { scalar: result, lanes: 1 });
  }

  gpuEffect(gpu: GpuAction, args: readonly Value[] = []): void {
    this.perform({ op: "gpu", gpu }, args);
  }

  /** Reads at an offset in bytes. */
  loadField(scalar: Scalar, record: Value, offset: number): Value {
    return this.load(scalar, this.add(record, offset));
  }

  storeField(record: Value, offset: number, value: Value): void {
    this.store(this.add(record, offset), 0, value);
  }

  poll(address: Value): Value {
    return this.emit({ op: "poll" }, [address], { scalar: "i8", lanes: 1 });
  }

  prefetch(address: Value): void {
    this.perform({ op: "prefetch" }, [address]);
  }

  call(callee: Signature, ...args: Operand[]): Value {
    return this.emit({ op: "call", callee }, this.argumentsFor(callee, args), { scalar: callee.result!, lanes: 1 });
  }

  /** Calls a function that has no result. */
  invoke(callee: Signature, ...args: Operand[]): void {
    this.perform({ op: "call", callee }, this.argumentsFor(callee, args));
  }

  variable(initial: Operand): Variable {
    const value = this.i64(initial);
    const variable = this.declare(value.type);
    this.set(variable, value);
    return variable;
  }

  get(variable: Variable): Value {
    return this.emit({ op: "get", variable }, [], variable.type);
  }

  set(variable: Variable, value: Operand): void {
    this.perform({ op: "set", variable }, [this.shape(value, variable.type)]);
  }

  when(test: Value, then: () => void, otherwise?: () => void): void {
    const statement = {
      kind: "if",
      test,
      then: this.nested(then),
      otherwise: otherwise ? this.nested(otherwise) : [],
    } as const;
    this.append(statement);
  }

  /** Evaluates only one of two values of the same type. */
  branch(test: Value, yes: () => Value, no: () => Value): Value {
    let result: Variable | undefined;
    const arm = (make: () => Value) => (): void => {
      const value = make();
      this.set((result ??= this.declare(value.type)), value);
    };
    this.when(test, arm(yes), arm(no));
    return this.get(result!);
  }

  /** Repeats until a break. */
  loop(body: (control: LoopControl) => void): void {
    const label = this.loopCount++;
    const jump = (kind: "break" | "continue") => (test: Value) => this.when(test, () => this.append({ kind, label }));
    const statements = this.nested(() => body({ breakIf: jump("break"), continueIf: jump("continue") }));
    this.append({ kind: "loop", label, body: statements });
  }

  /** `for (index = start; index < end; index += step)` */
  range(start: Operand, end: Operand, step: Operand, body: (index: Value, control: LoopControl) => void): void {
    const next = this.variable(start);
    this.loop((control) => {
      const index = this.get(next);
      control.breakIf(this.compare("le", end, index));
      this.set(next, this.add(index, step));
      body(index, control);
    });
  }

  return(value?: Value): void {
    this.append({ kind: "return", value });
  }

  private declare(type: Type): Variable {
    const variable = { slot: this.variables.length, type };
    this.variables.push(variable);
    return variable;
  }

  private nested(write: () => void): Block {
    const [outer, inner] = [this.block, []];
    this.block = inner;
    write();
    this.block = outer;
    return inner;
  }

  private append(statement: Statement): void {
    this.block.push(marked(statement));
  }

  private fresh(type: Type): Value {
    return { id: this.valueCount++, type };
  }

  private emit(action: Action, args: readonly Value[], type: Type): Value {
    const result = this.fresh(type);
    this.append({ kind: "instruction", action, args, result });
    return result;
  }

  private perform(action: Action, args: readonly Value[]): void {
    this.append({ kind: "instruction", action, args });
  }

  private shape(operand: Operand, { scalar, lanes }: Type): Value {
    return this.splat(isValue(operand) ? operand : this.constant(scalar, operand), lanes);
  }

  private unify(a: Operand, b: Operand, leastLanes: number = 1): [Value, Value] {
    const types = [a, b].filter(isValue).map(({ type }) => type);
    const type = { scalar: types[0]?.scalar ?? "i64", lanes: Math.max(leastLanes, ...types.map(({ lanes }) => lanes)) };
    return [this.shape(a, type), this.shape(b, type)];
  }

  private argumentsFor({ parameters }: Signature, args: readonly Operand[]): Value[] {
    return args.map((arg, index) => this.shape(arg, { scalar: parameters[index]!, lanes: 1 }));
  }
}
