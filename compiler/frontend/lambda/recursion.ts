// Inlines a call where its recursion, if any, ends at build time. Otherwise the function becomes a routine.
import type { ts } from "ts-morph";
import type { Expr } from "../../../ir/expr/node.js";
import { inline, type Invocation } from "./calls.js";
import { LimitExceeded, nextSerial, type Machine } from "./machine.js";
import { RoutineBuilder, type Recursions } from "./routines.js";
import { identityOf, isScalar, type Atom, type Value } from "./value.js";

interface Call {
  readonly invocation: Invocation;
  readonly path: Expr;
  readonly serial: number;
  /** Inlining it has led to a call of the same function. */
  isRecursive: boolean;
}

interface State extends Recursions {
  readonly inlined: Call[];
  /** The functions for which inlining has been given up. */
  readonly routines: Set<ts.Node>;
}

const states = new WeakMap<Machine, State>();

function stateOf(m: Machine): State {
  if (!states.has(m)) states.set(m, { active: [], sites: [], inlined: [], routines: new Set() });
  return states.get(m)!;
}

/** A captured function gets a new outermost scope for each call. */
function isSameFunction({ node, outer }: Invocation, other: Invocation): boolean {
  const isCaptured = !outer.parent && !other.outer.parent && outer.captured === other.outer.captured;
  return node === other.node && (outer === other.outer || isCaptured);
}

/** What is known of an argument at build time, and so could end a recursion there. */
function knownOf(atom: Atom, start: number): unknown {
  if (isScalar(atom)) return atom.expr.kind === "constant" ? atom.expr : "scalar";
  return atom.kind === "array" && atom.contents && atom.serial > start ? "scalar" : identityOf(atom);
}

/** Whether a call that only some rows make knows no more than the one before it, so that it would do the same. */
function goesNowhere(m: Machine, before: Call, { receiver, args }: Invocation, start: number): boolean {
  const known = (values: readonly Value[]): unknown[] =>
    values.flatMap((value) => value.map(({ atom }) => knownOf(atom, start)));
  const [then, now] = [known([before.invocation.receiver, ...before.invocation.args]), known([receiver, ...args])];
  return m.path !== before.path && then.length === now.length && then.every((each, at) => each === now[at]);
}

function inlineCall(m: Machine, { inlined }: State, call: Call): Value {
  inlined.push(call);
  const result = inline(m, call.invocation);
  inlined.pop();
  return result;
}

/** Gives nothing, and leaves no trace, if the function's recursion passes a limit. */
function tryInlining(m: Machine, state: State, call: Call): Value | undefined {
  const entry = m.mark();
  const [{ site, turnStart }, usage] = [m, { ...m.usage }];
  const stacks = [m.calls, state.inlined, state.active].map((stack) => [stack, stack.length] as const);
  try {
    return inlineCall(m, state, call);
  } catch (error) {
    if (!(error instanceof LimitExceeded) || !call.isRecursive) throw error;
    m.rollBack(entry);
    Object.assign(m, { site, turnStart });
    Object.assign(m.usage, usage);
    for (const [stack, length] of stacks) stack.length = length;
    for (const array of m.mustGrow) if (array.serial > entry.serial) m.mustGrow.delete(array);
    return undefined;
  }
}

export function callFunction(m: Machine, invocation: Invocation): Value {
  const state = stateOf(m);
  const active = state.active.findLast(({ first }) => isSameFunction(first, invocation));
  if (active) return active.callAgain(invocation);
  if (!state.routines.has(invocation.node)) {
    const call = { invocation, path: m.path, serial: nextSerial(), isRecursive: false };
    const earlier = state.inlined.filter((each) => isSameFunction(each.invocation, invocation));
    if (earlier.length > 0) {
      earlier[0]!.isRecursive = true;
      if (earlier.length > 1 && goesNowhere(m, earlier.at(-1)!, invocation, earlier[0]!.serial))
        m.abandon("recursion", "This recursion does not end at build time.", "Write it as a loop.");
      return inlineCall(m, state, call);
    }
    const result = tryInlining(m, state, call);
    if (result) return result;
    state.routines.add(invocation.node);
  }
  return new RoutineBuilder(m, invocation, state).compile();
}
