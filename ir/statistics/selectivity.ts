import { isInvariant } from "../expr/cost.js";
import type { Column, Expr } from "../expr/node.js";
import { argsOf } from "../expr/simplify.js";
import { columnsOf, conjunctsOf, postOrder } from "../expr/traverse.js";
import { guess, type Bounds, type ColumnEstimate, type Estimate } from "./types.js";

// The shares of rows that pass a test of which nothing more is known.
const EQUAL_SHARE = 0.1;
const ORDERED_SHARE = 1 / 3;
const PRESENT_SHARE = 0.9;
const OTHER_SHARE = 0.5;
/** Figures may be stale, so no filter is expected to drop everything. */
const LEAST_SHARE = 1e-9;

const CONVERSIONS: readonly string[] = ["toFloat", "widen", "widenUnsigned", "assume"];
const SEARCHES: readonly string[] = ["startsWith", "endsWith", "includes"];

/** The column whose value an expression is, in whatever representation. */
export function columnIn(expr: Expr): Column | undefined {
  if (expr.kind === "call" && CONVERSIONS.includes(expr.op)) return columnIn(expr.args[0]!);
  return expr.kind === "column" && expr.part === "value" ? expr.column : undefined;
}

/** The values that a comparison of a column with a constant lets pass. */
function boundOf(condition: Expr): { column: Column; bounds: Bounds } | undefined {
  const strict = argsOf(condition, "lt");
  const [low, high] = strict ?? argsOf(condition, "le") ?? [];
  if (!low || !high || low.type === "string") return undefined;
  const gap = strict && low.type !== "float" ? 1 : 0;
  const column = columnIn(low) ?? columnIn(high);
  const limit = [low, high].find((each) => each.kind === "constant");
  if (!column || !limit || !Number.isFinite(Number(limit.value))) return undefined;
  const value = Number(limit.value);
  return { column, bounds: limit === low ? { min: value + gap, max: Infinity } : { min: -Infinity, max: value - gap } };
}

function overlap(a: Bounds, b: Bounds): Bounds {
  return { min: Math.max(a.min, b.min), max: Math.min(a.max, b.max) };
}

function shareWithin(column: Column, whole: Bounds, part: Bounds): number {
  if (part.min > part.max) return 0;
  const step = column.type.kind === "f32" || column.type.kind === "f64" ? 0 : 1;
  const width = whole.max - whole.min + step;
  return width > 0 && Number.isFinite(width) ? (part.max - part.min + step) / width : 1;
}

function shareOfTest(test: Expr, { rows, columns }: Estimate): number {
  if (test.kind === "constant") return test.value ? 1 : 0;
  if (test.kind === "column" && test.part === "valid") {
    const nulls = columns.get(test.column)?.nulls;
    return nulls && rows?.value ? Math.max(0, 1 - nulls.value / rows.value) : PRESENT_SHARE;
  }
  if (test.kind !== "call") return OTHER_SHARE;
  if (test.op === "eq") {
    if (test.args[0] === test.args[1]) return 1;
    const varying = test.args.filter((arg) => !isInvariant(arg));
    const counts = varying.flatMap((arg) => columns.get(columnIn(arg)!)?.distinct?.value ?? []);
    return counts.length > 0 ? 1 / Math.max(1, ...counts) : EQUAL_SHARE;
  }
  const bound = boundOf(test);
  const range = bound && columns.get(bound.column)?.range?.value;
  if (bound && range) return shareWithin(bound.column, range, overlap(range, bound.bounds));
  if (test.op === "lt" || test.op === "le") return ORDERED_SHARE;
  return SEARCHES.includes(test.op) ? EQUAL_SHARE : OTHER_SHARE;
}

function shareOf(condition: Expr, input: Estimate): number {
  const isTest = (node: Expr): boolean => node.kind !== "call" || !["and", "or", "not"].includes(node.op);
  const shares = new Map<Expr, number>();
  for (const node of postOrder([condition], isTest)) {
    const [a, b] = node.args.map((arg) => shares.get(arg)!) as [number, number];
    if (isTest(node)) shares.set(node, shareOfTest(node, input));
    else if (argsOf(node, "not")) shares.set(node, 1 - a);
    else shares.set(node, argsOf(node, "and") ? a * b : a + b - a * b);
  }
  return shares.get(condition)!;
}

/** A column after a condition on it alone. A later condition then sees what is left, as in `a <= x && x < b`. */
function narrowed(before: ColumnEstimate, condition: Expr, share: number): ColumnEstimate {
  if (condition.kind === "column" && condition.part === "valid") return { ...before, nulls: guess(0) };
  const bound = boundOf(condition);
  return {
    ...before,
    distinct: before.distinct && guess(Math.max(1, before.distinct.value * share)),
    range: before.range && bound ? guess(overlap(before.range.value, bound.bounds)) : before.range,
  };
}

/** The share of rows that pass a predicate, and what it tells of the columns. Their counts are not scaled yet. */
export function passing(predicate: Expr, input: Estimate): { share: number; columns: Estimate["columns"] } {
  const columns = new Map(input.columns);
  let total = 1;
  for (const condition of conjunctsOf(predicate)) {
    const share = shareOf(condition, { rows: input.rows, columns });
    total *= share;
    const [column, ...others] = columnsOf([condition]);
    if (column && others.length === 0) columns.set(column, narrowed(columns.get(column) ?? {}, condition, share));
  }
  return { share: Math.max(total, LEAST_SHARE), columns };
}

/** How many values some columns that a join equates are spread over. Of unknown ones, the smallest table has a key. */
export function domainOf(equal: readonly ColumnEstimate[]): number {
  const known = equal.flatMap(({ domain }) => domain ?? []);
  const populations = equal.flatMap(({ population }) => population ?? []);
  if (known.length > 0) return Math.max(1, ...known);
  return populations.length > 0 ? Math.max(1, Math.min(...populations)) : 1 / EQUAL_SHARE;
}

/** The same for several keys between two inputs. Such keys go together, so they have no more values than there are rows. */
export function jointDomainOf(domains: readonly number[], keys: readonly ColumnEstimate[]): number {
  const product = domains.reduce((a, b) => a * b, 1);
  const rows = Math.min(...keys.map(({ population }) => population ?? Infinity));
  return Math.min(product, Math.max(rows, ...domains));
}
