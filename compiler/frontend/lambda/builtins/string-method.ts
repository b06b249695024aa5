import { call, int } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { toComparableString } from "../convert.js";
import type { Machine } from "../machine.js";
import { isPoisoned, POISON, UNDEFINED, type Value } from "../value.js";
import type { Builtin } from "./builtin.js";
import { REGEXP_FORMS } from "./regexp.js";

export type StringFunction = (m: Machine, text: Expr, first: Value, second: Value) => Value;

export const isEmpty = (text: Expr): Expr => call("eq", call("byteLength", text), int(0));

/** A method of strings, whose missing arguments are undefined. */
export function method(compile: StringFunction): Builtin {
  return (m, args, receiver) => {
    const [first = UNDEFINED, second = UNDEFINED] = args;
    return args.some(isPoisoned) ? POISON : compile(m, toComparableString(m, receiver), first, second);
  };
}

/** One whose first argument may also be a RegExp. */
export function patternMethod(name: keyof typeof REGEXP_FORMS, compile: StringFunction): Builtin {
  return (m, args, receiver) => REGEXP_FORMS[name](m, args, receiver) ?? method(compile)(m, args, receiver);
}
