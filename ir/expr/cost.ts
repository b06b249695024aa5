import { repeats, type Expr } from "./node.js";
import { operation } from "./ops/index.js";
import { postOrder } from "./traverse.js";

interface Facts {
  /** The one column read that the expression depends on, if there is just one. */
  readonly reads: Expr | "none" | "several";
  /** It holds a loop or a loop's variable. */
  readonly looping: boolean;
  readonly isPerRow: boolean;
}

const known = new WeakMap<Expr, Facts>();

function joinFacts(a: Facts, b: Facts): Facts {
  const shared = a.reads === b.reads || b.reads === "none" ? a.reads : "several";
  return {
    reads: a.reads === "none" ? b.reads : shared,
    looping: a.looping || b.looping,
    isPerRow: a.isPerRow || b.isPerRow,
  };
}

export function factsOf(root: Expr): Facts {
  for (const node of postOrder([root], (each) => known.has(each))) {
    if (known.has(node)) continue;
    const own: Facts = {
      reads: node.kind === "column" ? node : "none",
      looping: repeats(node) || node.kind === "variable",
      isPerRow: node.kind === "call" && !!operation(node.op).isPerRow,
    };
    known.set(node, node.args.map((arg) => known.get(arg)!).reduce(joinFacts, own));
  }
  return known.get(root)!;
}

/** It is the same for every row, and safe to evaluate before any. */
export function isInvariant(node: Expr): boolean {
  const { reads, looping, isPerRow } = factsOf(node);
  return reads === "none" && !looping && !isPerRow;
}

/** Whether the node itself, without its arguments, is worth a branch to avoid. */
export function isCostly(node: Expr): boolean {
  if (node.kind !== "call") return repeats(node);
  const { costly = false } = operation(node.op);
  return typeof costly === "boolean" ? costly : costly(node);
}

/** Whether the expressions can run on several rows at once, given the nodes that are already in arrays. */
export function hasVectorForm(roots: Iterable<Expr>, isLoaded: (node: Expr) => boolean): boolean {
  const isLeaf = (node: Expr): boolean => isInvariant(node) || isLoaded(node);
  return postOrder(roots, isLeaf).every(
    (node) =>
      node.type !== "wide" && node.type !== "string" && (isLeaf(node) || node.kind === "loop" || !isCostly(node)),
  );
}

/** Whether evaluating the expressions takes memory from the block arena, so that their strings may lie there. */
export function allocates(roots: Iterable<Expr>): boolean {
  return postOrder(roots).some((node) => node.kind === "call" && operation(node.op).allocates);
}

/**
 * Whether the expressions allocate in loops, which has no bound, and none of that is needed once they have their values.
 * A list of records that was made earlier would come to point at the version that is written here.
 */
export function leavesOnlyGarbage(roots: readonly Expr[], isLoaded: (node: Expr) => boolean): boolean {
  const nodes = postOrder(roots, isLoaded);
  const strings = [...roots, ...nodes.filter(isLoaded)].filter(({ type }) => type === "string");
  const isPlain = (text: Expr): boolean => !factsOf(text).looping && !factsOf(text).isPerRow;
  const piles = (node: Expr): boolean =>
    node.kind === "invocation" || (node.kind === "call" && !!operation(node.op).allocates && factsOf(node).looping);
  return (
    nodes.some((node) => !isLoaded(node) && piles(node)) &&
    strings.every(isPlain) &&
    !allocates(roots.filter((root) => root.type === "string" && !isLoaded(root)))
  );
}
