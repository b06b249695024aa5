// Values without cells: what an object holds at one moment. Only so can it go in a list, or on to a loop's next turn.
import { and, FALSE, not, or, string, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { MAX_TYPE_DEPTH } from "../../../runtime/contract/column-type.js";
import { truthOf } from "./convert.js";
import type { Cell, Machine } from "./machine.js";
import { newArray, newObject, ownKeysOf } from "./objects.js";
import { mapSequence } from "./sequences/sequence.js";
import {
  booleanValue,
  describeAtom,
  holdsWhere,
  isScalar,
  only,
  type ArrayAtom,
  type Atom,
  type ObjectAtom,
  type Value,
} from "./value.js";

/** What is in an object or array. An array whose length varies has one part, which is its `items`. */
export interface Copy {
  readonly kind: "copy";
  readonly form: "object" | "tuple" | "list" | "set";
  /** Of an array, they name its last parts. */
  readonly keys: readonly string[];
  readonly hasOptionalKeys: boolean;
  readonly parts: readonly Snapshot[];
  /** Something else stands for the same object, and would not see a change. */
  readonly isShared: Expr;
}

export type Snapshot = readonly { readonly when: Expr; readonly atom: Atom | Copy }[];

type Container = ObjectAtom | ArrayAtom;

const isContainer = (atom: Atom | Copy): atom is Container => atom.kind === "object" || atom.kind === "array";

function cellsOf(atom: Container): Cell[] {
  if (atom.kind === "object") return ownKeysOf(atom).map((key) => atom.properties.get(key)!);
  return [...(atom.contents ? [atom.contents] : atom.elements), ...atom.named.values()];
}

function formOf(atom: Container): Copy["form"] {
  if (atom.kind === "object") return "object";
  return atom.isSet ? "set" : atom.contents ? "list" : "tuple";
}

function sharingOf({ shared }: Container): Expr {
  return holdsWhere(shared.version.merged, (atom) => atom.kind === "boolean" && atom.expr);
}

/** Calls `visit` for each way from the values to an object made since `start`, with the condition of that way. */
function reach(
  m: Machine,
  values: readonly Value[],
  start: number,
  visit: (atom: Container, when: Expr) => void,
): void {
  const follow = (value: Value, outer: Expr, depth: number): void => {
    for (const { when, atom } of value) {
      if (!isContainer(atom) || atom.serial < start) continue;
      if (depth > MAX_TYPE_DEPTH) abandonNesting(m);
      m.spend(1);
      visit(atom, and(outer, when));
      for (const cell of cellsOf(atom)) follow(cell.version.merged, and(outer, when), depth + 1);
    }
  };
  for (const value of values) follow(value, TRUE, 0);
}

function abandonNesting(m: Machine): never {
  const message = `This value holds itself, or may be nested more than ${MAX_TYPE_DEPTH} deep.`;
  return m.abandon("changingShape", message, "Keep its parts in an array, and refer to them by index.");
}

/** Copies the objects made since `start`, for values that are all that is left of them. Older ones stay themselves. */
export function takeSnapshots(m: Machine, values: readonly Value[], start: number): Snapshot[] {
  const [once, twice] = [new Map<Atom, Expr>(), new Map<Atom, Expr>()];
  reach(m, values, start, (atom, when) => {
    const before = once.get(atom) ?? FALSE;
    if (m.logic.canBothHold(before, when)) twice.set(atom, or(twice.get(atom) ?? FALSE, and(before, when)));
    once.set(atom, or(before, when));
  });
  const copy = (value: Value): Snapshot =>
    value.map(({ when, atom }) => {
      if (!isContainer(atom) || atom.serial < start) return { when, atom };
      const isObject = atom.kind === "object";
      const made: Copy = {
        kind: "copy",
        form: formOf(atom),
        keys: isObject ? ownKeysOf(atom) : [...atom.named.keys()],
        hasOptionalKeys: isObject && atom.hasOptionalKeys,
        parts: cellsOf(atom).map((cell) => copy(cell.version.merged)),
        isShared: or(sharingOf(atom), twice.get(atom) ?? FALSE),
      };
      return { when, atom: made };
    });
  return values.map(copy);
}

/** Copies a value that is to be an element or an argument. Neither the copy nor the original may change from here on. */
export function asElement(m: Machine, given: Value, start: number = 0): Snapshot {
  const value = m.narrow(given);
  reach(m, [value], start, (atom, when) => {
    if (atom.owner === m && sharingOf(atom) !== TRUE) m.within(when, () => m.write(atom.shared, booleanValue(TRUE)));
  });
  const share = (snapshot: Snapshot): Snapshot =>
    snapshot.map(({ when, atom }) => ({
      when,
      atom: atom.kind === "copy" ? { ...atom, parts: atom.parts.map(share), isShared: TRUE } : atom,
    }));
  return share(takeSnapshots(m, [value], start)[0]!);
}

/** A copy that takes the place of a value and may still change. Gives nothing if it holds an object from before `start`. */
export function handedOver(m: Machine, given: Value, start: number): Snapshot | undefined {
  const value = m.narrow(given);
  let isNew = true;
  reach(m, [value], 0, ({ serial }) => (isNew &&= serial >= start));
  return isNew ? takeSnapshots(m, [value], start)[0] : undefined;
}

/** A value with new objects for the copies. */
export function revive(m: Machine, snapshot: Snapshot): Value {
  const revived = snapshot.map(({ when, atom }) => {
    if (atom.kind !== "copy") return { when, atom };
    const parts = atom.parts.map((part) => revive(m, part));
    const keyed = parts.splice(parts.length - atom.keys.length).map((part, at) => [atom.keys[at]!, part] as const);
    const made = atom.form === "object" ? newObject(m, keyed) : newArray(m, atom.form === "tuple" ? parts : [], keyed);
    if (made.kind === "object") made.hasOptionalKeys = atom.hasOptionalKeys;
    else if (atom.form !== "tuple") Object.assign(made, { contents: m.newCell(parts[0]!), isSet: atom.form === "set" });
    return { when, atom: Object.assign(made, { shared: m.newCell(booleanValue(atom.isShared)), isCopy: true }) };
  });
  return revived.length === 1 ? only(revived[0]!.atom) : revived;
}

/** Whether the rows here may change an object. Those fail for which it has a copy, as that would not follow. */
export function mayChangeContainer(m: Machine, atom: Container): boolean {
  if (!m.mayChange(atom)) return false;
  const isShared = truthOf(m, m.read(atom.shared));
  const problem = `A lambda cannot change this ${atom.kind}, as an array or a loop holds a copy of it`;
  const suggestion = "Finish it before it is stored, or make a new one with a spread.";
  if (isShared === FALSE || m.decide(not(isShared))) return true;
  if (m.decide(isShared)) return (m.refuse("changingShape", `${problem}.`, suggestion), false);
  m.failIf(isShared, "TypeError", [string(`${problem}. ${suggestion}`)]);
  return true;
}

/** Whether one atom may stand for the same object as another. */
export function mayBeCopyOf(m: Machine, atom: Atom, other: Atom): boolean {
  const mayBeShared = (each: Atom): boolean => isContainer(each) && m.decide(sharingOf(each)) !== false;
  return isContainer(atom) && !!atom.isCopy && mayBeShared(atom) && (other.kind === "host" || mayBeShared(other));
}

function mapAtom(atom: Atom | Copy, map: (expr: Expr) => Expr, mapItems: typeof mapSequence): Atom | Copy {
  if (atom.kind === "copy")
    return { ...atom, parts: atom.parts.map((part) => mapSnapshot(part, map, mapItems)), isShared: map(atom.isShared) };
  if (atom.kind === "items") return { ...atom, sequence: mapItems(atom.sequence, map) };
  if (atom.kind === "number") return { ...atom, expr: map(atom.expr), whole: atom.whole && map(atom.whole) };
  if (isScalar(atom)) return { ...atom, expr: map(atom.expr) };
  if (atom.kind !== "error") return atom;
  return { ...atom, parts: atom.parts.map((part) => ({ when: map(part.when), value: map(part.value) })) };
}

export function mapSnapshot(snapshot: Snapshot, map: (expr: Expr) => Expr, mapItems = mapSequence): Snapshot {
  return snapshot.map(({ when, atom }) => ({ when: map(when), atom: mapAtom(atom, map, mapItems) }));
}

export function exprsOfSnapshot(snapshot: Snapshot): Expr[] {
  const exprs: Expr[] = [];
  mapSnapshot(snapshot, (expr) => (exprs.push(expr), expr));
  return exprs;
}

/** Something made since `start` that cannot be copied, such as a function. */
export function uncopiedIn(snapshot: Snapshot, start: number, depth: number = 0): Atom | "depth" | undefined {
  if (depth > MAX_TYPE_DEPTH) return "depth";
  for (const { atom } of snapshot) {
    if (atom.kind !== "copy" && "serial" in atom && (atom.serial ?? -1) >= start) return atom;
    const inner = atom.kind === "copy" ? atom.parts : atom.kind === "items" ? [atom.sequence.element] : [];
    const found = inner.map((part) => uncopiedIn(part, start, depth + 1)).find(Boolean);
    if (found) return found;
  }
  return undefined;
}

/** Whether a snapshot can outlive the turn or call that began at `start`. If not, that is reported. */
export function canOutlive(m: Machine, snapshot: Snapshot, start: number): boolean {
  const atom = uncopiedIn(snapshot, start);
  if (atom === "depth") abandonNesting(m);
  if (atom) {
    const message = `How often this code runs depends on the row, so ${describeAtom(atom)} made in one turn cannot outlive it.`;
    m.refuse("changingShape", message, "Keep the values that it is made from instead.");
  }
  return !atom;
}
