import { INTEGER_RANGES } from "../../runtime/contract/column-type.js";
import { and, call, constant, float, inRange, int, not, select, string, TRUE } from "../expr/build.js";
import type { Expr } from "../expr/node.js";
import { INT64_RANGE } from "../expr/range.js";
import type { Definition } from "../plan/nodes.js";
import type { Measure } from "../plan/operators/aggregate.js";
import type { Flow } from "./flow.js";
import type { FoldSet, PickOrder } from "./fold-set.js";
import { correlation, covariance, kurtosis, product, skew, variance } from "./moments.js";
import { reduceRows } from "./reducers.js";
import { asFloat, boolToInt, isNumber, orderFloatBits, orderWordOf, valueOfOrderWord, valueOrZero } from "./words.js";

type Result = Omit<Definition, "column">;

const inverted = (word: Expr): Expr => call("bitXor", word, int(-1));

function countOf(set: FoldSet, when: Expr): Expr {
  return set.number("addInt", boolToInt(when))[0]!;
}

/** The low and the high word of the exact sum. */
function wideSum(set: FoldSet, argument: Definition): [Expr, Expr] {
  const value = valueOrZero(argument);
  const [low, high] = set.number("addWide", value) as [Expr, Expr];
  if (argument.column.type.kind !== "u64") return [low, high];
  // Each value from 2^63 on was added as a negative one, which is 2^64 too little.
  return [low, call("add", high, countOf(set, call("lt", value, int(0))))];
}

/** The sum as a float. Integers are added exactly and rounded once. */
function total(set: FoldSet, argument: Definition): Expr {
  if (argument.value.type === "float") return set.number("addFloat", valueOrZero(argument))[0]!;
  const [low, high] = wideSum(set, argument);
  const upper = call("mul", call("widen", high), constant("wide", 1n << 64n));
  return call("toFloat", call("add", upper, call("widenUnsigned", low)));
}

function sum(set: FoldSet, { column, position }: Measure, argument: Definition): Expr {
  if (argument.value.type === "float") return total(set, argument);
  const [low, high] = wideSum(set, argument);
  const fits = and(call("eq", high, call("shr", low, int(63))), inRange(low, INTEGER_RANGES[column.type.kind]!));
  const problem =
    column.type.kind === "int"
      ? "the sum is past 2^53, where a number is not exact; sum BigInt(value) instead"
      : "the sum does not fit in a signed 64-bit integer";
  set.checks.push({ when: not(fits), name: "RangeError", message: [{ when: TRUE, value: string(problem) }], position });
  return low;
}

function extreme(set: FoldSet, op: "min" | "max", argument: Definition): Expr {
  const { column, value, valid } = argument;
  if (value.type === "string")
    return set.pick({ when: valid, keys: [value, int(0)], descending: op === "max" }).valueOf(value, "string");
  const identity = int(op === "min" ? INT64_RANGE.max : INT64_RANGE.min);
  const isFloat = value.type === "float";
  // For floats, either identity reads back as a NaN, which is the answer when there is nothing else.
  const word = isFloat ? orderFloatBits(call("floatBits", value)) : orderWordOf(argument);
  const counts = isFloat ? and(valid, isNumber(value)) : valid;
  return valueOfOrderWord(column, set.number(op, select(counts, word, identity))[0]!);
}

/** What comes first for the least or the greatest key. NaN comes last either way. */
function leadingKey(key: Definition, greatest: boolean): Pick<PickOrder, "keys" | "descending"> {
  if (key.value.type === "string") return { keys: [key.value], descending: greatest };
  if (!greatest) return { keys: [orderWordOf(key)], descending: false };
  const isFloat = key.value.type === "float";
  const word = isFloat ? orderWordOf({ ...key, value: call("fneg", key.value) }) : inverted(orderWordOf(key));
  return { keys: [word], descending: false };
}

