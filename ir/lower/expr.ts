import { zeroOf } from "../expr/build.js";
import { isCostly } from "../expr/cost.js";
import { loopParts, type Call, type Constant, type Expr, type Loop } from "../expr/node.js";
import { operation } from "../expr/ops/index.js";
import type { Arguments } from "../expr/ops/operation.js";
import { withLinearLoops } from "../expr/string-loops.js";
import { freeVariablesOf, postOrder } from "../expr/traverse.js";
import type { Builder, LoopControl } from "../kernel/builder.js";
import type { Value } from "../kernel/nodes.js";
import { at, isTracing, lookUpOrigin, type Origin } from "../origins.js";
import { lowerInvocation } from "./routine.js";
import { VALUE_STORAGE } from "./storage.js";
import { Rooms } from "./string-concat.js";
import { stringConstant } from "./string-value.js";

/** Where expressions get their inputs. */
export interface Environment {
  /** Whether `read` gives this node, as it must every column and parameter. */
  provides(node: Expr): boolean;
  read(node: Expr): Value;
  /** The address of the thread's `Context`. */
  readonly context: Value;
  readonly lanes: number;
  /** The lanes that hold a row. Only they may run a loop. */
  readonly active?: Value | undefined;
  /** Called in each turn of a loop, so that one that never ends can be cancelled. */
  checkCancelled(loop: LoopControl): void;
}

function lowerConstant(k: Builder, { type, value }: Constant): Value {
  if (typeof value === "string") return stringConstant(k, value);
  return k.constant(VALUE_STORAGE[type].register, typeof value === "boolean" ? BigInt(value) : value);
}

/** The arguments of a call that only some rows need. */
function armsOf(node: Expr): readonly Expr[] {
  return node.kind === "call" && (node.op === "select" || node.op === "and" || node.op === "or")
    ? node.args.slice(1)
    : [];
}

/** Past this depth of nested branches, both arms are evaluated. It bounds the compiler's recursion. */
const MAX_BRANCH_DEPTH = 64;

/** The line of each node in a post order. One that has none, such as a read, takes that of its first user. */
function originsOf(nodes: readonly Expr[]): Map<Expr, Origin | undefined> {
  const origins = new Map<Expr, Origin | undefined>();
  for (const node of nodes.toReversed()) {
    const origin = lookUpOrigin(node) ?? origins.get(node);
    for (const each of [node, ...node.args]) origins.set(each, lookUpOrigin(each) ?? origin);
  }
  return origins;
}

class Lowering {
  private readonly values = new Map<Expr, Value | readonly Value[]>();
  private readonly uses = new Map<Expr, number>();
  private readonly rooms = new Rooms();
  private readonly origins: ReadonlyMap<Expr, Origin | undefined> | undefined;
  private depth = 0;
  private active: Value | undefined;

  constructor(
    private readonly k: Builder,
    private readonly environment: Environment,
    roots: readonly Expr[],
  ) {
    this.active = environment.active;
    const inner = postOrder(roots, this.isGiven).filter((node) => !this.isGiven(node));
    this.origins = isTracing() ? originsOf(inner) : undefined;
    for (const node of [...roots, ...inner.flatMap(({ args }) => args)])
      this.uses.set(node, (this.uses.get(node) ?? 0) + 1);
  }

  lower(root: Expr): Value {
    const pending = [root];
    for (let node = pending.at(-1); node; node = pending.at(-1)) {
      const missing = this.isGiven(node) ? [] : this.prerequisitesOf(node).filter((each) => !this.values.has(each));
      if (missing.length > 0) pending.push(...missing.reverse());
      else if (!this.values.has(pending.pop()!))
        at(this.origins?.get(node), () => this.values.set(node, this.evaluate(node)));
    }
    return this.values.get(root) as Value;
  }

  private readonly isGiven = (node: Expr): boolean => this.values.has(node) || this.environment.provides(node);

  /** The nodes that nothing but this arm uses. Only they move under a branch, so no code is repeated. */
  private ownedBy(arm: Expr): Set<Expr> {
    const owned = new Set<Expr>();
    const seen = new Map<Expr, number>();
    for (const pending = [arm]; pending.length > 0;) {
      const node = pending.pop()!;
      seen.set(node, (seen.get(node) ?? 0) + 1);
      if (seen.get(node) !== this.uses.get(node) || this.isGiven(node)) continue;
      owned.add(node);
      if (node.kind !== "loop") pending.push(...node.args);
    }
    return owned;
  }

