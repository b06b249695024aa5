import { readColumn } from "../../../ir/expr/build.js";
import { newColumn, type Column, type Expr } from "../../../ir/expr/node.js";
import { substituter } from "../../../ir/expr/traverse.js";
import type { Plan, SortKey } from "../../../ir/plan/nodes.js";
import { holdsOwnRow, windowType, type WindowCall, type WindowFrame } from "../../../ir/plan/operators/window.js";
import { mapCheck, mapDefinition } from "../../../ir/plan/parts.js";
import type { Build } from "../build.js";
import { fromHost } from "../lambda/host.js";
import type { Machine } from "../lambda/machine.js";
import { newObject } from "../lambda/objects.js";
import { only } from "../lambda/value.js";
import { aggregateMethods, CallList } from "./aggregate-methods.js";
import { describeArgument, expandKeys, expandOrder, findColumn } from "./arguments.js";
import { rejectParameter } from "./parameters.js";
import { guarded, lower, project, rowValue, type Lambda, type Relation } from "./steps.js";
import { storeColumns } from "./store.js";
import { SummaryInputs } from "./summary-inputs.js";
import { refuse, Refused } from "./summary-options.js";
import { frameOf } from "./window-frame.js";
import { orderedMethods } from "./window-methods.js";

const OPTIONS = ["partitionBy", "orderBy", "frame"];

function readOptions(build: Build, options: unknown): Record<string, unknown> {
  const suggestion = 'Write window({ partitionBy: "a", orderBy: "b" }, (w) => …), or window({}, …) for all rows.';
  if (typeof rejectParameter(build, options) !== "object" || options === null)
    throw build.error(
      "invalidArgument",
      `window takes options, but got ${describeArgument(build, options)}.`,
      suggestion,
    );
  const unknown = Object.keys(options as object).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined)
    throw build.error("invalidArgument", `window has no option ${JSON.stringify(unknown)}.`, suggestion);
  return options as Record<string, unknown>;
}

/** The type of an aggregate says that it sees a row unless it has a frame of its own, so the shared frame must hold one. */
function sharedFrameOf(m: Machine, given: unknown, orderBy: readonly SortKey[]): WindowFrame | undefined {
  try {
    const frame = given === undefined ? undefined : frameOf(m, fromHost(m, given), orderBy);
    if (holdsOwnRow(frame)) return frame;
    const suggestion = "Give this frame to each function, as in w.mean((r) => r.x, { frame: { rows: [-3, -1] } }).";
    return refuse(m, "The frame of a whole window must hold the current row.", suggestion);
  } catch (error) {
    if (error instanceof Refused) return undefined;
    throw error;
  }
}

export function windowStep(input: Relation, options: unknown, lambda: Lambda): Relation | undefined {
  const { build } = lambda;
  const { partitionBy: names = [], orderBy: orders = [], frame: sharedFrame } = readOptions(build, options);
  const partitionBy = [
    ...new Set(expandKeys(build, input.columns, [names].flat()).map((name) => findColumn(build, input.columns, name))),
  ];
  const orderBy = [orders].flat().flatMap((order) => expandOrder(build, input.columns, order));
  const inputs = new SummaryInputs(input, lambda);
  const calls = new CallList<WindowCall>(windowType);
  // `w.row` has columns of its own at first, so that a function's lambda cannot take it for the row that it is given.
  const ownRow = new Map([...input.columns].map(([name, { type }]) => [name, newColumn(name, type)]));
  const originals = new Map([...ownRow].map(([name, column]) => [column, input.columns.get(name)!]));
  const reads = (column: Column): [Expr, Expr] => [readColumn(column), readColumn(column, "valid")];
  const restore = substituter(
    new Map(
      [...originals].flatMap(([own, original]) => reads(own).map((read, part) => [read, reads(original)[part]!])),
    ),
  );

  return lower(
    lambda,
    (m) => {
      const shared = sharedFrameOf(m, sharedFrame, orderBy);
      const aggregates = aggregateMethods(m, inputs, ["frame"], (call, given) =>
        calls.add(m, { ...call, frame: given.has("frame") ? frameOf(m, given.get("frame")!, orderBy) : shared }),
      );
      return only(newObject(m, [...aggregates, ...orderedMethods(m, inputs, calls), ["row", rowValue(m, ownRow)]]));
    },
    (m, result) => {
      const stored = storeColumns(m, result, lambda);
      if (!stored) return undefined;
      const plan: Plan = { kind: "window", input: inputs.plan(), partitionBy, orderBy, functions: calls.calls };
      const checks = m.checks.map((check) => mapCheck(check, restore));
      const added = [...stored.columns].map(([name, column]) => [name, originals.get(column) ?? column] as const);
      const define = stored.define.map((definition) => mapDefinition(definition, restore));
      return project(guarded(plan, checks), new Map([...input.columns, ...added]), define);
    },
  );
}
