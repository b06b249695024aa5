import type { Column } from "../expr/node.js";
import { columnsOf } from "../expr/traverse.js";
import type { Plan, Query } from "../plan/nodes.js";
import { exprsOfPlan, mapInputs, schemaOf } from "../plan/traverse.js";
import type { Pass } from "../verify.js";

function dropUnwanted(plan: Plan, wanted: ReadonlySet<Column>): Plan {
  const isWanted = (column: Column): boolean => wanted.has(column);
  switch (plan.kind) {
    case "scan":
      return { ...plan, columns: plan.columns.filter(isWanted) };
    case "project":
      return {
        ...plan,
        keep: plan.keep.filter(isWanted),
        define: plan.define.filter(({ column }) => isWanted(column)),
      };
    case "aggregate":
      return { ...plan, measures: plan.measures.filter(({ column }) => isWanted(column)) };
    default:
      return plan;
  }
}

function wantedFromInput(plan: Plan, wanted: ReadonlySet<Column>): Column[] {
  switch (plan.kind) {
    case "project":
      return [...plan.keep];
    case "aggregate":
      return [...plan.keys, ...plan.measures.flatMap(({ argument }) => argument ?? [])];
    case "sort":
      return [...wanted, ...plan.keys.map(({ column }) => column)];
    default:
      return [...wanted];
  }
}

function keepOnly(plan: Plan, wanted: ReadonlySet<Column>): Plan {
  const keep = schemaOf(plan).filter((column) => wanted.has(column));
  return keep.length === schemaOf(plan).length ? plan : { kind: "project", input: plan, keep, define: [] };
}

function prune(original: Plan, wanted: ReadonlySet<Column>): Plan {
  const plan = dropUnwanted(original, wanted);
  const needed = new Set([...wantedFromInput(plan, wanted), ...columnsOf(exprsOfPlan(plan))]);
  // These store whatever reaches them, such as the columns that only a filter needed.
  const storesInput = plan.kind === "sort" || plan.kind === "limit";
  return mapInputs(plan, (input) => (storesInput ? keepOnly(prune(input, needed), needed) : prune(input, needed)));
}

/** Neither reads nor computes a column that nothing uses. What its lambda can throw is still checked. */
export const pruneColumns: Pass<Query> = {
  name: "prune-columns",
  run: (query) => ({ ...query, plan: prune(query.plan, new Set(query.outputs.map(({ column }) => column))) }),
};
