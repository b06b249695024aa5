import { and, bool, call, constant, FALSE, float, int, not, or, select, TRUE } from "../../../ir/expr/build.js";
import { mayHoldHalves, splitPairs } from "../../../ir/expr/halves.js";
import type { Expr } from "../../../ir/expr/node.js";
import { fitsIn, INT64_RANGE } from "../../../ir/expr/range.js";
import { EXACT_NUMBER_RANGE, unsignedRange } from "../../../runtime/contract/column-type.js";
import { isLong } from "./bigints.js";
import { parseBigint, toNumeric } from "./convert.js";
import type { Machine } from "./machine.js";
import { mayBeCopyOf } from "./snapshots.js";
import { checkComparison } from "./units.js";
import {
  bigintAtom,
  booleanValue,
  choose,
  floatOf,
  holdsWhere,
  identityOf,
  integerConstant,
  isNullish,
  isPrimitive,
  only,
  typeOfAtom,
  unknownExpr,
  widened,
  type Atom,
  type BigintAtom,
  type NumberAtom,
  type StringAtom,
  type Value,
} from "./value.js";

export type Comparison = "eq" | "lt" | "le";

type Numeric = NumberAtom | BigintAtom;

function compareIntegers(op: Comparison, a: Expr, b: Expr): Expr {
  if (a.type === "int" && b.type === "int") return call(op, a, b);
  const exact = call(op, widened(a), widened(b));
  if (exact.kind === "constant" || ![a, b].every(({ range }) => fitsIn(range!, unsignedRange(64)))) return exact;
  // Flipping the top bit turns unsigned order into signed order, which has a vector form.
  const flip = (x: Expr): Expr => call("bitXor", call("narrow", widened(x)), int(INT64_RANGE.min));
  return call(op, flip(a), flip(b));
}

/** An integral float of at most 2^64 in magnitude, exactly. */
function toWide(real: Expr): Expr {
  const high = call("floor", call("fmul", real, float(2 ** -32)));
  const low = call("fsub", real, call("fmul", high, float(2 ** 32)));
  const shifted = call("shl", widened(call("toInt", high)), constant("wide", 32n));
  return call("add", shifted, widened(call("toInt", low)));
}

/** The same for one of up to 127 bits. */
function toLong(real: Expr): Expr {
  const high = call("trunc", call("fmul", real, float(2 ** -64)));
  const low = call("fsub", real, call("fmul", high, float(2 ** 64)));
  return call("add", call("mul", toWide(high), constant("wide", 1n << 64n)), toWide(low));
}

/** Compares the exact values of two `int`, `wide` or `float` expressions. */
export function compareNumeric(op: Comparison, a: Expr, b: Expr): Expr {
  if (a.type === "float" && b.type === "float") return call(op, a, b);
  if (a.type !== "float" && b.type !== "float") return compareIntegers(op, a, b);
  const realFirst = a.type === "float";
  const [real, integer] = realFirst ? [a, b] : [b, a];
  const withInteger = (other: Expr): Expr =>
    realFirst ? compareIntegers(op, other, integer) : compareIntegers(op, integer, other);

  if (real.kind === "constant") {
    const bound = Math.min(Math.max(real.value as number, -1.5e38), 1.5e38);
    if (Number.isNaN(bound) || (op === "eq" && !Number.isInteger(bound))) return FALSE;
    return withInteger(integerConstant(BigInt(realFirst === (op === "lt") ? Math.floor(bound) : Math.ceil(bound))));
  }
  const rounded = call("toFloat", integer);
  const roughly = realFirst ? call(op, real, rounded) : call(op, rounded, real);
  if (fitsIn(integer.range!, EXACT_NUMBER_RANGE)) return roughly;
  // Rounding keeps order, so only a tie needs a closer look.
  return select(call("eq", rounded, real), withInteger(isLong(integer) ? toLong(real) : toWide(real)), roughly);
}

export function compareNumerics(op: Comparison, a: Numeric, b: Numeric): Expr {
  const exprOf = (atom: Numeric): Expr => (atom.kind === "number" && atom.whole) || atom.expr;
  return compareNumeric(op, exprOf(a), exprOf(b));
}

function isString(atom: Atom): atom is StringAtom {
  return atom.kind === "string";
}

/** Bytes order as units do, unless a half meets a pair. That cannot be if one side has neither. */
function orderStrings(op: "lt" | "le", a: Expr, b: Expr): Expr {
  const isPlain = (text: Expr): boolean => text.kind === "constant" && !/[\ud800-\udfff]/.test(text.value as string);
  const byUnits = bool([a, b].some(mayHoldHalves) && ![a, b].some(isPlain));
  return call(op, splitPairs(a, byUnits), splitPairs(b, byUnits));
}

