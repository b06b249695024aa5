// Statistics from sums of powers of deviations. These are kept about the running mean, so no large terms cancel.
import { and, call, float, select, TRUE } from "../expr/build.js";
import type { Expr } from "../expr/node.js";
import type { Definition } from "../plan/nodes.js";
import { floatFold, type FoldSet } from "./fold-set.js";

type Term = Expr | number;
type Result = Omit<Definition, "column">;

const exprOf = (term: Term): Expr => (typeof term === "number" ? float(term) : term);
const ZERO = float(0);
const ONE = float(1);

// These drop zeros and ones, so that the formula for two states shrinks to that for a state and one value.
function plus(...terms: Term[]): Expr {
  const kept = terms.map(exprOf).filter((term) => term !== ZERO);
  return kept.length === 0 ? ZERO : kept.reduce((a, b) => call("fadd", a, b));
}

function times(...terms: Term[]): Expr {
  const kept = terms.map(exprOf).filter((term) => term !== ONE);
  if (kept.includes(ZERO)) return ZERO;
  return kept.length === 0 ? ONE : kept.reduce((a, b) => call("fmul", a, b));
}

const minus = (a: Term, b: Term): Expr => call("fsub", exprOf(a), exprOf(b));
const over = (a: Term, b: Term): Expr => call("fdiv", exprOf(a), exprOf(b));
const exceeds = (count: Expr, least: number): Expr => call("lt", float(least), count);

/** The count of two states together, and the share that each has of it. */
function sharesOf(na: Expr, nb: Expr): { n: Expr; shareA: Expr; shareB: Expr } {
  const n = plus(na, nb);
  const shareB = over(nb, nb === ONE ? n : select(exceeds(n, 0), n, ONE));
  return { n, shareA: nb === ONE ? times(na, shareB) : over(na, select(exceeds(n, 0), n, ONE)), shareB };
}

/** A state is the count, the mean, and the sums of squares, cubes and fourth powers, as far as they are needed. */
function mergeMoments(a: readonly Expr[], b: readonly Expr[]): Expr[] {
  const [na = ZERO, meanA = ZERO, a2 = ZERO, a3 = ZERO, a4 = ZERO] = a;
  const [nb = ZERO, meanB = ZERO, b2 = ZERO, b3 = ZERO, b4 = ZERO] = b;
  const { n, shareA: p, shareB: q } = sharesOf(na, nb);
  const d = minus(meanB, meanA);
  // The count comes first in each product, so that an empty state adds 0 even if a power of `d` overflows.
  const between = times(na, q, d, d);
  return [
    n,
    plus(meanA, times(d, q)),
    plus(a2, b2, between),
    plus(a3, b3, times(between, d, minus(p, q)), times(minus(times(p, b2), times(q, a2)), d, 3)),
    plus(
      a4,
      b4,
      times(between, d, d, minus(plus(times(p, p), times(q, q)), times(p, q))),
      times(plus(times(p, p, b2), times(q, q, a2)), d, d, 6),
      times(minus(times(p, b3), times(q, a3)), d, 4),
    ),
  ].slice(0, a.length);
}

function momentsOf(set: FoldSet, { value, valid }: Definition, power: number): Expr[] {
  return floatFold(set, `moments${power}`, valid, [value], {
    initial: Array.from({ length: power + 1 }, () => ZERO),
    step: (state, [x]) => mergeMoments(state, [ONE, x!]),
    merge: mergeMoments,
  });
}

/** A state is the count, both means, the sum of products, and then both sums of squares if they are needed. */
function mergeComoments(a: readonly Expr[], b: readonly Expr[]): Expr[] {
  const [na = ZERO, xa = ZERO, ya = ZERO, ...sumsA] = a;
  const [nb = ZERO, xb = ZERO, yb = ZERO, ...sumsB] = b;
  const { n, shareB } = sharesOf(na, nb);
  const [dx, dy] = [minus(xb, xa), minus(yb, ya)];
  const between = [times(na, shareB, dx, dy), times(na, shareB, dx, dx), times(na, shareB, dy, dy)];
  const sums = sumsA.map((sum, index) => plus(sum, sumsB[index] ?? 0, between[index]!));
  return [n, plus(xa, times(dx, shareB)), plus(ya, times(dy, shareB)), ...sums];
}

