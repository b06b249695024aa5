import { int, not } from "../../../ir/expr/build.js";
import { arithmetic, bitwise, negative, type Operator } from "./arithmetic.js";
import type { Binder } from "./binder.js";
import { argumentAs } from "./coerce.js";
import { both, compare, either, type Comparison } from "./compare.js";
import { applyFunction } from "./functions/index.js";
import { wholeNumber } from "./literals.js";
import type { SqlNode } from "./scope.js";
import { variantOf, type Binary } from "./syntax.js";
import { isFalse, isTrue, negated, type SqlValue } from "./value.js";

const COMPARISONS: Readonly<Record<string, Comparison>> = {
  Eq: "=",
  NotEq: "<>",
  Lt: "<",
  LtEq: "<=",
  Gt: ">",
  GtEq: ">=",
};
const OPERATORS: Readonly<Record<string, Operator>> = {
  Plus: "+",
  Minus: "-",
  Multiply: "*",
  Divide: "/",
  DuckIntegerDivide: "//",
  Modulo: "%",
};
const BIT_OPERATORS: Readonly<Record<string, Parameters<typeof bitwise>[1]>> = {
  BitwiseAnd: "bitAnd",
  BitwiseOr: "bitOr",
  PGBitwiseShiftLeft: "shl",
  PGBitwiseShiftRight: "shr",
};
/** Operators that are functions by another name. */
const CALLED: Readonly<Record<string, string>> = {
  StringConcat: "||",
  BitwiseXor: "power",
  PGRegexMatch: "regexp_full_match",
};

export const truthValueOf = (b: Binder, node: SqlNode): SqlValue =>
  b.at(node, () => argumentAs(b, b.bind(node), "boolean", "A condition"));

export function unsupported(b: Binder, what: string): never {
  return b.refuse(
    `This ${what} is not supported.`,
    "See docs/sql-functions.md, or call a TypeScript function: ${f}(x).",
    "unsupportedSyntax",
  );
}

export function binary(b: Binder, { left, op, right }: Binary): SqlValue {
  const [name] = variantOf(op);
  if (name === "And" || name === "Or") {
    const first = truthValueOf(b, left);
    const second = b.within(not(name === "And" ? isFalse(first) : isTrue(first)), () => truthValueOf(b, right));
    return (name === "And" ? both : either)(first, second);
  }
  const [x, y] = [b.bind(left), b.bind(right)];
  if (COMPARISONS[name]) return compare(b, COMPARISONS[name], x, y);
  if (OPERATORS[name]) return arithmetic(b, OPERATORS[name], x, y);
  if (BIT_OPERATORS[name]) return bitwise(b, BIT_OPERATORS[name], [x, y]);
  if (name === "PGRegexNotMatch") return negated(applyFunction(b, "regexp_full_match", [x, y]));
  return CALLED[name] ? applyFunction(b, CALLED[name], [x, y]) : unsupported(b, "operator");
}

export function unary(b: Binder, { op, expr }: { op: string; expr: SqlNode }): SqlValue {
  if (op === "Not") return negated(truthValueOf(b, expr));
  if (op === "Minus") return negative(b, b.bind(expr));
  if (op === "Plus") return argumentAs(b, b.bind(expr), "number", "The operand of +");
  return op === "BitwiseNot" ? bitwise(b, "bitXor", [b.bind(expr), wholeNumber(int(-1))]) : unsupported(b, "operator");
}