function picked(set: FoldSet, order: PickOrder, { column, value, valid }: Definition, keepsNulls: boolean): Result {
  const row = set.pick(order);
  // The field of a flag is false until a row is found.
  const isValid = keepsNulls && valid !== TRUE ? row.valueOf(valid, "bool") : row.found;
  return { value: row.valueOf(value, column.type.kind), valid: isValid };
}

function tallyOf(set: FoldSet, argument: Definition): Expr {
  const { value, valid } = argument;
  return set.collection("tally", valid, value.type === "string" ? value : orderWordOf(argument))[0]!;
}

/** An expression alone is valid if the argument has had a value. */
function summarize(set: FoldSet, measure: Measure, row: Flow["row"], position: Expr): Result | Expr {
  const { name, fold, constant: setting = 1 } = measure;
  const [x, y] = [measure.argument, measure.second].map((each) => each && row.get(each)) as [Definition, Definition];
  const when = measure.argument ? x.valid : TRUE;
  switch (name) {
    case "count":
      return countOf(set, when);
    case "countDistinct":
      return call("tallySize", tallyOf(set, x));
    case "approxCountDistinct": {
      const word = x.value.type === "string" ? call("stableWord", x.value) : orderWordOf(x);
      return call("sketchSize", set.collection("sketch", when, word)[0]!);
    }
    case "sum":
      return sum(set, measure, x);
    case "product":
      return product(set, asFloat(x));
    case "mean":
      return call("fdiv", total(set, x), call("toFloat", countOf(set, when)));
    case "min":
    case "all":
      return extreme(set, "min", x);
    case "max":
    case "any":
      return extreme(set, "max", x);
    case "first":
    case "last":
    case "firstRow":
    case "lastRow": {
      const keepsNulls = name === "firstRow" || name === "lastRow";
      const keys = [name === "first" || name === "firstRow" ? position : inverted(position)];
      return picked(set, { when: keepsNulls ? TRUE : when, keys, descending: false }, x, keepsNulls);
    }
    case "argMin":
    case "argMax": {
      const { keys, descending } = leadingKey(y, name === "argMax");
      return picked(set, { when: and(when, y.valid), keys: [...keys, position], descending }, x, false);
    }
    case "quantile": {
      const [ring, next] = set.collection("list", when, orderWordOf(asFloat(x)));
      return { value: call("listQuantile", ring!, next!, float(setting)), valid: not(call("eq", ring!, int(0))) };
    }
    case "mode": {
      const ring = tallyOf(set, x);
      const isString = x.value.type === "string";
      const value = isString ? call("modeString", ring) : valueOfOrderWord(x.column, call("modeWord", ring));
      return { value, valid: not(call("eq", ring, int(0))) };
    }
    case "variance":
      return variance(set, asFloat(x), setting);
    case "stddev": {
      const { value, valid } = variance(set, asFloat(x), setting);
      return { value: call("sqrt", value), valid };
    }
    case "skew":
      return skew(set, asFloat(x));
    case "kurtosis":
      return kurtosis(set, asFloat(x));
    case "covariance":
      return covariance(set, asFloat(x), asFloat(y), setting);
    case "correlation":
      return correlation(set, asFloat(x), asFloat(y));
    case "fold": {
      const inputs = fold!.inputs.map((input) => row.get(input)!);
      return reduceRows(set, fold!.reducer, when, inputs)[fold!.part]!;
    }
  }
}

/** Adds the folds of a measure, and gives it in terms of their fields. `position` orders the rows. */
export function lowerMeasure(set: FoldSet, measure: Measure, row: Flow["row"], position: Expr): Definition {
  const { column, argument } = measure;
  const result = summarize(set, measure, row, position);
  const value = "valid" in result ? result.value : result;
  if (!column.type.nullable) return { column, value, valid: TRUE };
  const valid = "valid" in result ? result.valid : call("lt", int(0), countOf(set, row.get(argument!)!.valid));
  return { column, value, valid };
}
