// Runs a lambda's code for each element of an array, in order.
import { call, FALSE, int, not } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import type { Machine } from "../machine.js";
import { elementsOf } from "../objects.js";
import { runtimeLoop } from "../runtime-loop.js";
import { revive } from "../snapshots.js";
import { executeCases } from "../statements.js";
import { NEVER, numberValue, POISON, type ArrayAtom, type Atom, type Value } from "../value.js";
import { contentsOf, growable } from "./local-arrays.js";
import { reversed, runtimeSequenceOf, uncheckedAt } from "./reading.js";
import { INDEXES, indexedSequence, walkOf, type Sequence } from "./sequence.js";
import { indexable } from "./storage.js";

/** `index` is an `int`. `stop` ends the loop for the rows that call it. */
export type Visit = (element: Value, index: Expr, stop: () => void) => void;

export interface Order {
  readonly isBackward?: boolean;
  /** The `for…of` that a `break` names. It also reaches the elements that are pushed meanwhile. */
  readonly statement?: object;
  readonly mostUnrolled?: number;
}

/** Runs statements for the rows where a condition holds. */
export function executeIf(m: Machine, test: Expr, run: () => void): void {
  executeCases(m, [
    [test, run],
    [not(test), () => undefined],
  ]);
}

export function forEachOfSequence(m: Machine, sequence: Sequence, visit: Visit, target: object = {}): void {
  if (sequence.element.length === 0) return;
  // What an enclosing loop would compute again in each turn is stored once instead.
  const walk = walkOf(sequence.serial < m.turnStart ? indexable(sequence) : sequence);
  const stop = (): void => m.jump({ kind: "break", target, value: NEVER });
  const turn = (): void => {
    executeIf(m, walk.isPresent, () => visit(revive(m, walk.element), walk.index, stop));
    executeIf(m, not(walk.again), stop);
  };
  executeIf(m, walk.enter, () => runtimeLoop(m, target, turn, walk));
}

function forEachInOrder(m: Machine, sequence: Sequence, visit: Visit, { isBackward, statement }: Order): void {
  if (!isBackward) return forEachOfSequence(m, sequence, visit, statement);
  const last = call("sub", indexable(sequence).length!, int(1));
  forEachOfSequence(m, reversed(sequence), (element, index, stop) => visit(element, call("sub", last, index), stop));
}

/** For an array that changes meanwhile: each element is read when its turn comes. */
function forEachCurrent(m: Machine, array: ArrayAtom, visit: Visit, order: Order): void {
  const first = growable(m, array);
  if (!first) return;
  const turns = indexedSequence(order.statement ? int(INDEXES.max) : indexable(first).length!, numberValue);
  const visitCurrent: Visit = (_, index, stop) => {
    const current = indexable(contentsOf(array)!);
    const isInside = current.element.length > 0 ? call("lt", index, current.length!) : FALSE;
    if (order.statement) executeIf(m, not(isInside), stop);
    executeIf(m, isInside, () => visit(revive(m, uncheckedAt(current, index)), index, stop));
  };
  forEachInOrder(m, turns, visitCurrent, order);
}

function forEachUnrolled(m: Machine, atom: Atom, visit: Visit, { isBackward, statement }: Order): void {
  const [entry, target] = [m.mark(), statement ?? {}];
  const stop = (): void => m.jump({ kind: "break", target, value: NEVER });
  const given = elementsOf(m, atom) ?? [POISON];
  const count = (): number => (statement && atom.kind === "array" ? atom.elements.length : given.length);
  for (let turn = 0; turn < count() && m.path !== FALSE; turn++) {
    const index = isBackward ? given.length - 1 - turn : turn;
    const cell = atom.kind === "array" ? atom.elements[index] : undefined;
    if (cell || atom.kind !== "array") visit(cell ? m.read(cell) : given[index]!, int(index), stop);
  }
  m.resume(entry, "break", target);
}

/** Visits the elements of anything that can be iterated: unrolled if it has a few, else in a run-time loop. */
export function forEachElement(m: Machine, atom: Atom, visit: Visit, order: Order = {}): void {
  if (atom.kind === "poison") return visit(POISON, int(0), () => undefined);
  if (atom.kind === "array" && atom.view) {
    const { of, itemOf } = atom.view;
    return forEachElement(m, of, (element, index, stop) => visit(itemOf(element, index), index, stop), order);
  }
  const entry = m.mark();
  const sequence = runtimeSequenceOf(m, atom, order.mostUnrolled);
  if (sequence) forEachInOrder(m, sequence, visit, order);
  else forEachUnrolled(m, atom, visit, order);
  if (atom.kind !== "array" || contentsOf(atom) === sequence) return;
  m.rollBack(entry);
  forEachCurrent(m, atom, visit, order);
}
