// Arrays that a lambda makes. One starts with a cell per element, and keeps a sequence once its length depends on the row.
import { and, call, int, not, select, string } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { countRecords } from "../../../../ir/expr/records.js";
import { encode } from "../layouts.js";
import { settled, type Cell, type Machine } from "../machine.js";
import { isUnconditional, newArray } from "../objects.js";
import { asElement, mayChangeContainer, revive, type Snapshot } from "../snapshots.js";
import { only, type ArrayAtom, type ItemsAtom, type Value } from "../value.js";
import { lengthOfSequence, type Sequence } from "./sequence.js";
import { appended, concatenated, emptySequence, layoutFor, store, storedSequence, storeIn } from "./storage.js";

const itemsValue = (sequence: Sequence): Value => only({ kind: "items", sequence });

/** A new array with the elements of a sequence. */
export function sequenceValue(m: Machine, sequence: Sequence, isSet: boolean = false): Value {
  const array = newArray(m, []);
  return only(Object.assign(array, { contents: m.newCell(itemsValue(sequence)), isSet }));
}

export function contentsOf({ contents }: ArrayAtom): Sequence | undefined {
  return (contents?.version.merged[0]!.atom as ItemsAtom | undefined)?.sequence;
}

export function lengthOfArray(array: ArrayAtom): Expr {
  const sequence = contentsOf(array);
  return sequence ? lengthOfSequence(sequence) : int(array.elements.length);
}

export function sequenceOfValues(m: Machine, values: readonly Value[]): Sequence {
  const elements = values.map((value) => asElement(m, value));
  return appended(emptySequence(), elements, m.path);
}

function promote(m: Machine, array: ArrayAtom): void {
  const { path } = m;
  m.path = array.born;
  const sequence = sequenceOfValues(
    m,
    array.elements.map((cell) => m.read(cell)),
  );
  m.path = path;
  array.contents = { serial: array.serial, owner: m, born: array.born, version: settled(itemsValue(sequence)) };
  m.changes.push({ serial: array.serial, grown: array, undo: () => delete array.contents });
}

/** Gives a sequence to the arrays that wait for one. False if some must wait for an enclosing loop to start again. */
export function letGrow(m: Machine): boolean {
  for (const array of m.mustGrow) {
    if (array.serial < m.turnStart) continue;
    m.mustGrow.delete(array);
    if (!array.contents) promote(m, array);
  }
  return m.mustGrow.size === 0;
}

/** The sequence of an array that is about to change. Gives nothing if that is refused, or if a loop must start again. */
export function growable(m: Machine, array: ArrayAtom): Sequence | undefined {
  if (!mayChangeContainer(m, array)) return undefined;
  if (!array.contents) m.mustGrow.add(array);
  letGrow(m);
  return contentsOf(array);
}

/** Gives a cell what a loop or a call left in it. That is its old value for the rows that are not here. */
export function restore(m: Machine, cell: Cell, snapshot: Snapshot): void {
  if (snapshot[0]?.atom.kind === "items") m.overwrite(cell, snapshot as Value);
  else m.write(cell, revive(m, snapshot));
}

/** The sequence must be right for all rows that have the array, whether they are here or not. */
function setContents(m: Machine, array: ArrayAtom, sequence: Sequence): void {
  m.overwrite(array.contents!, itemsValue(sequence));
}

/** Gives the array other elements, for the rows here. */
export function replaceContents(m: Machine, array: ArrayAtom, sequence: Sequence): void {
  const old = growable(m, array);
  if (!old) return;
  if (isUnconditional(m, array)) return setContents(m, array, sequence);
  const layout = layoutFor(old, [sequence.element]);
  const list = select(m.path, storeIn(layout, sequence), storeIn(layout, old));
  setContents(m, array, storedSequence({ list, layout }));
}

export function push(m: Machine, array: ArrayAtom, value: Value): void {
  if (value.length === 0) return;
  if (!array.contents && isUnconditional(m, array)) {
    if (!mayChangeContainer(m, array)) return;
    array.elements.push({ ...m.newCell(value), serial: array.serial, born: array.born });
    m.changes.push({ serial: array.serial, undo: () => array.elements.pop() });
    return;
  }
  const old = growable(m, array);
  if (old) setContents(m, array, appended(old, [asElement(m, value)], m.path));
}

export function pushSequence(m: Machine, array: ArrayAtom, sequence: Sequence): void {
  if (!array.contents && array.elements.length === 0 && isUnconditional(m, array))
    return replaceContents(m, array, sequence);
  const old = growable(m, array);
  if (old) setContents(m, array, concatenated(old, sequence, m.reached));
}

/** Drops the elements from a position on. */
export function truncate(m: Machine, array: ArrayAtom, length: Expr): void {
  const old = growable(m, array);
  if (!old) return;
  const { list, layout } = store(old);
  const kept = call("byteSlice", list, int(0), select(m.path, length, countRecords(list)));
  setContents(m, array, storedSequence({ list: kept, layout }));
}

/** `array[index] = value`. `isIndex` says whether the key is that `int`. */
export function setElement(m: Machine, array: ArrayAtom, index: Expr, isIndex: Expr, value: Value): void {
  const old = growable(m, array);
  if (!old) return;
  const length = countRecords(store(old).list);
  m.failIf(not(and(isIndex, call("le", int(0), index), call("le", index, length))), "RangeError", [
    string("A lambda can assign only to an element of an array, or to the one after its last. Its length is "),
    length,
  ]);
  const element = asElement(m, value);
  const layout = layoutFor(old, [element]);
  const list = call("replaceRecord", storeIn(layout, old), m.path, index, ...encode(layout, element));
  setContents(m, array, appended(storedSequence({ list, layout }), [element], and(m.path, call("eq", index, length))));
}
