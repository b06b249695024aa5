import { and, call, exactRange, int, readColumn, TRUE } from "../../expr/build.js";
import { isInvariant } from "../../expr/cost.js";
import { newColumn, type Call, type Column, type Expr } from "../../expr/node.js";
import { fitsIn, INT128_RANGE, INT64_RANGE } from "../../expr/range.js";
import { flipSignBit, newField } from "../words.js";

/** Stand-ins for what is known of a column in part of a file: see `Bounds` in the runtime. */
export interface ColumnBounds {
  readonly least: Column;
  readonly greatest: Column;
  readonly hasRange: Column;
  readonly isConstant: Column;
  readonly mayHaveNull: Column;
  readonly mayHaveValue: Column;
}

export function newBounds({ name, type }: Column): ColumnBounds {
  const end = (part: string): Column => newColumn(`${part} ${name}`, { ...type, nullable: false });
  return {
    least: end("least"),
    greatest: end("greatest"),
    hasRange: newField("hasRange", "bool"),
    isConstant: newField("isConstant", "bool"),
    mayHaveNull: newField("mayHaveNull", "bool"),
    mayHaveValue: newField("mayHaveValue", "bool"),
  };
}

/** Where `known` holds, an expression is NaN or lies from `low` to `high` in every row. */
export interface Span {
  readonly low: Expr;
  readonly high: Expr;
  readonly known: Expr;
}

export type BoundsOf = (column: Column) => ColumnBounds;

/** These never give less for a greater argument. */
const MONOTONE: readonly string[] = ["toFloat", "widen", "floor", "ceil", "trunc", "fround", "unpackDecimal"];
const MAX_DEPTH = 16;

function spanOfColumn(bounds: ColumnBounds): Span {
  return { low: readColumn(bounds.least), high: readColumn(bounds.greatest), known: readColumn(bounds.hasRange) };
}

function mapSpan(span: Span | undefined, apply: (end: Expr) => Expr): Span | undefined {
  return span && { low: apply(span.low), high: apply(span.high), known: span.known };
}

/** A `t.u64` is read as a signed word, which keeps its order only once it is widened or its top bit is flipped. */
function spanOfUnsigned({ op, args }: Call, boundsOf: BoundsOf): Span | undefined {
  const read = args[0]!;
  if (read.kind !== "column" || read.column.type.kind !== "u64") return undefined;
  const span = spanOfColumn(boundsOf(read.column));
  if (op === "widenUnsigned") return mapSpan(span, (end) => call(op, end));
  return op === "bitXor" && args[1] === int(INT64_RANGE.min) ? mapSpan(span, flipSignBit) : undefined;
}

function spanOfArithmetic({ op, args, type }: Call, a: Span, b: Span): Span | undefined {
  const isPositive = (arg: Expr): boolean => arg.kind === "constant" && arg.range!.min > 0n;
  const isScaling = (op === "mul" && args.some(isPositive)) || (op === "div" && isPositive(args[1]!));
  if (op !== "add" && op !== "sub" && !isScaling) return undefined;
  const [forLow, forHigh] = op === "sub" ? [b.high, b.low] : [b.low, b.high];
  const whole = type === "int" ? INT64_RANGE : INT128_RANGE;
  if (![exactRange(op, a.low, forLow)!, exactRange(op, a.high, forHigh)!].every((range) => fitsIn(range, whole)))
    return undefined;
  return { low: call(op, a.low, forLow), high: call(op, a.high, forHigh), known: and(a.known, b.known) };
}

/** The value of a null is arbitrary, so it can be taken to lie within its column's range. */
export function spanOf(node: Expr, boundsOf: BoundsOf, depth: number = 0): Span | undefined {
  if (isInvariant(node)) return { low: node, high: node, known: TRUE };
  if (node.kind === "column") return node.column.type.kind === "u64" ? undefined : spanOfColumn(boundsOf(node.column));
  if (node.kind !== "call" || depth > MAX_DEPTH) return undefined;
  const unsigned = spanOfUnsigned(node, boundsOf);
  if (unsigned) return unsigned;
  const inner = (index: number): Span | undefined => spanOf(node.args[index]!, boundsOf, depth + 1);
  if (node.op === "assume") return inner(0);
  if (MONOTONE.includes(node.op)) return mapSpan(inner(0), (end) => call(node.op, end));
  const [a, b] = node.range && node.args.length === 2 ? [inner(0), inner(1)] : [];
  return a && b && spanOfArithmetic(node, a, b);
}
