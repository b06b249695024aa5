import { at, lookUpOrigin } from "../origins.js";
import { operation } from "./ops/index.js";
import { call, invoke, loop } from "./build.js";
import { loopParts, repeats, type Column, type Expr, type Invocation, type Loop } from "./node.js";
import { argsOf } from "./simplify.js";

/** Every node once, arguments first. It does not look inside a node for which `isLeaf` holds. */
export function postOrder(roots: Iterable<Expr>, isLeaf: (node: Expr) => boolean = () => false): Expr[] {
  const order: Expr[] = [];
  const seen = new Set<Expr>();
  // An explicit stack, as unrolled loops make deep chains.
  const stack = [...roots].reverse().map((node) => ({ node, expanded: false }));
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { node, expanded } = top;
    if (expanded) order.push(node);
    if (seen.has(node)) continue;
    seen.add(node);
    stack.push({ node, expanded: true });
    if (!isLeaf(node)) for (const arg of node.args.toReversed()) stack.push({ node: arg, expanded: false });
  }
  return order;
}

export function columnsOf(roots: Iterable<Expr>): Set<Column> {
  return new Set(postOrder(roots).flatMap((node) => (node.kind === "column" ? [node.column] : [])));
}

/** An operation that may not end counts as one. */
export function hasLoop(roots: Iterable<Expr>): boolean {
  const mayNotEnd = (node: Expr): boolean => node.kind === "call" && !!operation(node.op).mayNotEnd?.(node);
  return postOrder(roots).some((node) => repeats(node) || mayNotEnd(node));
}

/** The operands of a chain of `and`, from left to right. */
export function conjunctsOf(predicate: Expr): Expr[] {
  const isOperand = (node: Expr): boolean => !argsOf(node, "and");
  return postOrder([predicate], isOperand).filter(isOperand);
}

/** The nodes under `roots` that change from turn to turn of a loop that encloses them. */
export function freeVariablesOf(roots: Iterable<Expr>): Map<Expr, ReadonlySet<Expr>> {
  const free = new Map<Expr, ReadonlySet<Expr>>();
  for (const node of postOrder(roots)) {
    const variables = new Set(
      node.kind === "variable" ? [node] : node.args.flatMap((arg) => [...(free.get(arg) ?? [])]),
    );
    if (node.kind === "loop") for (const bound of node.variables) variables.delete(bound);
    if (variables.size > 0) free.set(node, variables);
  }
  return free;
}

/** The largest parts of a routine's body that no parameter affects, other than constants. */
export function capturesOf(body: readonly Expr[], parameters: readonly Expr[]): Expr[] {
  const free = freeVariablesOf(body);
  const outer = new Set(
    body.flatMap((root) => [...(free.get(root) ?? [])]).filter((each) => !parameters.includes(each)),
  );
  const isFixed = (node: Expr): boolean => [...(free.get(node) ?? [])].every((variable) => outer.has(variable));
  return postOrder(body, isFixed).filter((node) => isFixed(node) && node.kind !== "constant");
}

/** A function that rebuilds expressions with the nodes in `replacements` replaced, simplifying again. */
export function substituter(replacements: ReadonlyMap<Expr, Expr>): (root: Expr) => Expr {
  const rebuilt = new Map<Expr, Expr>();
  const lookUp = (node: Expr): Expr => replacements.get(node) ?? rebuilt.get(node) ?? node;
  const isSettled = (node: Expr): boolean => replacements.has(node) || rebuilt.has(node);

  function rebuild(node: Expr): Expr {
    if (node.kind === "call") return call(node.op, ...node.args.map(lookUp));
    if (node.kind !== "result") return node;
    const original = node.args[0] as Loop | Invocation;
    if (original.kind === "invocation") {
      const [enter, ...args] = original.args.map(lookUp);
      return invoke(original.routine, enter!, args)[node.index]!;
    }
    return loop(loopParts({ ...original, args: original.args.map(lookUp) }))[node.index]!;
  }

  return (root) => {
    for (const node of postOrder([root], isSettled))
      if (!isSettled(node)) at(lookUpOrigin(node), () => rebuilt.set(node, rebuild(node)));
    return lookUp(root);
  };
}