function comomentsOf(set: FoldSet, x: Definition, y: Definition, sums: 1 | 3): Expr[] {
  const [n, , , ...rest] = floatFold(set, `comoments${sums}`, and(x.valid, y.valid), [x.value, y.value], {
    initial: Array.from({ length: 3 + sums }, () => ZERO),
    step: (state, pair) => mergeComoments(state, [ONE, ...pair]),
    merge: mergeComoments,
  });
  return [n!, ...rest];
}

/** The arguments of all these are doubles. `lost` is what is taken off the count to divide by. */
export function variance(set: FoldSet, x: Definition, lost: number): Result {
  const [n, , squares] = momentsOf(set, x, 2);
  return { value: over(squares!, minus(n!, lost)), valid: exceeds(n!, lost) };
}

export function skew(set: FoldSet, x: Definition): Result {
  const [n = ZERO, , squares = ZERO, cubes = ZERO] = momentsOf(set, x, 3);
  const correction = over(times(n, call("sqrt", minus(n, 1))), minus(n, 2));
  return { value: times(correction, over(over(cubes, squares), call("sqrt", squares))), valid: exceeds(n, 2) };
}

export function kurtosis(set: FoldSet, x: Definition): Result {
  const [n = ZERO, , squares = ZERO, , fourths = ZERO] = momentsOf(set, x, 4);
  const excess = minus(times(n, plus(n, 1), over(over(fourths, squares), squares)), times(3, minus(n, 1)));
  return { value: over(times(minus(n, 1), excess), times(minus(n, 2), minus(n, 3))), valid: exceeds(n, 3) };
}

export function covariance(set: FoldSet, x: Definition, y: Definition, lost: number): Result {
  const [n, products] = comomentsOf(set, x, y, 1);
  return { value: over(products!, minus(n!, lost)), valid: exceeds(n!, lost) };
}

export function correlation(set: FoldSet, x: Definition, y: Definition): Result {
  const [n, products, xs, ys] = comomentsOf(set, x, y, 3);
  const ratio = over(products!, times(call("sqrt", xs!), call("sqrt", ys!)));
  // Rounding must not take it past ±1.
  const value = select(exceeds(call("fabs", ratio), 1), call("copySign", ONE, ratio), ratio);
  return { value, valid: exceeds(n!, 1) };
}

export function product(set: FoldSet, { value, valid }: Definition): Expr {
  const multiply = ([a]: readonly Expr[], [b]: readonly Expr[]): Expr[] => [times(a!, b!)];
  return floatFold(set, "product", TRUE, [select(valid, value, ONE)], {
    initial: [ONE],
    step: multiply,
    merge: multiply,
  })[0]!;
}

/**
 * Only for rows in order, as its merge is not commutative. A state is the count, the average, and what the
 * average would be had it started from 0, which is what its rows add to the faded average of earlier ones.
 */
export function movingAverage(set: FoldSet, { value, valid }: Definition, weight: number): Result {
  const next = (last: Expr, x: Expr): Expr => plus(times(1 - weight, last), times(weight, x));
  // An infinity never fades, though the power may round to 0.
  const faded = (last: Expr, steps: Expr): Expr =>
    select(call("lt", call("fabs", last), float(Infinity)), times(call("pow", float(1 - weight), steps), last), last);
  const [count, average] = floatFold(set, `ema${weight}`, valid, [value], {
    initial: [ZERO, ZERO, ZERO],
    step: ([n, last, fromZero], [x]) => [plus(n!, 1), select(exceeds(n!, 0), next(last!, x!), x!), next(fromZero!, x!)],
    merge([na = ZERO, ...a], [nb = ZERO, ...b]) {
      const joined = (last: Expr): Expr => (weight === 1 ? b[1]! : plus(faded(last, nb), b[1]!));
      const merged = a.map((last, index) => select(exceeds(na, 0), joined(last), b[index]!));
      return [plus(na, nb), ...merged.map((each, index) => select(exceeds(nb, 0), each, a[index]!))];
    },
  });
  return { value: average!, valid: exceeds(count!, 0) };
}
