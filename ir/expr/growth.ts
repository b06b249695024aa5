import { loopParts, type Expr, type Loop } from "./node.js";

const NONE: ReadonlySet<Expr> = new Set();
const known = new WeakMap<Expr, ReadonlySet<Expr>>();

/** The strings that one may hold whole. */
function wholePartsOf(node: Expr): readonly Expr[] {
  if (node.kind === "result" && node.args[0]!.kind === "loop")
    return [loopParts(node.args[0] as Loop).initials[node.index]!];
  if (node.kind !== "call" || !["concat", "select", "joinPairs"].includes(node.op)) return [];
  return node.args.filter(({ type }) => type === "string");
}

/** The variables of enclosing loops that a string is, or is made from by adding to either end. */
export function grownFrom(root: Expr): ReadonlySet<Expr> {
  if (root.type !== "string") return NONE;
  // An explicit stack, as unrolled loops make deep chains.
  for (const pending = [root]; pending.length > 0;) {
    const node = pending.at(-1)!;
    const parts = wholePartsOf(node);
    const missing = parts.filter((part) => !known.has(part));
    pending.push(...missing);
    if (missing.length > 0) continue;
    const variables = node.kind === "variable" ? [node] : parts.flatMap((part) => [...known.get(part)!]);
    known.set(pending.pop()!, variables.length > 0 ? new Set(variables) : NONE);
  }
  return known.get(root)!;
}
