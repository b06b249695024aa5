// Rewrites of loops that would otherwise take quadratic time on strings. They wait until code is generated, as only
// then is it known which loop an expression runs in.
import { call, FALSE, loop, loopVariable, or } from "./build.js";
import { grownFrom } from "./growth.js";
import { joinPairs } from "./halves.js";
import { loopParts, type Expr, type Loop, type LoopParts } from "./node.js";
import { argsOf } from "./simplify.js";
import { freeVariablesOf, postOrder, substituter } from "./traverse.js";

type IsLeaf = (node: Expr) => boolean;

/** Replaces the nodes for which `change` gives something, arguments first. It is given what rewrites those. */
function rewriter(
  roots: readonly Expr[],
  isLeaf: IsLeaf,
  change: (node: Expr, rewritten: (arg: Expr) => Expr) => Expr | undefined,
): (root: Expr) => Expr {
  const replacements = new Map<Expr, Expr>();
  const rewritten = substituter(replacements);
  for (const node of postOrder(roots, isLeaf)) {
    const replacement = isLeaf(node) ? node : change(node, rewritten);
    if (replacement) replacements.set(node, replacement);
  }
  return rewritten;
}

/** A string that is the same in all turns, and is read at a position that is not, gets a table of its places. */
function withPlaceTables(parts: LoopParts, isLeaf: IsLeaf): LoopParts {
  const roots = [parts.again, ...parts.nexts];
  const free = freeVariablesOf(roots);
  const varies = (node: Expr): boolean => parts.variables.some((variable) => free.get(node)?.has(variable));
  const rewrite = rewriter(
    roots,
    (node) => isLeaf(node) || !varies(node),
    (node, rewritten) => {
      const [text, position] = argsOf(node, "placeOf") ?? [];
      if (!text || varies(text)) return undefined;
      return call("placeByTable", text, rewritten(position!), call("placeTable", text));
    },
  );
  return { ...parts, again: rewrite(parts.again), nexts: parts.nexts.map(rewrite) };
}

/**
 * To join two halves copies the string. So if a loop only adds to a variable, its halves are joined at the end.
 * The last variable of the result says whether there may be any.
 */
function withLateJoin(parts: LoopParts, index: number, isLeaf: IsLeaf): LoopParts | undefined {
  const [variable, next] = [parts.variables[index]!, parts.nexts[index]!];
  const grows = (node: Expr): boolean => grownFrom(node).has(variable);
  const joins: Expr[] = [];
  const rewrite = rewriter([next], isLeaf, (node, rewritten) => {
    const [text, when] = (grows(node) && argsOf(node, "joinPairs")) || [];
    if (when) joins.push(rewritten(when));
    return text && rewritten(text);
  });
  if (joins.length === 0) return undefined;
  const others = [parts.again, ...parts.nexts.filter((_, at) => at !== index)];
  const reads = (node: Expr): boolean => !isLeaf(node) && !grows(node) && node.args.some(grows);
  if (others.some(grows) || postOrder([rewrite(next), ...others], isLeaf).some(reads)) return undefined;
  const flag = loopVariable("bool");
  return {
    ...parts,
    variables: [...parts.variables, flag],
    initials: [...parts.initials, FALSE],
    nexts: [...parts.nexts.with(index, rewrite(next)), or(flag, ...joins)],
  };
}

function resultsOf(original: LoopParts, isLeaf: IsLeaf): Expr[] {
  let parts = withPlaceTables(original, isLeaf);
  const flags = original.variables.map(({ type }, index) => {
    const late = type === "string" ? withLateJoin(parts, index, isLeaf) : undefined;
    parts = late ?? parts;
    return late && late.variables.length - 1;
  });
  const results = loop(parts);
  return flags.map((flag, index) => joinPairs(results[index]!, flag === undefined ? FALSE : results[flag]!));
}

/** Expressions with the same values. Nothing within a leaf changes. */
export function withLinearLoops(roots: readonly Expr[], isLeaf: IsLeaf): readonly Expr[] {
  const nodes = postOrder(roots, isLeaf).filter((node) => !isLeaf(node));
  const isSlow = (node: Expr): boolean => !!(argsOf(node, "placeOf") ?? argsOf(node, "joinPairs"));
  if (!nodes.some(isSlow) || !nodes.some(({ kind }) => kind === "loop")) return roots;
  const results = new Map<Loop, Expr[]>();
  const rewrite = rewriter(roots, isLeaf, (node, rewritten) => {
    const [original] = node.args;
    if (node.kind !== "result" || original?.kind !== "loop") return undefined;
    if (!results.has(original))
      results.set(original, resultsOf(loopParts({ ...original, args: original.args.map(rewritten) }), isLeaf));
    return results.get(original)![node.index];
  });
  return roots.map(rewrite);
}
