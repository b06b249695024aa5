import { and, TRUE } from "../expr/build.js";
import { newColumn, valueTypeOf, type Column } from "../expr/node.js";
import { hasLoop } from "../expr/traverse.js";
import { filterTargetsOf } from "../pipeline/filter-targets.js";
import type { Join, Plan, Query, Reuse, Scan } from "../plan/nodes.js";
import { exprsOfPlan, mapInputs, nodesOf, schemaOf } from "../plan/traverse.js";
import { freshCopy } from "../plan/untangle.js";
import { Estimator } from "../statistics/estimate.js";
import { passing } from "../statistics/selectivity.js";
import type { Pass } from "../verify.js";
import { graphOf, isReorderable, type JoinGraph } from "./join-order/graph.js";

/** The matching rows are stored, so there must be few. Without statistics, it takes two equalities to be under this. */
const MOST_KEPT = 0.02;

/** Scans of one table, of which only the rows count whose `name` is a `key` of `selective`. */
interface Repeated {
  readonly selective: Plan;
  readonly key: Column;
  readonly scans: readonly Scan[];
  readonly name: string;
}

const fresh = ({ name, type }: Column): Column => newColumn(name, type);

function isSelectiveScan(plan: Plan, estimator: Estimator): boolean {
  const nodes = nodesOf(plan);
  if (!nodes.every((node) => ["scan", "filter", "project"].includes(node.kind) && !hasLoop(exprsOfPlan(node))))
    return false;
  const predicate = and(...nodes.flatMap((node) => (node.kind === "filter" ? [node.predicate] : [])));
  return passing(predicate, estimator.of(nodes.at(-1)!)).share <= MOST_KEPT;
}

function repeatedIn({ inputs, classes }: JoinGraph, estimator: Estimator): Repeated | undefined {
  for (const { members } of classes) {
    const source = members.find(({ input }) => isSelectiveScan(inputs[input]!, estimator));
    if (!source || valueTypeOf(source.column.type) !== "int") continue;
    const targets = members
      .filter(({ input }) => input !== source.input)
      .flatMap(({ input, column }) => {
        const found = filterTargetsOf(inputs[input]!, column);
        const scans = nodesOf(inputs[input]!).filter((node) => node.kind === "scan");
        return scans.flatMap((scan) => scan.columns.filter((each) => found.includes(each)).map((at) => ({ scan, at })));
      })
      .filter(({ at }) => (at.type.kind === "u64") === (source.column.type.kind === "u64"));
    for (const { scan, at } of targets) {
      const alike = targets.filter((each) => each.scan.table.name === scan.table.name && each.at.name === at.name);
      const scans = [...new Set(alike.map((each) => each.scan))];
      if (scans.length > 1) return { selective: inputs[source.input]!, key: source.column, scans, name: at.name };
    }
  }
  return undefined;
}

/** Adds the selective input and the matching rows to `shared`, and makes `root` read them. */
function share(root: Plan, { selective, key, scans, name }: Repeated, shared: Plan[]): Plan {
  const stored = freshCopy(selective);
  const copies = schemaOf(selective).map((column, at) => ({ column, source: stored.columns[at]! }));
  const reader: Reuse = { kind: "reuse", index: shared.push(stored.plan) - 1, copies };
  const keys = { column: fresh(key), source: copies.find(({ column }) => column === key)!.source };
  const columns = new Map(scans.flatMap((scan) => scan.columns).map((column) => [column.name, fresh(column)]));
  const matching: Join = {
    kind: "join",
    how: "semi",
    left: { ...scans[0]!, columns: [...columns.values()] },
    right: { ...reader, copies: [keys] },
    keys: [{ left: columns.get(name)!, right: keys.column }],
    matchNulls: false,
    condition: TRUE,
    checks: [],
    padded: [],
    ordered: true,
  };
  const index = shared.push(matching) - 1;
  function replace(plan: Plan): Plan {
    if (plan === selective) return reader;
    if (plan.kind !== "scan" || !scans.includes(plan)) return mapInputs(plan, replace);
    return {
      kind: "reuse",
      index,
      copies: plan.columns.map((column) => ({ column, source: columns.get(column.name)! })),
    };
  }
  return replace(root);
}

/** A table that is read twice for the few keys of a third input, as by a correlated subquery, is read once. */
export const shareMatchingRows: Pass<Query> = {
  name: "share-matching-rows",
  run(query) {
    const shared = [...(query.shared ?? [])];
    const estimator = new Estimator(shared);
    function visit(plan: Plan, isWithin: boolean): Plan {
      const graph = !isWithin && isReorderable(plan) && graphOf(plan);
      const repeated = graph && repeatedIn(graph, estimator);
      // An input whose key is computed between the joins is no node of the plan.
      if (repeated && nodesOf(plan).includes(repeated.selective)) return share(plan, repeated, shared);
      return mapInputs(plan, (input) => visit(input, isReorderable(plan)));
    }
    const plan = visit(query.plan, false);
    return { ...query, shared, plan };
  },
};
