// Takes any kind of array as a sequence, and reads parts of one.
import {
  and,
  assumeRange,
  call,
  FALSE,
  int,
  loopVariable,
  or,
  select,
  TRUE,
  zeroOf,
} from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { MOST_COMPARISONS } from "../../lookup/membership.js";
import { codePointsOf } from "../characters.js";
import { admit, decode, encode, NO_VALUES, variablesFor } from "../layouts.js";
import { LIMITS } from "../limits.js";
import type { Machine } from "../machine.js";
import { elementsOf, hostElementsOf } from "../objects.js";
import { isPackedSequence, lengthOfPacked, uncheckedElement } from "../packed.js";
import { revive, type Snapshot } from "../snapshots.js";
import { oncePerLambda, tableSequence } from "../tables.js";
import { choose, literalOf, UNDEFINED, type Atom, type PackedAtom, type Value } from "../value.js";
import { contentsOf, sequenceOfValues } from "./local-arrays.js";
import { foldSequence, INDEXES, indexedSequence, lengthOfSequence, snapshotAt, type Sequence } from "./sequence.js";
import { indexable } from "./storage.js";

/** Up to this index, it is faster to follow a lazy sequence that far than to store it. */
const LAST_SCANNED = 3n;

function packedSequence(packed: PackedAtom): Sequence {
  return { ...indexedSequence(lengthOfPacked(packed), (index) => uncheckedElement(packed, index)), packed };
}

/**
 * The elements of an atom, if they are to be gone through in a run-time loop. A captured collection is if it has more
 * than `mostUnrolled`.
 */
export function runtimeSequenceOf(m: Machine, atom: Atom, mostUnrolled: number = LIMITS.entries): Sequence | undefined {
  if (atom.kind === "array") return contentsOf(atom);
  if (atom.kind === "string") {
    const known = literalOf(atom.expr) as string | undefined;
    return known !== undefined && known.length <= mostUnrolled ? undefined : codePointsOf(atom.expr);
  }
  if (atom.kind === "packed" && isPackedSequence(atom)) {
    const length = literalOf(lengthOfPacked(atom));
    return atom.type.logical!.name === "array" && Number(length) <= LIMITS.unrolledTurns
      ? undefined
      : packedSequence(atom);
  }
  const entries = hostElementsOf(atom);
  if (atom.kind !== "host" || !entries || entries.length <= mostUnrolled) return undefined;
  return oncePerLambda(m, atom.value, "elements", () => tableSequence(m, entries));
}

/** What iterating over an atom gives. Gives nothing after an error. */
export function sequenceOf(m: Machine, atom: Atom): Sequence | undefined {
  if (atom.kind === "packed" && isPackedSequence(atom)) return packedSequence(atom);
  const sequence = runtimeSequenceOf(m, atom, MOST_COMPARISONS);
  if (sequence) return sequence;
  const elements = elementsOf(m, atom);
  return elements && sequenceOfValues(m, elements);
}

/** The element at a constant index, or the last one, without storing any. */
function scanFor(m: Machine, sequence: Sequence, wanted: Expr | "last"): Value {
  const layout = admit(NO_VALUES, sequence.element, true);
  const [found, fields] = [loopVariable("bool"), variablesFor(layout)];
  const initials = [FALSE, ...fields.map(({ type }) => zeroOf(type))];
  const [isFound, ...results] = foldSequence(sequence, [found, ...fields], initials, (walk) => {
    const isHit = and(walk.isPresent, wanted === "last" ? TRUE : call("eq", walk.index, wanted));
    const nexts = encode(layout, walk.element).map((field, at) => select(isHit, field, fields[at]!));
    return { nexts: [or(found, isHit), ...nexts], isDone: wanted === "last" ? FALSE : isHit };
  });
  return choose(isFound!, revive(m, decode(layout, results)), UNDEFINED);
}

/** It is arbitrary if there is no such element. */
export function uncheckedAt(sequence: Sequence, index: Expr): Snapshot {
  return snapshotAt(indexable(sequence), index);
}

/** The element at an `int`, or undefined if there is none or `isIndex` fails. */
export function elementAt(m: Machine, sequence: Sequence, index: Expr, isIndex: Expr = TRUE): Value {
  const known = isIndex === TRUE ? (literalOf(index) as bigint | undefined) : undefined;
  if (!sequence.isIndexed && known !== undefined && known <= LAST_SCANNED) return scanFor(m, sequence, index);
  const isInside = and(isIndex, call("le", int(0), index), call("lt", index, indexable(sequence).length!));
  return choose(isInside, revive(m, uncheckedAt(sequence, index)), UNDEFINED);
}

/** A position that counts from the end if it is negative. */
export function fromEitherEnd(position: Expr, length: Expr): Expr {
  return select(call("lt", position, int(0)), call("add", length, position), position);
}

/** `array.at(position)`. */
export function elementFromEitherEnd(m: Machine, sequence: Sequence, position: Expr): Value {
  if (position.range!.min >= 0n) return elementAt(m, sequence, position);
  if (position === int(-1) && !sequence.isIndexed) return scanFor(m, sequence, "last");
  return elementAt(m, indexable(sequence), fromEitherEnd(position, indexable(sequence).length!));
}

/** `length` elements, of which the one at an index is the source's at `positionOf(index)`. */
export function rearranged(source: Sequence, length: Expr, positionOf: (index: Expr) => Expr): Sequence {
  const moved = (index: Expr): Snapshot => uncheckedAt(source, assumeRange(positionOf(index), INDEXES));
  return indexedSequence(length, moved, source.born);
}

export function reversed(sequence: Sequence): Sequence {
  const length = lengthOfSequence(indexable(sequence));
  return rearranged(sequence, length, (index) => call("sub", call("sub", length, int(1)), index));
}

export const lesser = (a: Expr, b: Expr): Expr => select(call("lt", a, b), a, b);
export const greater = (a: Expr, b: Expr): Expr => select(call("lt", a, b), b, a);

/** A position as `slice` takes it, as an index from 0 to the length. */
export function clampedPosition(position: Expr, length: Expr): Expr {
  return assumeRange(lesser(greater(fromEitherEnd(position, length), int(0)), length), INDEXES);
}

export function sliced(sequence: Sequence, from: Expr, to: Expr): Sequence {
  const isToEnd = to.range!.min > INDEXES.max;
  if (from === int(0) && isToEnd) return sequence;
  const length = lengthOfSequence(indexable(sequence));
  const [start, end] = [clampedPosition(from, length), isToEnd ? length : clampedPosition(to, length)];
  return rearranged(sequence, greater(call("sub", end, start), int(0)), (index) => call("add", start, index));
}
