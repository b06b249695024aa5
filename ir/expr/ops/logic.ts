import { compareUtf16, stringsEqual } from "../../lower/string-compare.js";
import { unionOf } from "../range.js";
import { define, signature, uniform, type Operation } from "./operation.js";

const ORDERED = ["int", "wide", "float", "string"] as const;

/** As in JavaScript: false for NaN, and strings in the order of their UTF-16 units. */
function ordering(predicate: "lt" | "le", fold: (a: number, b: number) => boolean): Operation {
  return {
    type: uniform(2, ORDERED, "bool"),
    fold,
    costly: ({ args }) => args[0]!.type === "string",
    lower: (k, [a, b], { args }) =>
      args[0]!.type === "string" ? k.compare(predicate, compareUtf16(k, a, b), 0) : k.compare(predicate, a, b),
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
    lower: (k, [a, b], { args }) => (args[0]!.type === "string" ? stringsEqual(k, a, b, args) : k.compare("eq", a, b)),
  }),
  lt: ordering("lt", (a, b) => a < b),
  le: ordering("le", (a, b) => a <= b),
};
