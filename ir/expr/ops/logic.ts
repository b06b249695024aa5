import type { Builder } from "../../kernel/builder.js";
import type { Predicate, Value } from "../../kernel/nodes.js";
import { compareUtf16, stringsEqual } from "../../lower/string-compare.js";
import type { Expr } from "../node.js";
import { fitsIn, INT32_RANGE, unionOf } from "../range.js";
import { define, signature, uniform, type Operation } from "./operation.js";

const ORDERED = ["int", "wide", "float", "string"] as const;

/** Integers that fit 32 bits are compared as such, which doubles the lanes of an instruction. */
function compareNumbers(k: Builder, predicate: Predicate, a: Value, b: Value, nodes: readonly Expr[]): Value {
  const isNarrow = nodes.every(({ range }) => range && fitsIn(range, INT32_RANGE));
  return isNarrow ? k.compare(predicate, k.convert(a, "i32"), k.convert(b, "i32")) : k.compare(predicate, a, b);
}

/** As in JavaScript: false for NaN, and strings in the order of their UTF-16 units. */
function ordering(predicate: "lt" | "le", fold: (a: number, b: number) => boolean): Operation {
  return {
    type: uniform(2, ORDERED, "bool"),
    fold,
    costly: ({ args }) => args[0]!.type === "string",
    lower: (k, [a, b], { args }) =>
      args[0]!.type === "string"
        ? k.compare(predicate, compareUtf16(k, a, b), 0)
        : compareNumbers(k, predicate, a, b, args),
  };
}

export const LOGIC_OPS = {
  not: define({ type: signature(["bool"], "bool"), fold: (a: boolean) => !a, lower: (k, [a]) => k.not(a) }),
  and: define({ type: uniform(2, ["bool"]), lower: (k, [a, b]) => k.and(a, b) }),
  or: define({ type: uniform(2, ["bool"]), lower: (k, [a, b]) => k.or(a, b) }),
  select: define({
    type: ([test, yes, no]) => (test === "bool" && yes === no ? yes : undefined),
    range: (_, yes, no) => unionOf(yes, no),
    lower: (k, [test, yes, no]) => k.select(test, yes, no),
  }),
  /** JavaScript's `===`. */
  eq: define({
    type: uniform(2, ["bool", ...ORDERED], "bool"),
    fold: (a: unknown, b: unknown) => a === b,
    costly: ({ args }) => args[0]!.type === "string" && args.every((arg) => arg.kind !== "constant"),
    lower: (k, [a, b], { args }) =>
      args[0]!.type === "string" ? stringsEqual(k, a, b, args) : compareNumbers(k, "eq", a, b, args),
  }),
  lt: ordering("lt", (a, b) => a < b),
  le: ordering("le", (a, b) => a <= b),
};
