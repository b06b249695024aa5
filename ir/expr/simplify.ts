import { and, bool, call, FALSE, float, int, not, or, select, TRUE } from "./build.js";
import type { Expr } from "./node.js";
import type { OpName } from "./ops/index.js";
import { fitsIn } from "./range.js";

type Rule = (a: Expr, b: Expr, c: Expr) => Expr | undefined;

/** The arguments of `node` if it is a call of `op`. */
export function argsOf(node: Expr, op: OpName): readonly Expr[] | undefined {
  return node.kind === "call" && node.op === op ? node.args : undefined;
}

function isLiteral(node: Expr, value: bigint): boolean {
  return node.kind === "constant" && node.value === value;
}

function areOpposite(a: Expr, b: Expr): boolean {
  return argsOf(a, "not")?.[0] === b || argsOf(b, "not")?.[0] === a;
}

/** The laws that `and` and `or` share, with `decisive` the value that settles the result. */
function connective(op: "and" | "or", decisive: boolean, a: Expr, b: Expr): Expr | undefined {
  const dual = op === "and" ? "or" : "and";
  for (const [x, y] of [
    [a, b],
    [b, a],
  ] as const) {
    if (x.kind === "constant") return x.value === decisive ? x : y;
    if (x === y || argsOf(y, dual)?.includes(x)) return x;
    if (argsOf(y, op)?.includes(x)) return y;
    if (areOpposite(x, y) || argsOf(y, op)?.some((part) => areOpposite(x, part))) return bool(decisive);
    const parts = argsOf(y, dual);
    const opposed = parts?.findIndex((part) => areOpposite(x, part)) ?? -1;
    if (opposed >= 0) return call(op, x, parts![1 - opposed]!);
  }
  // The two arms of a branch join again: (p and c) or (p and not c) is p.
  const [left, right] = [argsOf(a, dual), argsOf(b, dual)];
  return left && right && left[0] === right[0] && areOpposite(left[1]!, right[1]!) ? left[0] : undefined;
}

function choose(test: Expr, yes: Expr, no: Expr): Expr | undefined {
  if (test.kind === "constant") return test.value ? yes : no;
  if (yes === no) return yes;
  const negated = argsOf(test, "not");
  if (negated) return select(negated[0]!, no, yes);
  if (argsOf(yes, "select")?.[0] === test) return select(test, yes.args[1]!, no);
  if (argsOf(no, "select")?.[0] === test) return select(test, yes, no.args[2]!);
  if (yes === TRUE || yes === test) return or(test, no);
  if (no === FALSE || no === test) return and(test, yes);
  if (yes === FALSE) return and(not(test), no);
  return no === TRUE ? or(not(test), yes) : undefined;
}

/** Whether a value is one of at most `count` constants, picked by a chain of selects. */
function isChoiceOfConstants(node: Expr, count: number): boolean {
  const [, yes, no] = argsOf(node, "select") ?? [];
  if (!yes || !no) return node.kind === "constant";
  if (count < 2) return false;
  return yes.kind === "constant"
    ? isChoiceOfConstants(no, count - 1)
    : no.kind === "constant" && isChoiceOfConstants(yes, count - 1);
}

/** Strings of one UTF-16 unit each, such as `s[i]` and `"9"`, compare as their numbers do. */
function compareUnits(op: "eq" | "lt" | "le", a: Expr, b: Expr): Expr | undefined {
  const [x, y] = [a, b].map((text) => {
    if (text.kind !== "constant") return argsOf(text, "codeText")?.[0];
    return (text.value as string).length === 1 ? int((text.value as string).charCodeAt(0)) : undefined;
  });
  return x && y && [x, y].every(({ range }) => range!.min >= 0n && range!.max <= 0xffffn) ? call(op, x, y) : undefined;
}

/** A float that is a small integer where a test holds and else NaN, as the result of `charCodeAt` is. */
function integerOrNaN(node: Expr): [integer: Expr, isNumber: Expr] | undefined {
  const [test, yes, no] = argsOf(node, "select") ?? [];
  const integer = argsOf(no === float(NaN) ? yes! : node, "toFloat")?.[0];
  const isSmall = integer?.type === "int" && fitsIn(integer.range!, { min: -(1n << 52n), max: 1n << 52n });
  return isSmall ? [integer, test ?? TRUE] : undefined;
}

/** Keeps a hash such as `(h * 31 + s.charCodeAt(i)) | 0` in integers. */
function wrapWithoutFloats(a: Expr): Expr | undefined {
  const terms = (argsOf(a, "fadd") ?? [a]).map(integerOrNaN);
  if (!terms.every((term) => term !== undefined) || terms.every(([, isNumber]) => isNumber === TRUE)) return undefined;
  const sum = terms.reduce((total, [integer]) => call("add", total, integer), int(0));
  return select(and(...terms.map(([, isNumber]) => isNumber)), call("wrap32", sum), int(0));
}

const RULES: Partial<Record<OpName, Rule>> = {
  not: (a) => argsOf(a, "not")?.[0],
  and: (a, b) => connective("and", false, a, b),
  or: (a, b) => connective("or", true, a, b),
  select: choose,
  eq(a, b) {
    if (a === b && a.type !== "float") return TRUE;
    if (b.kind === "constant" && argsOf(a, "select") && isChoiceOfConstants(a, 16)) {
      return select(a.args[0]!, call("eq", a.args[1]!, b), call("eq", a.args[2]!, b));
    }
    if (a.type === "string") return compareUnits("eq", a, b);
    if (a.type === "bool" && b.kind === "constant") return b.value ? a : not(a);
    return a.range && b.range && (a.range.max < b.range.min || b.range.max < a.range.min) ? FALSE : undefined;
  },
  lt(a, b) {
    if (a.type === "string") return compareUnits("lt", a, b);
    if (!a.range || !b.range) return undefined;
    if (a.range.max < b.range.min) return TRUE;
    return a.range.min >= b.range.max ? FALSE : undefined;
  },
  le(a, b) {
    if (a.type === "string") return compareUnits("le", a, b);
    if (!a.range || !b.range) return undefined;
    if (a.range.max <= b.range.min) return TRUE;
    return a.range.min > b.range.max ? FALSE : undefined;
  },
  add(a, b) {
    if (isLiteral(a, 0n)) return b;
    return isLiteral(b, 0n) ? a : undefined;
  },
  mul(a, b) {
    if (isLiteral(a, 1n)) return b;
    return isLiteral(b, 1n) ? a : undefined;
  },
  utf16Length: (a) => ((argsOf(a, "codeText")?.[0]!.range!.max ?? 0x10000n) <= 0xffffn ? int(1) : undefined),
  toInt32: wrapWithoutFloats,
  narrow: (a) => (argsOf(a, "widen") ?? argsOf(a, "widenUnsigned"))?.[0],
  packDecimal: (a) => argsOf(a, "unpackDecimal")?.[0],
  pow: (a, b) => (b === float(2) ? call("fmul", a, a) : undefined),
};

/** A simpler expression with the same value as `op(args)`, if one is known. */
export function simplify(op: OpName, args: readonly Expr[]): Expr | undefined {
  return RULES[op]?.(...(args as [Expr, Expr, Expr]));
}