/** `===`, `Object.is`, or the equality of `includes` and `Set`, which is `===` with NaN equal to itself. */
export type Equality = "strict" | "sameValue" | "sameValueZero";

function numbersEqual(a: NumberAtom, b: NumberAtom, equality: Equality): Expr {
  const equal = compareNumerics("eq", a, b);
  if (equality === "strict") return equal;
  const isNaN = ({ expr, whole }: NumberAtom): Expr => (whole ? FALSE : not(call("eq", expr, expr)));
  const sign = (atom: NumberAtom): Expr => call("copySign", float(1), floatOf(atom));
  return or(equality === "sameValue" ? and(equal, call("eq", sign(a), sign(b))) : equal, and(isNaN(a), isNaN(b)));
}

function atomsEqual(m: Machine, a: Atom, b: Atom, equality: Equality): Expr | boolean {
  if (a.kind === "poison" || b.kind === "poison") return unknownExpr("bool");
  if (isString(a) && isString(b)) return call("eq", a.expr, b.expr);
  if (a.kind === "number" && b.kind === "number") return numbersEqual(a, b, equality);
  if (a.kind === "bigint" && b.kind === "bigint") {
    checkComparison(m, a, b);
    return compareNumerics("eq", a, b);
  }
  if (a.kind === "boolean" && b.kind === "boolean") return call("eq", a.expr, b.expr);
  if (a.kind === "packed" || b.kind === "packed") {
    if ([a, b].some((atom) => isNullish(atom) || typeOfAtom(atom) !== "object")) return false;
    const message = "JavaScript compares arrays and objects by identity, which those from rows do not have.";
    m.refuse("unsupportedValue", message, 'Compare their contents with equals(a, b), which "fuseq" exports.');
    return unknownExpr("bool");
  }
  if (a !== b && (mayBeCopyOf(m, a, b) || mayBeCopyOf(m, b, a))) {
    const message =
      "JavaScript compares arrays and objects by identity, which they lose in an array or a loop whose length depends on the row.";
    m.refuse(
      "unsupportedValue",
      message,
      'Compare an id or an index, or their contents with equals(a, b), which "fuseq" exports.',
    );
    return unknownExpr("bool");
  }
  return identityOf(a) === identityOf(b);
}

export function equals(m: Machine, left: Value, right: Value, equality: Equality = "strict"): Expr {
  const others = m.narrow(right);
  m.spend((left.length * others.length) >> 2);
  return holdsWhere(m.narrow(left), (a) => holdsWhere(others, (b) => atomsEqual(m, a, b, equality)));
}

function compareAsNumerics(m: Machine, op: Comparison, left: Value, right: Value): Value {
  const [first, second] = [toNumeric(m, left), toNumeric(m, right)];
  return m.split(first, (a) =>
    m.split(second, (b) => {
      checkComparison(m, a as Numeric, b as Numeric);
      return booleanValue(compareNumerics(op, a as Numeric, b as Numeric));
    }),
  );
}

/** Compares values of different types. A string is parsed as a bigint if the other side is one. */
function compareMixed(m: Machine, op: Comparison, a: Atom, b: Atom): Value {
  let isValid = TRUE;
  const parse = (atom: Atom, other: Atom): Value => {
    if (other.kind !== "bigint" || atom.kind !== "string") return only(atom);
    const parsed = parseBigint(atom.expr);
    isValid = parsed.isValid;
    return only(bigintAtom(parsed.value, false));
  };
  const result = compareAsNumerics(m, op, parse(a, b), parse(b, a));
  return choose(isValid, result, booleanValue(FALSE));
}

/** JavaScript's `==`. */
export function looselyEquals(m: Machine, left: Value, right: Value): Value {
  return m.split(left, (a) =>
    m.split(right, (b) => {
      if (isNullish(a) || isNullish(b)) return booleanValue(constant("bool", isNullish(a) && isNullish(b)));
      const converts = typeOfAtom(a) !== typeOfAtom(b) && [a, b].some(isPrimitive);
      return converts ? compareMixed(m, "eq", a, b) : booleanValue(equals(m, only(a), only(b)));
    }),
  );
}

/** JavaScript's `<` and `<=`. */
export function order(m: Machine, op: "lt" | "le", left: Value, right: Value): Value {
  if (![...left, ...right].some(({ atom }) => isString(atom))) return compareAsNumerics(m, op, left, right);
  return m.split(left, (a) =>
    m.split(right, (b) => {
      if (isString(a) && isString(b)) return booleanValue(orderStrings(op, a.expr, b.expr));
      return compareMixed(m, op, a, b);
    }),
  );
}
