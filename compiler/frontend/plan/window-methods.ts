import { and, not, readColumn } from "../../../ir/expr/build.js";
import type { Column } from "../../../ir/expr/node.js";
import { isQuantity } from "../../../ir/plan/aggregate-type.js";
import type { WindowCall } from "../../../ir/plan/operators/window.js";
import { MAX_DECIMAL_DIGITS, type ColumnType } from "../../../runtime/contract/column-type.js";
import type { Machine } from "../lambda/machine.js";
import { applyBinary } from "../lambda/operators.js";
import { tagsOf, type Meaning } from "../lambda/units.js";
import { NULL, only, valueOfColumn, type Value } from "../lambda/value.js";
import { refuseArguments, type CallList, type Unplaced } from "./aggregate-methods.js";
import { tickOf } from "./distances.js";
import { summaryMethod, type SummaryInputs } from "./summary-inputs.js";
import { isOmitted, numberOf, optionsOf, refuse } from "./summary-options.js";

const SMOOTHINGS: Record<string, readonly [string, (given: number) => boolean, (given: number) => number]> = {
  alpha: ["a number above 0 and up to 1", (alpha) => alpha > 0 && alpha <= 1, (alpha) => alpha],
  span: ["a finite number from 1 up", (span) => span >= 1 && span < Infinity, (span) => 2 / (span + 1)],
  halfLife: ["a finite number above 0", (life) => life > 0 && life < Infinity, (life) => 1 - 0.5 ** (1 / life)],
};

function weightOf(m: Machine, smoothing: Value | undefined): number {
  const given = [...optionsOf(m, "ema", smoothing, Object.keys(SMOOTHINGS))];
  if (given.length !== 1)
    refuse(m, "ema needs exactly one of alpha, span and halfLife.", "Write w.ema((r) => r.x, { span: 10 }).");
  const [name, value] = given[0]!;
  const [wanted, accepts, toWeight] = SMOOTHINGS[name]!;
  return toWeight(numberOf(m, name, value, wanted, accepts));
}

const hasDistances = (type: ColumnType): boolean => isQuantity(type) || type.kind === "date" || !!tickOf(type);

function meaningOfDifference(meaning: Meaning): Meaning {
  if (meaning.name !== "decimal") return { name: "duration", unit: meaning.name === "time" ? "ns" : meaning.unit };
  return { ...meaning, precision: Math.min(meaning.precision + 1, MAX_DECIMAL_DIGITS) };
}

/** That of times is a duration, and that of decimals has one more digit. */
function difference(m: Machine, now: Value, then: Value): Value {
  const meaning = now.map(({ atom }) => (atom.kind === "bigint" ? atom.meaning : undefined)).find((each) => each);
  return m.split(applyBinary(m, "-", now, then), (atom) =>
    only(meaning && atom.kind === "bigint" ? { ...atom, ...tagsOf(meaningOfDifference(meaning), false) } : atom),
  );
}

/** The methods that only a window has. */
export function orderedMethods(m: Machine, inputs: SummaryInputs, calls: CallList<WindowCall>): [string, Value][] {
  const result = (call: Unplaced<WindowCall>): Value => valueOfColumn(calls.add(m, call));

  function shifted(argument: Column, offset: Value | undefined, direction: 1 | -1): Column {
    const rows = isOmitted(offset) ? 1 : numberOf(m, "The offset", offset, "a whole number", Number.isSafeInteger);
    return calls.add(m, { name: "shift", argument, constant: direction * rows });
  }

  function change(name: string, [fn, offset]: readonly Value[], combine: (now: Value, then: Value) => Value): Value {
    const now = inputs.column(m, name, fn);
    const isBigint = now.type.kind === "i64" || now.type.kind === "u64" || !!now.type.logical;
    if (name === "diff" ? !hasDistances(now.type) : !isQuantity(now.type) || isBigint)
      refuseArguments(m, { name, argument: now });
    const then = shifted(now, offset, -1);
    return m.branch(
      not(and(readColumn(now, "valid"), readColumn(then, "valid"))),
      () => NULL,
      () => combine(valueOfColumn(now), valueOfColumn(then)),
    );
  }

  const minus = (now: Value, then: Value): Value => difference(m, now, then);
  const methods: Record<string, (args: readonly Value[]) => Value> = {
    ntile([buckets]) {
      const accepts = (count: number): boolean => Number.isSafeInteger(count) && count > 0;
      const constant = numberOf(m, "The number of buckets", buckets, "a whole number from 1 up", accepts);
      return result({ name: "ntile", constant });
    },
    lag: ([fn, offset]) => valueOfColumn(shifted(inputs.column(m, "lag", fn), offset, -1)),
    lead: ([fn, offset]) => valueOfColumn(shifted(inputs.column(m, "lead", fn), offset, 1)),
    diff: (args) => change("diff", args, minus),
    percentChange: (args) => change("percentChange", args, (now, then) => applyBinary(m, "/", minus(now, then), then)),
    ema: ([fn, smoothing]) =>
      result({ name: "ema", argument: inputs.column(m, "ema", fn), constant: weightOf(m, smoothing) }),
    interpolate([fn, options]) {
      const name = "interpolate";
      const by = optionsOf(m, name, options, ["by"]).get("by");
      const [argument, second] = [inputs.column(m, name, fn), by && inputs.column(m, name, by)];
      if (second && !hasDistances(second.type)) refuseArguments(m, { name, argument, second });
      return result({ name, argument, second });
    },
  };
  for (const name of ["rowNumber", "rank", "denseRank", "percentRank", "cumeDist"] as const)
    methods[name] = () => result({ name });
  for (const name of ["forwardFill", "backwardFill"] as const)
    methods[name] = ([fn]) => result({ name, argument: inputs.column(m, name, fn) });
  return Object.entries(methods).map(([name, plan]) => [name, summaryMethod(m, plan)]);
}
