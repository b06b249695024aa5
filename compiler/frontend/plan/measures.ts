import { newColumn, type Column } from "../../../ir/expr/node.js";
import { aggregateType } from "../../../ir/plan/aggregate-type.js";
import type { Plan } from "../../../ir/plan/nodes.js";
import type { AggregateName, Measure } from "../../../ir/plan/operators/aggregate.js";
import type { SourcePosition } from "../../../runtime/contract/manifest.js";
import type { Build } from "../build.js";

/** Where the user called the method that is running. */
export function callPosition(build: Build): SourcePosition {
  const { file = "", line = 1, column = 1 } = build.callSite() ?? {};
  return { file, line, column };
}

/** An aggregate over groups, or over a whole frame unless `grouped`. */
export function measureOf(build: Build, name: AggregateName, argument?: Column, grouped = true): Measure {
  const column = newColumn(argument?.name ?? name, aggregateType(name, argument?.type, grouped)!);
  return { column, name, argument, position: callPosition(build) };
}

export function aggregated(input: Plan, keys: Iterable<Column>, measures: readonly Measure[]): Plan {
  return { kind: "aggregate", input, keys: [...new Set(keys)], measures };
}
