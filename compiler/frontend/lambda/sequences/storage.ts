// Puts the elements of a sequence in memory, where they can be indexed and changed.
import { loopVariable, TRUE } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { appendRecord, countRecords, NO_RECORDS, readRecord } from "../../../../ir/expr/records.js";
import { admit, decode, encode, isSameLayout, NO_VALUES, variablesFor, type Layout } from "../layouts.js";
import type { Snapshot } from "../snapshots.js";
import { foldSequence, indexedSequence, oncePerSequence, type Sequence, type Stored, type Walk } from "./sequence.js";

export function storedSequence(stored: Stored): Sequence {
  const { list, layout } = stored;
  const elementAt = (index: Expr): Snapshot => decode(layout, readRecord(list, index, variablesFor(layout)));
  return { ...indexedSequence(countRecords(list), elementAt), stored };
}

/** A record for each element, after those of `start`. */
export function recordsOf(sequence: Sequence, fieldsOf: (walk: Walk) => readonly Expr[], start = NO_RECORDS): Expr {
  const list = loopVariable("string");
  return foldSequence(sequence, [list], [start], (walk) => ({
    nexts: [appendRecord(list, walk.isPresent, fieldsOf(walk))],
  }))[0]!;
}

export const store = oncePerSequence((sequence): Stored => {
  if (sequence.stored) return sequence.stored;
  const layout = admit(NO_VALUES, sequence.element, true);
  return { layout, list: recordsOf(sequence, ({ element }) => encode(layout, element)) };
});

/** The layout must admit the elements. */
export function storeIn(layout: Layout, sequence: Sequence): Expr {
  const stored = store(sequence);
  if (stored.list === NO_RECORDS || isSameLayout(stored.layout, layout)) return stored.list;
  return recordsOf(sequence, ({ element }) => encode(layout, element));
}

/** The layout of a sequence's records, with room for more elements. */
export function layoutFor(sequence: Sequence, elements: readonly Snapshot[]): Layout {
  return elements.reduce((layout, element) => admit(layout, element, true), store(sequence).layout);
}

export const emptySequence = (): Sequence => storedSequence({ list: NO_RECORDS, layout: NO_VALUES });

/** The sequence with more elements where a condition holds. */
export function appended(sequence: Sequence, elements: readonly Snapshot[], when: Expr = TRUE): Sequence {
  const layout = layoutFor(sequence, elements);
  const start = storeIn(layout, sequence);
  const list = elements.reduce((sofar, element) => appendRecord(sofar, when, encode(layout, element)), start);
  return storedSequence({ list, layout });
}

/** The elements of one sequence, and then those of another where a condition holds. */
export function concatenated(first: Sequence, second: Sequence, when: Expr): Sequence {
  const layout = layoutFor(first, [second.element]);
  const list = recordsOf({ ...second, born: when }, ({ element }) => encode(layout, element), storeIn(layout, first));
  return storedSequence({ list, layout });
}

/** The same elements, so that each is cheap to get. */
export const indexable = oncePerSequence((sequence) =>
  sequence.isIndexed ? sequence : storedSequence(store(sequence)),
);
