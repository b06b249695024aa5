import { and, bool, call, int, not, or, readColumn, select, TRUE } from "../../expr/build.js";
import { isInvariant } from "../../expr/cost.js";
import type { Column, Expr } from "../../expr/node.js";
import { argsOf } from "../../expr/simplify.js";
import { columnsOf, hasLoop, postOrder, substituter } from "../../expr/traverse.js";
import type { Pipeline } from "../nodes.js";
import { newBounds, spanOf, type BoundsOf, type ColumnBounds, type Span } from "./spans.js";

/** A condition on the bounds of a scan's columns, which is false only if no row within them passes its filters. */
export interface BoundsTest {
  readonly bounds: ReadonlyMap<Column, ColumnBounds>;
  readonly mayMatch: Expr;
}

/** What a condition may be in some row. */
interface Outcomes {
  readonly mayHold: Expr;
  readonly mayFail: Expr;
}

const EITHER: Outcomes = { mayHold: TRUE, mayFail: TRUE };
/** A larger test is not compiled a second time, for columns that are constant. */
const MAX_REPEATED_NODES = 200;

/** Bounds are in the order of bytes. That of UTF-16 agrees with it wherever one side has no unit from D800 on. */
export function ordersAsBytes(text: Expr): Expr {
  if (text.kind === "constant") return bool(!/[\ud800-\uffff]/.test(text.value as string));
  return call("eq", call("utf16Length", text), call("byteLength", text));
}

/** Strings compare as the bytes that their bounds are, which need not be text. */
function compareEnds(op: "lt" | "le", a: Expr, b: Expr): Expr {
  return a.type === "string" ? call(op, call("compareBytes", a, b), int(0)) : call(op, a, b);
}

const isAtMost = (a: Expr, b: Expr): Expr => compareEnds("le", a, b);

function ofComparison(op: "eq" | "lt" | "le", a: Span, b: Span): Outcomes {
  const overlap = and(isAtMost(a.low, b.high), isAtMost(b.low, a.high));
  const mayHold = op === "eq" ? overlap : compareEnds(op, a.low, b.high);
  // NaN is outside all bounds, and fails every comparison.
  if (a.low.type === "float") return { mayHold, mayFail: TRUE };
  const surely = op === "eq" ? and(isAtMost(a.high, b.low), isAtMost(b.high, a.low)) : compareEnds(op, a.high, b.low);
  return { mayHold, mayFail: not(surely) };
}

function ofPrefix(text: Span, prefix: Expr): Outcomes {
  const start = call("byteSlice", text.low, int(0), call("byteLength", prefix));
  return { mayHold: and(isAtMost(start, prefix), isAtMost(prefix, text.high)), mayFail: TRUE };
}

function fromRanges(test: Expr, boundsOf: BoundsOf): Outcomes | undefined {
  const unless = (known: Expr, { mayHold, mayFail }: Outcomes): Outcomes => ({
    mayHold: or(not(known), mayHold),
    mayFail: or(not(known), mayFail),
  });
  if (test.kind === "column") {
    const { mayHaveValue, mayHaveNull, hasRange, least, greatest } = boundsOf(test.column);
    if (test.part === "valid") return { mayHold: readColumn(mayHaveValue), mayFail: readColumn(mayHaveNull) };
    return unless(readColumn(hasRange), { mayHold: readColumn(greatest), mayFail: not(readColumn(least)) });
  }
  if (test.kind !== "call" || test.args[0]?.type === "bool") return undefined;
  const { op, args } = test;
  if (op !== "eq" && op !== "lt" && op !== "le" && op !== "startsWith") return undefined;
  const [a, b] = args.map((arg) => spanOf(arg, boundsOf));
  if (!a || !b) return undefined;
  let known = and(a.known, b.known);
  if (args[0]!.type === "string") {
    const fixed = args.find(isInvariant);
    if (!fixed || (op === "startsWith" && fixed !== args[1])) return undefined;
    if (op === "lt" || op === "le") known = and(known, ordersAsBytes(fixed));
  }
  return unless(known, op === "startsWith" ? ofPrefix(a, args[1]!) : ofComparison(op, a, b));
}

