import type { JoinCosts } from "./cost.js";
import { meets, paired, setOf, shareKeys, type InputSet, type JoinGraph, type Shape } from "./graph.js";

/** Trying every shape takes 3^n steps. */
const MOST_INPUTS_TRIED_IN_FULL = 10;

interface Candidate {
  readonly shape: Shape;
  readonly products: number;
  readonly cost: number;
}

/** Estimates can be far off, so no cost justifies a join without keys that another shape avoids. */
function isBetter(a: Candidate, b: Candidate | undefined): boolean {
  return !b || a.products < b.products || (a.products === b.products && a.cost < b.cost);
}

function joined(costs: JoinCosts, left: Candidate, right: Candidate): Candidate {
  const [a, b] = [left.shape.set, right.shape.set];
  return {
    shape: paired(left.shape, right.shape),
    products: left.products + right.products + (shareKeys(costs.graph, a, b) ? 0 : 1),
    cost: left.cost + right.cost + costs.ofJoin(a, b),
  };
}

function leavesOf({ inputs }: JoinGraph): Shape[] {
  return inputs.map((_, input) => ({ set: setOf(input) }));
}

function bestOfAll(costs: JoinCosts): Shape {
  const best = new Map<InputSet, Candidate>();
  for (const shape of leavesOf(costs.graph)) best.set(shape.set, { shape, products: 0, cost: 0 });
  const all = costs.graph.written.set;
  for (let set = 1n; set <= all; set++) {
    // The first input stays on the left, so each split comes up once.
    const rest = set & (set - 1n);
    for (let right = rest; right > 0n; right = (right - 1n) & rest) {
      const candidate = joined(costs, best.get(set ^ right)!, best.get(right)!);
      if (isBetter(candidate, best.get(set))) best.set(set, candidate);
    }
  }
  return best.get(all)!.shape;
}

/** Again and again, makes the one join that is cheapest. */
function bestByGreed(costs: JoinCosts): Shape {
  let trees = leavesOf(costs.graph);
  while (trees.length > 1) {
    const pairs = trees.flatMap((left, index) => trees.slice(index + 1).map((right) => [left, right] as const));
    const keyed = pairs.filter(([left, right]) => shareKeys(costs.graph, left.set, right.set));
    const { left, right } = (keyed.length > 0 ? keyed : pairs)
      .map(([left, right]) => ({ left, right, cost: costs.ofJoin(left.set, right.set) }))
      .reduce((best, each) => (each.cost < best.cost ? each : best));
    trees = trees.filter((tree) => tree !== right).map((tree) => (tree === left ? paired(left, right) : tree));
  }
  return trees[0]!;
}

export function cheapestShape(costs: JoinCosts): Shape {
  return costs.graph.inputs.length <= MOST_INPUTS_TRIED_IN_FULL ? bestOfAll(costs) : bestByGreed(costs);
}

/** The inputs in the order written, except that one waits until a key links it to those before. Those of `first` lead. */
export function linkedShape(graph: JoinGraph, first: Shape = { set: setOf(0) }): Shape {
  const waiting = [first, ...leavesOf(graph).filter(({ set }) => !meets(set, first.set))];
  const components: Shape[] = [];
  for (let tree = waiting.shift(); tree;) {
    const { set } = tree;
    const next = waiting.findIndex((leaf) => shareKeys(graph, set, leaf.set));
    if (next < 0) components.push(tree);
    tree = next < 0 ? waiting.shift() : paired(tree, waiting.splice(next, 1)[0]!);
  }
  return components.reduce((left, right) => paired(left, right));
}

/** How many of a shape's joins have no keys. */
export function productsIn(graph: JoinGraph, { sides }: Shape): number {
  if (!sides) return 0;
  const own = shareKeys(graph, sides[0].set, sides[1].set) ? 0 : 1;
  return own + productsIn(graph, sides[0]) + productsIn(graph, sides[1]);
}
