import { and, not, or, TRUE } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import { columnsOf, hasLoop, postOrder } from "../expr/traverse.js";
import type { Plan, Query } from "../plan/nodes.js";
import { mapTrees, nodesOf, rewritePlan, schemaOf } from "../plan/traverse.js";
import type { Pass } from "../verify.js";
import { canThrow } from "./effects.js";
import { matchingSides, readsOnly, split } from "./predicates.js";

/** What must hold of some columns if an expression is true, and if it is false. */
type Consequences = readonly [ifTrue: Expr, ifFalse: Expr];

const isConnective = (node: Expr): boolean =>
  node.kind === "call" && node.type === "bool" && ["and", "or", "not", "select"].includes(node.op);

/** A condition on `columns` alone that holds wherever the predicate does. */
function consequenceOf(predicate: Expr, columns: readonly Column[]): Expr {
  const known = new Map<Expr, Consequences>();
  function combine(node: Expr): Consequences {
    if (node.kind !== "call" || !isConnective(node)) return readsOnly(node, columns) ? [node, not(node)] : [TRUE, TRUE];
    const [a, b, c] = node.args.map((arg) => known.get(arg)!) as [Consequences, Consequences, Consequences];
    if (node.op === "not") return [a[1], a[0]];
    if (node.op === "and") return [and(a[0], b[0]), or(a[1], b[1])];
    if (node.op === "or") return [or(a[0], b[0]), and(a[1], b[1])];
    return [or(and(a[0], b[0]), and(a[1], c[0])), or(and(a[0], b[1]), and(a[1], c[1]))];
  }
  for (const node of postOrder([predicate], (each) => !isConnective(each))) known.set(node, combine(node));
  return known.get(predicate)![0];
}

/** The predicate, and what it implies for each of `sides` and for the inputs of the joins within them. */
function strengthened(predicate: Expr, sides: readonly Plan[]): Expr {
  const mixed = split(predicate).filter((each) => isConnective(each) && !hasLoop([each]));
  if (mixed.length === 0) return predicate;
  const implied = sides.flatMap((side) => {
    const inputs = nodesOf(side).flatMap((node) => (node.kind === "join" ? [node.left, node.right] : []));
    return [side, ...inputs].flatMap((input) => {
      const columns = schemaOf(input).filter((column) => schemaOf(side).includes(column));
      return mixed.filter((each) => !readsOnly(each, columns)).map((each) => consequenceOf(each, columns));
    });
  });
  return and(...split(predicate, ...implied.filter((each) => columnsOf([each]).size > 0)));
}

function imply(plan: Plan): Plan {
  if (plan.kind === "join" && !canThrow(plan)) {
    const sides = matchingSides(plan).map((side) => plan[side]);
    return { ...plan, condition: strengthened(plan.condition, sides) };
  }
  if (plan.kind === "filter" && plan.input.kind === "join" && plan.input.how !== "full" && !canThrow(plan.input))
    return { ...plan, predicate: strengthened(plan.predicate, [plan.input.left]) };
  return plan;
}

/** From `(l1 && r1) || (l2 && r2)` over a join follow `l1 || l2` and `r1 || r2`, which can go to its sides. */
export const implyFromDisjunctions: Pass<Query> = {
  name: "imply-from-disjunctions",
  run: (query) => mapTrees(query, (tree) => rewritePlan(tree, imply)),
};