/** Any test can be run on columns that are constant, as those of a hive partition are. */
function fromConstants(test: Expr, boundsOf: BoundsOf): Outcomes {
  if (postOrder([test]).length > MAX_REPEATED_NODES) return EITHER;
  const replacements = new Map<Expr, Expr>();
  let isConstant = TRUE;
  for (const column of columnsOf([test])) {
    const bounds = boundsOf(column);
    replacements.set(readColumn(column), readColumn(bounds.least));
    if (column.type.nullable) replacements.set(readColumn(column, "valid"), readColumn(bounds.mayHaveValue));
    isConstant = and(isConstant, readColumn(bounds.isConstant));
  }
  const holds = substituter(replacements)(test);
  return { mayHold: select(isConstant, holds, TRUE), mayFail: select(isConstant, not(holds), TRUE) };
}

function ofTest(test: Expr, boundsOf: BoundsOf, position: Column): Outcomes {
  if (isInvariant(test)) return { mayHold: test, mayFail: not(test) };
  // A loop may end only for the rows that reach it.
  if (hasLoop([test]) || columnsOf([test]).has(position)) return EITHER;
  const ranged = fromRanges(test, boundsOf);
  const isExact = ranged && test.args.every(({ type }) => type === "int" || type === "wide");
  if (isExact) return ranged;
  const exact = fromConstants(test, boundsOf);
  return ranged ? { mayHold: and(ranged.mayHold, exact.mayHold), mayFail: and(ranged.mayFail, exact.mayFail) } : exact;
}

function mayHold(predicate: Expr, boundsOf: BoundsOf, position: Column): Expr {
  const isTest = (node: Expr): boolean => node.kind !== "call" || !["and", "or", "not", "select"].includes(node.op);
  const outcomes = new Map<Expr, Outcomes>();
  const combine = (node: Expr, [a, b, c]: readonly [Outcomes, Outcomes, Outcomes]): Outcomes => {
    if (argsOf(node, "not")) return { mayHold: a.mayFail, mayFail: a.mayHold };
    if (argsOf(node, "and")) return { mayHold: and(a.mayHold, b.mayHold), mayFail: or(a.mayFail, b.mayFail) };
    if (argsOf(node, "or")) return { mayHold: or(a.mayHold, b.mayHold), mayFail: and(a.mayFail, b.mayFail) };
    const either = (outcome: keyof Outcomes): Expr => or(and(a.mayHold, b[outcome]), and(a.mayFail, c[outcome]));
    return { mayHold: either("mayHold"), mayFail: either("mayFail") };
  };
  for (const node of postOrder([predicate], isTest)) {
    const parts = node.args.map((arg) => outcomes.get(arg)) as [Outcomes, Outcomes, Outcomes];
    outcomes.set(node, isTest(node) ? ofTest(node, boundsOf, position) : combine(node, parts));
  }
  return outcomes.get(predicate)!.mayHold;
}

/** Only the filters before the first guard count, as skipping rows must not hide what they would throw. */
export function boundsTestOf({ source, steps, counted }: Pipeline): BoundsTest | undefined {
  if (source.kind !== "table" || counted) return undefined;
  const all = new Map(source.columns.map((column) => [column, newBounds(column)]));
  let mayMatch = TRUE;
  for (const step of steps) {
    if (step.kind === "guard") break;
    if (step.kind !== "filter") continue;
    const passes = mayHold(step.predicate, (column) => all.get(column)!, source.position);
    mayMatch = and(mayMatch, passes);
  }
  if (mayMatch === TRUE) return undefined;
  const read = columnsOf([mayMatch]);
  const bounds = [...all].filter(([, parts]) => Object.values(parts).some((part: Column) => read.has(part)));
  return { bounds: new Map(bounds), mayMatch };
}
