import { newColumn, valueTypeOf, type Column } from "../../expr/node.js";
import { aggregateType } from "../../plan/aggregate-type.js";
import type { Aggregate, Measure } from "../../plan/operators/aggregate.js";

/** An aggregate in two steps. `partial` lies below a join under `total`. */
export interface Rewrite {
  readonly partial: Aggregate;
  readonly total: Aggregate;
}

/** A measure in two steps: `partial` over some of a group's rows, and `total` over the results of that. */
interface Split {
  readonly partial: Measure;
  readonly total: Measure;
}

/** A partial sum of integers could overflow where the total does not, or in a group that has no match. */
export function canSplit({ name, column }: Measure): boolean {
  return name === "sum" ? column.type.kind === "f64" : ["count", "min", "max", "any", "all"].includes(name);
}

export function splitMeasure(measure: Measure, argument: Column | undefined): Split {
  const { name, position } = measure;
  const column = newColumn(measure.column.name, aggregateType(name, argument?.type, true)!);
  return {
    partial: { name, argument, column, position },
    total: { ...measure, name: name === "count" ? "sumOfCounts" : name, argument: column },
  };
}

/** Only integer keys become run-time filters, without which the rows that have no match would all be grouped. */
export function carriesFilter({ type }: Column): boolean {
  return valueTypeOf(type) === "int";
}
