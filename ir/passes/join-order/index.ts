import type { Plan, Query } from "../../plan/nodes.js";
import { mapInputs, mapTrees, schemaOf } from "../../plan/traverse.js";
import { Estimator } from "../../statistics/estimate.js";
import type { Pass } from "../../verify.js";
import { JoinCosts } from "./cost.js";
import { graphOf, isReorderable, leadsToJoin, planOf, type JoinGraph, type Shape } from "./graph.js";
import { cheapestShape, linkedShape, productsIn } from "./search.js";

/** Whoever wrote the query may know more than the estimates, so another shape must be clearly cheaper. */
const REQUIRED_GAIN = 1.2;
/** Even the greedy search would hold up a build beyond this. */
const MOST_INPUTS_COSTED = 40;

function betterShape(graph: JoinGraph, estimator: Estimator): Shape | undefined {
  const estimates = graph.inputs.map((input) => estimator.of(input));
  // Without sizes, any new pairing could be one of many rows to many.
  const isCosted = estimates.length <= MOST_INPUTS_COSTED && estimates.every(({ rows }) => rows);
  const costs = isCosted ? new JoinCosts(graph, estimates) : undefined;
  const shape = costs ? cheapestShape(costs) : linkedShape(graph);
  const isCheaper = costs && costs.ofShape(shape) * REQUIRED_GAIN < costs.ofShape(graph.written);
  return isCheaper || productsIn(graph, shape) < graph.products ? shape : undefined;
}

function order(plan: Plan, estimator: Estimator): Plan {
  const recurse = (input: Plan): Plan => order(input, estimator);
  const graph = isReorderable(plan) && graphOf(plan);
  if (!graph) return mapInputs(plan, recurse);
  const shape = betterShape(graph, estimator);
  if (!shape) {
    const asWritten = (node: Plan): Plan => (leadsToJoin(node) ? mapInputs(node, asWritten) : recurse(node));
    return asWritten(plan);
  }
  const define = graph.computed.filter(({ column }) => schemaOf(plan).includes(column));
  const keep = schemaOf(plan).filter((column) => !define.some((each) => each.column === column));
  return { kind: "project", input: planOf({ ...graph, inputs: graph.inputs.map(recurse) }, shape), keep, define };
}

/** Gives each graph of inner joins the shape with the smallest results on the way, and no needless cross product. */
export const orderJoins: Pass<Query> = {
  name: "order-joins",
  run(query) {
    const estimator = new Estimator(query.shared);
    return mapTrees(query, (tree) => order(tree, estimator));
  },
};
