import { isCostly, isInvariant } from "../expr/cost.js";
import { repeats, type Expr } from "../expr/node.js";
import { freeVariablesOf, postOrder } from "../expr/traverse.js";
import type { Pipeline, Program, Step } from "../pipeline/nodes.js";
import { exprsOfSink, hotExprsOfStep } from "../pipeline/traverse.js";
import type { Pass } from "../verify.js";

function shareIn(pipeline: Pipeline): Pipeline {
  const uses = [...pipeline.steps.map(hotExprsOfStep), exprsOfSink(pipeline.sink)];
  const free = freeVariablesOf(uses.flat());
  const nodes = postOrder(uses.flat());
  const results = nodes.filter((node) => node.kind === "result");
  const stored = new Set<Expr>();

  const isCheap = (root: Expr): boolean =>
    !free.has(root) &&
    postOrder([root], (node) => stored.has(node)).every(
      (node) => (node !== root && stored.has(node)) || !isCostly(node),
    );
  /** If only a few numbers are read from a loop's string or list, they are kept, so that its memory can be freed. */
  const partsKept = (result: Expr): Expr[] => {
    if (result.type !== "string" || uses.flat().includes(result)) return [result];
    const readers = nodes.filter(({ args }) => args.includes(result));
    return readers.every((reader) => reader.type !== "string" && isCheap(reader)) ? readers : [result];
  };

  const steps = pipeline.steps.flatMap((step, index): Step[] => {
    const later = new Set(postOrder(uses.slice(index + 1).flat()));
    const isShared = (node: Expr): boolean =>
      isCostly(node) && later.has(node) && !free.has(node) && !isInvariant(node);
    const shared = postOrder(uses[index]!, isShared).filter((node) => isShared(node) && !stored.has(node));
    for (const node of shared) stored.add(node);
    const values = shared.flatMap((node) =>
      repeats(node) ? results.filter(({ args }) => args[0] === node).flatMap(partsKept) : node,
    );
    return values.length > 0 ? [{ kind: "compute", values: [...new Set(values)] }, step] : [step];
  });
  return { ...pipeline, steps };
}

/**
 * Computes a costly subexpression once for all the steps that use it. Within a step, interning has
 * merged it already, and a cheap one is faster to compute again than to store.
 */
export const shareCostly: Pass<Program> = {
  name: "share-costly",
  run: (program) => ({ ...program, pipelines: program.pipelines.map(shareIn) }),
};