  private deservesBranch(node: Expr): boolean {
    if (this.environment.lanes > 1 || this.depth >= MAX_BRANCH_DEPTH) return false;
    return armsOf(node).some((arm) => [...this.ownedBy(arm)].some(isCostly));
  }

  /** What must be evaluated before a node, outside any branch or loop of its own. */
  private prerequisitesOf(node: Expr): readonly Expr[] {
    if (node.kind === "loop") return this.inputsOfLoop(node);
    if (!this.deservesBranch(node)) return node.args;
    const owned = new Set(armsOf(node).flatMap((arm) => [...this.ownedBy(arm)]));
    const inputs = [...owned].flatMap((each) => (each.kind === "loop" ? this.inputsOfLoop(each) : each.args));
    return [...node.args, ...inputs].filter((each) => !owned.has(each));
  }

  private inputsOfLoop(loop: Loop): Expr[] {
    const { enter, again, initials, nexts } = loopParts(loop);
    const free = freeVariablesOf([again, ...nexts]);
    const isFixed = (node: Expr): boolean => [...(free.get(node) ?? [])].every((variable) => this.values.has(variable));
    return [enter, ...initials, ...postOrder([again, ...nexts], isFixed).filter(isFixed)];
  }

  private evaluate(node: Expr): Value | readonly Value[] {
    if (this.environment.provides(node)) return this.environment.read(node);
    switch (node.kind) {
      case "constant":
        return lowerConstant(this.k, node);
      case "call":
        return node.args.every((arg) => this.values.has(arg)) ? this.apply(node) : this.branch(node);
      case "loop":
        return this.loop(node);
      case "invocation": {
        const args = node.args.map((arg) => this.lower(arg));
        const zeros = node.routine.results.map(({ type }) => lowerConstant(this.k, zeroOf(type) as Constant));
        return lowerInvocation(this.k, this.environment.context, node.routine, args, zeros);
      }
      case "result":
        return (this.values.get(node.args[0]!) as readonly Value[])[node.index]!;
      default:
        throw new Error(`internal: nothing gives this ${node.kind}`);
    }
  }

  private apply(node: Call): Value {
    const args = node.args.map((arg) => this.lower(arg)) as unknown as Arguments;
    return operation(node.op).lower(this.k, args, node, this.environment.context, this.rooms);
  }

  /** Forgets what `write` evaluated, as it is not visible after its block. */
  private scoped<T>(write: () => T): T {
    const { size } = this.values;
    this.depth++;
    const result = write();
    this.depth--;
    for (const node of [...this.values.keys()].slice(size)) this.values.delete(node);
    return result;
  }

  private branch({ op, args }: Call): Value {
    const test = this.lower(args[0]!);
    const arm = (index: number) => (): Value => this.scoped(() => this.lower(args[index]!));
    if (op === "select") return this.k.branch(test, arm(1), arm(2));
    return op === "and" ? this.k.branch(test, arm(1), () => test) : this.k.branch(test, () => test, arm(1));
  }

  /** In vectors, a lane that has left the loop keeps its values while the others go on. */
  private loop(node: Loop): Value[] {
    const { k } = this;
    const { lanes } = this.environment;
    const { variables, enter, again, initials, nexts } = loopParts(node);
    const outer = this.active;
    const running = k.variable(k.splat(outer ? k.and(outer, this.lower(enter)) : this.lower(enter), lanes));
    const state = initials.map((initial) => k.variable(k.splat(this.lower(initial), lanes)));
    this.rooms.open(k, loopParts(node));
    k.loop((control) =>
      this.scoped(() => {
        const active = k.get(running);
        control.breakIf(k.not(k.any(active)));
        this.environment.checkCancelled(control);
        this.active = active;
        variables.forEach((variable, index) => this.values.set(variable, k.get(state[index]!)));
        const values = nexts.map((next, index) => k.select(active, this.lower(next), this.lower(variables[index]!)));
        k.set(running, k.and(active, this.lower(again)));
        values.forEach((value, index) => k.set(state[index]!, value));
      }),
    );
    this.active = outer;
    return state.map((variable) => k.get(variable));
  }
}

/**
 * Evaluates expressions, each shared part once. A result that is the same in all lanes may be a scalar.
 * With one lane, a costly part that only one arm of a choice needs is evaluated under a branch.
 */
export function lowerExprs(k: Builder, roots: readonly Expr[], environment: Environment): Value[] {
  const linear = withLinearLoops(roots, (node) => environment.provides(node));
  const lowering = new Lowering(k, environment, linear);
  return linear.map((root) => lowering.lower(root));
}
