// The elements of an array whose length depends on the row, as a recipe. Nothing runs until a loop follows the recipe.
import { and, assumeRange, call, int, loop, loopVariable, not, select, TRUE } from "../../../../ir/expr/build.js";
import { isCostly } from "../../../../ir/expr/cost.js";
import type { Expr, LoopVariable } from "../../../../ir/expr/node.js";
import { freeVariablesOf, postOrder, substituter } from "../../../../ir/expr/traverse.js";
import type { Layout } from "../layouts.js";
import { nextSerial } from "../machine.js";
import { exprsOfSnapshot, mapSnapshot, type Snapshot } from "../snapshots.js";
import type { PackedAtom } from "../value.js";

export const INDEXES = { min: 0n, max: (1n << 31n) - 1n };

/** A list of records, and what their fields mean. */
export interface Stored {
  readonly list: Expr;
  readonly layout: Layout;
}

/** It never changes and never fails, so it may be followed at any time, and any number of times. */
export interface Sequence {
  /** A position. The next five are in terms of it. */
  readonly variables: readonly LoopVariable[];
  /** It is not past the end. */
  readonly has: Expr;
  /** No filter drops it. */
  readonly keeps: Expr;
  readonly element: Snapshot;
  readonly index: Expr;
  readonly nexts: readonly Expr[];
  readonly initials: readonly Expr[];
  /** The rows for which it may be followed. */
  readonly born: Expr;
  readonly serial: number;
  /** If it is known without a loop. */
  readonly length?: Expr | undefined;
  /** The index is the only variable, and an element is cheap to get. */
  readonly isIndexed?: boolean;
  /** What it is all of, if anything. */
  readonly stored?: Stored | undefined;
  readonly packed?: PackedAtom | undefined;
}

export const successorOf = (index: Expr): Expr => assumeRange(call("add", index, int(1)), INDEXES);

export function indexedSequence(length: Expr, elementAt: (index: Expr) => Snapshot, born: Expr = TRUE): Sequence {
  const index = loopVariable("int", INDEXES);
  return {
    variables: [index],
    has: call("lt", index, length),
    keeps: TRUE,
    element: elementAt(index),
    index,
    nexts: [successorOf(index)],
    initials: [int(0)],
    born,
    serial: nextSerial(),
    length: assumeRange(length, INDEXES),
    isIndexed: true,
  };
}

/** The sequence must be indexed. The result is arbitrary if there is no such element. */
export function snapshotAt(sequence: Sequence, index: Expr): Snapshot {
  return mapSnapshot(sequence.element, substituter(new Map([[sequence.index, index]])));
}

export function mapSequence(sequence: Sequence, map: (expr: Expr) => Expr): Sequence {
  const { has, keeps, element, index, nexts, initials, born, length, stored, packed } = sequence;
  return {
    ...sequence,
    has: map(has),
    keeps: map(keeps),
    element: mapSnapshot(element, map),
    index: map(index),
    nexts: nexts.map(map),
    initials: initials.map(map),
    born: map(born),
    length: length && map(length),
    stored: stored && { ...stored, list: map(stored.list) },
    packed: packed && { ...packed, expr: map(packed.expr) },
  };
}

/** The same with variables of its own, so that one can be followed within the other. */
export function renewed(sequence: Sequence): Sequence {
  const variables = sequence.variables.map(({ type, range }) => loopVariable(type, range));
  const replacements = new Map(sequence.variables.map((variable, at) => [variable, variables[at]!]));
  return { ...mapSequence(sequence, substituter(replacements)), variables };
}

/** Only the elements for which a test holds. */
export function filtered(sequence: Sequence, test: Expr): Sequence {
  const index = loopVariable("int", INDEXES);
  const keeps = and(sequence.keeps, test);
  return {
    ...withElement(sequence, sequence.element),
    variables: [...sequence.variables, index],
    keeps,
    index,
    nexts: [...sequence.nexts, select(keeps, successorOf(index), index)],
    initials: [...sequence.initials, int(0)],
    length: undefined,
    isIndexed: false,
  };
}

/** Whether the expressions do more than a few instructions for each position. */
function takeTime({ variables }: Sequence, exprs: readonly Expr[]): boolean {
  const free = freeVariablesOf(exprs);
  return postOrder(exprs).some((node) => isCostly(node) && variables.some((each) => free.get(node)?.has(each)));
}

export function withElement(sequence: Sequence, element: Snapshot): Sequence {
  const isIndexed = !!sequence.isIndexed && !takeTime(sequence, exprsOfSnapshot(element));
  return { ...sequence, element, isIndexed, stored: undefined, packed: undefined };
}

/** The parts of a loop over a sequence. */
export interface Walk extends Sequence {
  readonly enter: Expr;
  /** This turn has an element. */
  readonly isPresent: Expr;
  readonly again: Expr;
}

/** Where looking ahead is cheap, the loop ends with its last element rather than in a turn after it. */
export function walkOf(original: Sequence): Walk {
  const sequence = renewed(original);
  const { variables, has, keeps, initials, nexts } = sequence;
  if (takeTime(sequence, [has])) return { ...sequence, enter: TRUE, isPresent: and(has, keeps), again: has };
  const hasAt = (position: readonly Expr[]): Expr =>
    substituter(new Map(variables.map((variable, at) => [variable, position[at]!])))(has);
  return { ...sequence, enter: hasAt(initials), isPresent: keeps, again: hasAt(nexts) };
}

export interface FoldStep {
  readonly nexts: readonly Expr[];
  readonly isDone?: Expr;
}

/**
 * The final values of variables that each turn of a walk updates. `step` must leave them as they are in a turn that has
 * no element.
 */
export function foldSequence(
  sequence: Sequence,
  variables: readonly LoopVariable[],
  initials: readonly Expr[],
  step: (walk: Walk) => FoldStep,
): Expr[] {
  const walk = walkOf(sequence);
  const { nexts, isDone } = step(walk);
  return loop({
    variables: [...variables, ...walk.variables],
    enter: and(walk.born, walk.enter),
    again: isDone ? and(walk.again, not(isDone)) : walk.again,
    initials: [...initials, ...walk.initials],
    nexts: [...nexts, ...walk.nexts],
  }).slice(0, variables.length);
}

/** Computes something once for each sequence, so that its uses share one loop. */
export function oncePerSequence<Result>(compute: (sequence: Sequence) => Result): (sequence: Sequence) => Result {
  const results = new WeakMap<Sequence, Result>();
  return (sequence) => results.get(sequence) ?? results.set(sequence, compute(sequence)).get(sequence)!;
}

export const lengthOfSequence = oncePerSequence((sequence): Expr => {
  if (sequence.length) return sequence.length;
  const count = loopVariable("int", INDEXES);
  return foldSequence(sequence, [count], [int(0)], ({ isPresent }) => ({
    nexts: [assumeRange(call("add", count, select(isPresent, int(1), int(0))), INDEXES)],
  }))[0]!;
});
