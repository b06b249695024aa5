import { INTEGER_RANGES, MAX_DECIMAL_DIGITS } from "../../runtime/contract/column-type.js";
import { and, call, constant, float, inRange, int, not, select, string, TRUE } from "../expr/build.js";
import { digitsOf, storedDigits } from "../expr/decimals.js";
import type { Expr } from "../expr/node.js";
import { INT64_RANGE } from "../expr/range.js";
import { DECIMAL_RANGE, decimalOf, isWideDecimal } from "../expr/types.js";
import type { Definition } from "../plan/nodes.js";
import type { Measure } from "../plan/operators/aggregate.js";
import type { FoldSet } from "./fold-set.js";
import { boolToInt, valueOrZero } from "./words.js";

/** An exact sum: `high` times 2^64, and `low` without its sign. Only that of wide decimals has a `wide` high part. */
interface Words {
  readonly low: Expr;
  readonly high: Expr;
}

const WORD = constant("wide", 1n << 64n);

export function countOf(set: FoldSet, when: Expr): Expr {
  return set.number("addInt", boolToInt(when))[0]!;
}

function addWords(set: FoldSet, value: Expr, isUnsigned: boolean): Words {
  const [low, high] = set.number("addWide", value) as [Expr, Expr];
  // Each value from 2^63 on was added as a negative one, which is 2^64 too little.
  return { low, high: isUnsigned ? call("add", high, countOf(set, call("lt", value, int(0)))) : high };
}

function joined({ low, high }: Words): Expr {
  return call("add", call("mul", high.type === "wide" ? high : call("widen", high), WORD), call("widenUnsigned", low));
}

function exactSum(set: FoldSet, argument: Definition): Words {
  const { type } = argument.column;
  if (!isWideDecimal(type)) return addWords(set, valueOrZero(argument), type.kind === "u64");
  const digits = valueOrZero({ ...argument, value: digitsOf(type, argument.value) });
  const half = constant("wide", 32n);
  const lows = addWords(set, call("narrow", digits), true);
  const highs = addWords(set, call("narrow", call("shr", call("shr", digits, half), half)), false);
  return { low: lows.low, high: call("add", joined(highs), call("widen", lows.high)) };
}

/** Integers and decimals are added exactly, and rounded only then. */
export function mean(set: FoldSet, argument: Definition): Expr {
  const count = (): Expr => call("toFloat", countOf(set, argument.valid));
  if (argument.value.type === "float") return call("fdiv", set.number("addFloat", valueOrZero(argument))[0]!, count());
  const words = exactSum(set, argument);
  const huge = call("fmul", call("toFloat", words.high), float(2 ** 64));
  const total = select(inRange(words.high, INT64_RANGE), call("toFloat", joined(words)), huge);
  const scale = decimalOf(argument.column.type)?.scale;
  return call("fdiv", total, scale ? call("fmul", count(), float(Number(`1e${scale}`))) : count());
}

export function sum(set: FoldSet, { column: { type }, position }: Measure, argument: Definition): Expr {
  if (argument.value.type === "float") return set.number("addFloat", valueOrZero(argument))[0]!;
  const require = (fits: Expr, problem: string): void => {
    const message = [{ when: TRUE, value: string(problem) }];
    set.checks.push({ when: not(fits), name: "RangeError", message, position });
  };
  const words = exactSum(set, argument);
  const { low, high } = words;
  if (decimalOf(type)) {
    const fits = and(inRange(high, INT64_RANGE), inRange(joined(words), DECIMAL_RANGE));
    require(fits, `the sum has more than ${MAX_DECIMAL_DIGITS} digits`);
    return storedDigits(type, joined(words));
  }
  require(and(call("eq", high, call("shr", low, int(63))), inRange(low, INTEGER_RANGES[type.kind]!)), type.kind ===
    "int"
    ? "the sum is past 2^53, where a number is not exact; sum BigInt(value) instead"
    : "the sum does not fit in a signed 64-bit integer");
  return low;
}
