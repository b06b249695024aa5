import { minus, plus } from "../../../ir/expr/arithmetic.js";
import { readColumn } from "../../../ir/expr/build.js";
import type { Column } from "../../../ir/expr/node.js";
import type { Plan } from "../../../ir/plan/nodes.js";
import { checkClosed } from "../../dsl/range-lists.js";
import { partsOfSpan } from "../../dsl/time/arithmetic.js";
import { clockOf, ON_CALENDAR, type Clock } from "../../dsl/time/clock.js";
import { checkStep, entryOfStep } from "../../dsl/time/spans.js";
import type { Build } from "../build.js";
import { Timeline } from "../time/timeline.js";
import { WindowGrid, type SpanParts } from "../time/window-grid.js";
import { aggregateStep } from "./aggregate.js";
import { checkName, expandKeys, findColumn, pickColumns, withoutDuplicates } from "./arguments.js";
import { define, extended, validOf } from "./columns.js";
import { repeated } from "./explode.js";
import { Options } from "./options.js";
import { rejectParameter } from "./parameters.js";
import { StepChecks } from "./step-checks.js";
import { filtered, guarded, project, type Lambda, type Relation } from "./steps.js";

const OPTIONS = ["every", "period", "offset", "closed", "by", "start", "end"] as const;

/** The name of the key that numbers windows. It is no valid Unicode, so no column has it. */
const WINDOW = "\ud800";

type WindowOptions = Options<(typeof OPTIONS)[number]>;

function spanOf(build: Build, options: WindowOptions, name: "period" | "offset", clock: Clock): SpanParts {
  const given = rejectParameter(build, options.get(name));
  const span = typeof given === "string" ? Object.fromEntries([entryOfStep(given)]) : given;
  const amounts = typeof span === "object" && span !== null ? Object.values(span) : [undefined];
  const isPositive = (): boolean => amounts.some((each) => each > 0) && amounts.every((each) => each >= 0);
  const isWhole = (each: unknown): boolean => Number.isSafeInteger(rejectParameter(build, each));
  if (amounts.every(isWhole) && (name === "offset" || isPositive())) return partsOfSpan(span!, clock);
  throw options.invalid(name, `Write whole amounts${name === "period" ? " above 0" : ""}, as in { hours: 6 }.`);
}

function gridOf(build: Build, options: WindowOptions, line: Timeline): WindowGrid {
  rejectParameter(build, entryOfStep(options.get("every"))[1]);
  const every = checkStep(options.get("every"), line.clock);
  const period = options.has("period") ? spanOf(build, options, "period", line.clock) : { [every.part]: every.size };
  const offset = options.has("offset") ? spanOf(build, options, "offset", line.clock) : {};
  return new WindowGrid(
    line,
    every,
    period,
    offset,
    checkClosed(rejectParameter(build, options.get("closed")) ?? "left"),
  );
}

/** Each row once for each window that it lies in, with the number of that window. */
function inWindows(input: Plan, time: Column, grid: WindowGrid, checks: StepChecks): [Plan, Column] {
  const value = grid.checked(readColumn(time));
  const rows = guarded(time.type.nullable ? filtered(input, validOf(time)) : input, checks.all);
  const first = define("window", "i64", grid.isTiling ? grid.lastOf(value) : grid.firstOf(value));
  if (grid.isTiling) return [extended(rows, [first]), first.column];
  const copies = repeated(extended(rows, [first]), plus(minus(grid.lastOf(value), first.value), 1));
  const window = define("window", "i64", plus(readColumn(first.column), readColumn(copies.index)));
  return [extended(copies, [window]), window.column];
}

/** Checks the arguments at once, and gives the step for the lambda of `agg`. */
export function timeWindowStep(
  build: Build,
  input: Relation,
  name: unknown,
  given: unknown,
): (lambda: Lambda) => Relation | undefined {
  const options = new Options(build, "groupByTime", OPTIONS, given);
  const time = findColumn(build, input.columns, name);
  const by = pickColumns(build, input.columns, expandKeys(build, input.columns, options.list("by")));
  const names = (["start", "end"] as const).map((bound) => checkName(build, options.get(bound) ?? bound, "column"));
  const checks = new StepChecks(build, "Use shorter windows.");
  const line = new Timeline(checks, clockOf(time.type, ON_CALENDAR));
  const grid = gridOf(build, options, line);
  const [plan, window] = inWindows(input.plan, time, grid, checks);

  return (lambda) => {
    const groups = aggregateStep({ ...input, plan }, new Map([...by, [WINDOW, window]]), lambda);
    if (!groups) return undefined;
    const values = [grid.startOf(readColumn(window)), grid.endOf(readColumn(window))];
    const bounds = values.map((value, index) => define(names[index]!, line.clock.type, value));
    const columns = [...groups.columns].flatMap((entry): [string, Column][] =>
      entry[0] === WINDOW ? bounds.map(({ column }) => [column.name, column]) : [entry],
    );
    return project(groups.plan, withoutDuplicates(build, columns), bounds);
  };
}
