import type { Column } from "../../../ir/expr/node.js";
import type { Plan } from "../../../ir/plan/nodes.js";
import { columnsUsedBy, inputsOf, schemaOf } from "../../../ir/plan/traverse.js";

const freeColumns = new WeakMap<Plan, ReadonlySet<Column>>();

/** The columns that a plan reads of the queries around it. */
export function freeColumnsOf(plan: Plan): ReadonlySet<Column> {
  if (!freeColumns.has(plan)) {
    const given = new Set(inputsOf(plan).flatMap(schemaOf));
    const own = columnsUsedBy(plan).filter((column) => !given.has(column));
    freeColumns.set(plan, new Set([...own, ...inputsOf(plan).flatMap((input) => [...freeColumnsOf(input)])]));
  }
  return freeColumns.get(plan)!;
}

export function outerColumnsOf(inner: Plan, outer: Plan): Column[] {
  return schemaOf(outer).filter((column) => freeColumnsOf(inner).has(column));
}
