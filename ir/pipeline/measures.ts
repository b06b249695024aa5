import { and, call, float, int, not, select, TRUE } from "../expr/build.js";
import type { Expr } from "../expr/node.js";
import { joinPieces } from "../expr/packed.js";
import { INT64_RANGE } from "../expr/range.js";
import { isNested } from "../expr/types.js";
import type { Definition } from "../plan/nodes.js";
import type { Measure } from "../plan/operators/aggregate.js";
import { collectedList } from "./collected-lists.js";
import type { Flow } from "./flow.js";
import type { FoldSet, PickOrder } from "./fold-set.js";
import { correlation, covariance, kurtosis, product, skew, variance } from "./moments.js";
import { reduceRows } from "./reducers.js";
import { countOf, mean, sum } from "./sums.js";
import {
  asFloat,
  forEquality,
  forOrder,
  isNumber,
  orderFloatBits,
  orderWordOf,
  valueOfOrderWord,
  valueOrZero,
} from "./words.js";

type Result = Omit<Definition, "column">;

const inverted = (word: Expr): Expr => call("bitXor", word, int(-1));

function extreme(set: FoldSet, op: "min" | "max", argument: Definition): Expr {
  const { column, value, valid } = argument;
  if (value.type === "string") {
    const keys = [forOrder(argument).value, int(0)];
    return set.pick({ when: valid, keys, descending: op === "max" }).valueOf(value, "string");
  }
  const identity = int(op === "min" ? INT64_RANGE.max : INT64_RANGE.min);
  const isFloat = value.type === "float";
  // For floats, either identity reads back as a NaN, which is the answer when there is nothing else.
  const word = isFloat ? orderFloatBits(call("floatBits", value)) : orderWordOf(argument);
  const counts = isFloat ? and(valid, isNumber(value)) : valid;
  return valueOfOrderWord(column, set.number(op, select(counts, word, identity))[0]!);
}

/** What comes first for the least or the greatest key. NaN comes last either way. */
function leadingKey(key: Definition, greatest: boolean): Pick<PickOrder, "keys" | "descending"> {
  if (key.value.type === "string") return { keys: [forOrder(key).value], descending: greatest };
  if (!greatest) return { keys: [orderWordOf(key)], descending: false };
  const isFloat = key.value.type === "float";
  const word = isFloat ? orderWordOf({ ...key, value: call("fneg", key.value) }) : inverted(orderWordOf(key));
  return { keys: [word], descending: false };
}

function picked(set: FoldSet, order: PickOrder, argument: Definition, keepsNulls: boolean): Result {
  const { column, valid } = argument;
  const value = keepsNulls ? valueOrZero(argument) : argument.value;
  const row = set.pick(order);
  // The field of a flag is false until a row is found.
  const isValid = keepsNulls && valid !== TRUE ? row.valueOf(valid, "bool") : row.found;
  return { value: row.valueOf(value, column.type.kind), valid: isValid };
}

function tallyOf(set: FoldSet, argument: Definition): Expr {
  const { value, valid } = argument;
  return set.collection("tally", valid, value.type === "string" ? value : orderWordOf(argument))[0]!;
}

/** Each value is counted behind its order key, which settles ties, and before the size of that key. */
function nestedMode(set: FoldSet, argument: Definition): Result {
  const key = forOrder(argument).value;
  const counted = joinPieces([
    [key, 0],
    [forEquality(argument).value, 0],
    [call("byteLength", key), 8],
  ]);
  const ring = set.collection("tally", argument.valid, counted)[0]!;
  const mode = call("modeString", ring);
  const end = call("sub", call("byteLength", mode), int(8));
  return { value: call("byteSlice", mode, call("loadWord", mode, end), end), valid: not(call("eq", ring, int(0))) };
}

/** An expression alone is valid if the argument has had a value. */
function summarize(set: FoldSet, measure: Measure, row: Flow["row"], position: Expr): Result | Expr {
  const { name, fold, constant: setting = 1 } = measure;
  const [x, y] = [measure.argument, measure.second].map((each) => each && row.get(each)) as [Definition, Definition];
  const when = measure.argument ? x.valid : TRUE;
  switch (name) {
    case "count":
      return countOf(set, when);
    case "sumOfCounts":
      return set.number("addInt", valueOrZero(x))[0]!;
    case "countDistinct":
      return call("tallySize", tallyOf(set, forEquality(x)));
    case "approxCountDistinct": {
      const word = x.value.type === "string" ? call("stableWord", forEquality(x).value) : orderWordOf(x);
      return call("sketchSize", set.collection("sketch", when, word)[0]!);
    }
    case "sum":
      return sum(set, measure, x);
    case "product":
      return product(set, asFloat(x));
    case "mean":
      return mean(set, x);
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
    case "list":
      return collectedList(set, measure, x, { when, keys: [], descending: false }, position);
    case "listWithNulls":
      return collectedList(
        set,
        measure,
        x,
        { when: measure.second ? y.valid : TRUE, keys: [], descending: false },
        position,
      );
    case "topK":
    case "bottomK": {
      const key = measure.second ? y : x;
      const order = { when: and(when, key.valid), ...leadingKey(key, name === "topK") };
      return collectedList(set, measure, x, order, position);
    }
    case "mode": {
      if (isNested(x.column.type)) return nestedMode(set, x);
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
