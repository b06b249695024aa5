import { float, readColumn } from "../../../ir/expr/build.js";
import type { Plan, Table } from "../../../ir/plan/nodes.js";
import { EXACT_NUMBER_RANGE } from "../../../runtime/contract/column-type.js";
import { ONE_ROW_TABLE } from "../../../runtime/contract/manifest.js";
import { checkClosed, defaultClosed, defaultStep, type RangeKind } from "../../dsl/range-lists.js";
import { entryOfStep } from "../../dsl/time/spans.js";
import type { Build } from "../build.js";
import { isHoldable } from "../lambda/bigints.js";
import { bigintAtom, integerConstant, numberAtom, valueOfColumn, type Atom } from "../lambda/value.js";
import { linearSpace, steppedRange, type Progression } from "../time/progressions.js";
import { describeArgument } from "./arguments.js";
import { define } from "./columns.js";
import { repeated } from "./explode.js";
import { Options } from "./options.js";
import { parameterOf, rejectParameter } from "./parameters.js";
import { StepChecks } from "./step-checks.js";
import { guarded, project, type Relation } from "./steps.js";

const ONE_ROW: Table = { ...ONE_ROW_TABLE, statistics: { rows: { value: 1, exact: true }, columns: new Map() } };

/** One row that has no columns. */
export const ONE_ROW_SCAN: Plan = { kind: "scan", table: ONE_ROW, columns: [] };

function operandOf(build: Build, given: unknown): Atom {
  const parameter = parameterOf(build, given);
  if (parameter && !parameter.type.nullable) return valueOfColumn(parameter)[0]!.atom;
  if (typeof given === "number") return numberAtom(float(given));
  if (typeof given === "bigint" && isHoldable(given)) return bigintAtom(integerConstant(given), false);
  const what = parameter ? `the nullable parameter ${parameter.name}` : describeArgument(build, given);
  const suggestion = "Give a number, a bigint of 64 bits, or a parameter that cannot be null.";
  throw build.error("invalidArgument", `A range cannot take ${what}.`, suggestion);
}

function progressionOf(build: Build, checks: StepChecks, kind: RangeKind, args: readonly unknown[]): Progression {
  const isLinear = kind === "linear" || kind === "linearDates";
  const [given, type] = args.slice(isLinear ? 3 : 2);
  const options = new Options(build, `range.${kind}`, isLinear ? ["closed"] : ["step", "closed"], given);
  const ends = checkClosed(rejectParameter(build, options.get("closed")) ?? defaultClosed(kind));
  const settings = { ...ends, checks, most: EXACT_NUMBER_RANGE.max, type: rejectParameter(build, type) };
  const operands = (last: unknown): Atom[] => [args[0], args[1], last].map((each) => operandOf(build, each));
  if (isLinear) return linearSpace(kind === "linearDates", operands(args[2]), settings);
  const step = options.get("step") ?? defaultStep(kind);
  const [key, amount] = kind === "integers" ? ["", step] : entryOfStep(step);
  return steppedRange(kind, operands(amount), key, settings);
}

export function rangeFrame(build: Build, kind: RangeKind, args: readonly unknown[]): Relation {
  const checks = new StepChecks(build, "See docs/ranges.md.");
  const { type, count, at } = progressionOf(build, checks, kind, args);
  const rows = repeated(guarded(ONE_ROW_SCAN, checks.all), count);
  const value = define("value", type, at(readColumn(rows.index)));
  return project(rows, new Map([["value", value.column]]), [value]);
}
