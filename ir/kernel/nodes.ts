import type { Aligned, GpuAction } from "./gpu.js";

export type Scalar = "i1" | "i8" | "i16" | "i32" | "i64" | "i128" | "f32" | "f64";

/** An address is an `i64`, and a string is an `i128` of address and length. */
export interface Type {
  readonly scalar: Scalar;
  readonly lanes: number;
}

export const SCALAR_BITS: Readonly<Record<Scalar, number>> = {
  i1: 1,
  i8: 8,
  i16: 16,
  i32: 32,
  i64: 64,
  i128: 128,
  f32: 32,
  f64: 64,
};

export function isFloat(scalar: Scalar): boolean {
  return scalar === "f32" || scalar === "f64";
}

export interface Value {
  readonly id: number;
  readonly type: Type;
}

/** A mutable local. */
export interface Variable {
  readonly slot: number;
  readonly type: Type;
}

export interface Signature {
  readonly name: string;
  readonly parameters: readonly Scalar[];
  readonly result?: Scalar | undefined;
  /** It never returns. */
  readonly throws?: boolean;
  /** It is the entry of a GPU kernel, whose blocks have at most this many threads. */
  readonly threads?: number;
  /** How many blocks of a kernel must fit a multiprocessor. Without it the assembler may spill to fit more. */
  readonly blocks?: number | undefined;
}

/** Signed unless the name says otherwise. `div`, `rem` and the shifts need arguments in their domain. */
export type BinaryOp =
  "add" | "sub" | "mul" | "div" | "rem" | "and" | "or" | "xor" | "shl" | "lshr" | "ashr" | "copysign";

export type UnaryOp = "fneg" | "fabs" | "floor" | "ceil" | "trunc" | "sqrt" | "ctlz" | "cttz" | "ctpop" | "bswap";

/** On floats, only `ne` holds for NaN. */
export type Predicate = "eq" | "ne" | "lt" | "le" | "ult" | "ule";

export type ReduceOp = "add" | "min" | "max";

/** What an instruction does with its arguments. Memory is indexed in elements and need not be aligned. */
export type Action =
  | { readonly op: "constant"; readonly value: bigint | number }
  /** The address of constant bytes. */
  | { readonly op: "bytes"; readonly bytes: Uint8Array }
  /** The address of a function of the module. */
  | { readonly op: "function"; readonly name: string }
  | { readonly op: "binary"; readonly which: BinaryOp }
  | { readonly op: "unary"; readonly which: UnaryOp }
  | { readonly op: "compare"; readonly which: Predicate }
  | { readonly op: "convert"; readonly signed: boolean }
  | { readonly op: "reduce"; readonly which: ReduceOp }
  | { readonly op: "bitcast" | "select" | "splat" | "iota" }
  /** (address, index) */
  | { readonly op: "load"; readonly aligned?: Aligned | undefined }
  /** (address, index, value) */
  | { readonly op: "store"; readonly aligned?: Aligned | undefined }
  /** (address): a byte that another thread may write. */
  | { readonly op: "poll" }
  | { readonly op: "prefetch" }
  | { readonly op: "call"; readonly callee: Signature }
  | { readonly op: "get" | "set"; readonly variable: Variable }
  | { readonly op: "gpu"; readonly gpu: GpuAction };

export interface Instruction {
  readonly kind: "instruction";
  readonly action: Action;
  readonly args: readonly Value[];
  readonly result?: Value | undefined;
}

/** Control flow is structured, and a value is visible until the end of the block that makes it. */
export type Statement =
  | Instruction
  | { readonly kind: "if"; readonly test: Value; readonly then: Block; readonly otherwise: Block }
  | { readonly kind: "loop"; readonly label: number; readonly body: Block }
  | { readonly kind: "break" | "continue"; readonly label: number }
  | { readonly kind: "return"; readonly value?: Value | undefined };

export type Block = readonly Statement[];

export interface KernelFunction {
  readonly signature: Signature;
  readonly exported: boolean;
  readonly parameters: readonly Value[];
  readonly variables: readonly Variable[];
  readonly body: Block;
}

export interface KernelModule {
  readonly functions: readonly KernelFunction[];
}

export function instructionsOf(block: Block): Instruction[] {
  return block.flatMap((statement) => {
    if (statement.kind === "if") return [...instructionsOf(statement.then), ...instructionsOf(statement.otherwise)];
    if (statement.kind === "loop") return instructionsOf(statement.body);
    return statement.kind === "instruction" ? [statement] : [];
  });
}
