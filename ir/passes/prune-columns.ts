import type { Column } from "../expr/node.js";
import type { Plan, Query } from "../plan/nodes.js";
import { operatorOf } from "../plan/operators/index.js";
import { columnsUsedBy, mapInputs, nodesOf, schemaOf } from "../plan/traverse.js";
import type { Pass } from "../verify.js";

function keepOnly(plan: Plan, wanted: ReadonlySet<Column>): Plan {
  const keep = schemaOf(plan).filter((column) => wanted.has(column));
  return keep.length === schemaOf(plan).length ? plan : { kind: "project", input: plan, keep, define: [] };
}

function prune(original: Plan, wanted: ReadonlySet<Column>): Plan {
  if (original.kind === "number" && !wanted.has(original.column)) return prune(original.input, wanted);
  const operator = operatorOf(original);
  const plan = operator.prune?.(original, (column) => wanted.has(column)) ?? original;
  const needed = new Set([...schemaOf(plan).filter((column) => wanted.has(column)), ...columnsUsedBy(plan)]);
  // Such a node would also store the columns that only a filter before it needed.
  return mapInputs(plan, (input) =>
    operator.storesInput ? keepOnly(prune(input, needed), needed) : prune(input, needed),
  );
}

/** Neither reads nor computes a column that nothing uses. What its lambda can throw is still checked. */
export const pruneColumns: Pass<Query> = {
  name: "prune-columns",
  run(query) {
    const wanted = new Set(query.outputs.map(({ column }) => column));
    function pruneTree(tree: Plan): Plan {
      const pruned = prune(tree, wanted);
      for (const node of nodesOf(pruned))
        if (node.kind === "reuse") for (const { source } of node.copies) wanted.add(source);
      return pruned;
    }
    const plan = pruneTree(query.plan);
    const shared = query.shared
      ?.toReversed()
      .map((tree) => keepOnly(pruneTree(tree), wanted))
      .reverse();
    return { ...query, shared, plan };
  },
};
