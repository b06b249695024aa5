import { call, int, not, string, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { fail, fromHost } from "./host.js";
import { LIMITS } from "./limits.js";
import { nextSerial, settled, type Machine } from "./machine.js";
import { fieldNamesOf, isBinary, isPackedSequence, refuseUnknownLength, uncheckedElement } from "./packed.js";
import { getProperty } from "./properties.js";
import { contentsOf } from "./sequences/local-arrays.js";
import { uncheckedAt } from "./sequences/reading.js";
import { mayChangeContainer, revive } from "./snapshots.js";
import {
  ABSENT,
  constantBoolean,
  describeAtom,
  holdsWhere,
  isNullish,
  isPrimitive,
  only,
  POISON,
  primitiveOf,
  UNDEFINED,
  type ArrayAtom,
  type Atom,
  type ObjectAtom,
  type PackedAtom,
  type Value,
} from "./value.js";

const UNSHARED = constantBoolean(false);

export function newObject(m: Machine, entries: readonly (readonly [string, Value])[] = []): ObjectAtom {
  const serial = nextSerial();
  const properties = new Map(entries.map(([key, value]) => [key, m.newCell(value)]));
  return {
    kind: "object",
    serial,
    properties,
    born: m.path,
    owner: m,
    shared: m.newCell(UNSHARED),
    hasOptionalKeys: false,
  };
}

export function newArray(
  m: Machine,
  values: readonly Value[],
  extras: readonly (readonly [string, Value])[] = [],
): ArrayAtom {
  m.spend(values.length);
  const serial = nextSerial();
  const elements = values.map((value) => m.newCell(value));
  const named = new Map(extras.map(([key, value]) => [key, m.newCell(value)]));
  return { kind: "array", serial, elements, named, born: m.path, owner: m, shared: m.newCell(UNSHARED) };
}

export const arrayValue = (m: Machine, values: readonly Value[]): Value => only(newArray(m, values));

/** Whether every row that has the object is here, and only once. */
export function isUnconditional(m: Machine, { born, serial }: ObjectAtom | ArrayAtom): boolean {
  return serial >= m.turnStart && m.relativeTo(born, m.path) === TRUE;
}

export function setOwn(m: Machine, object: ObjectAtom, key: string, value: Value): void {
  if (!mayChangeContainer(m, object)) return;
  if (!object.properties.has(key)) {
    // It is as old as its object, so that a run-time loop carries it from turn to turn.
    object.properties.set(key, { serial: object.serial, owner: m, born: object.born, version: settled(ABSENT) });
  }
  const cell = object.properties.get(key)!;
  if (cell.version.merged === ABSENT && !isUnconditional(m, object)) object.hasOptionalKeys = true;
  m.write(cell, value);
}

/** Those of a `t.array`, whose length is in its type. */
function indexesOf(atom: Atom): number[] | undefined {
  const logical = atom.kind === "packed" ? atom.type.logical : undefined;
  return logical?.name === "array" ? Array.from({ length: logical.length }, (_, index) => index) : undefined;
}

/** Whether it is an array, a list or a binary value whose length depends on the row. */
export function hasUnknownLength(atom: Atom): boolean {
  if (atom.kind === "array") return !!atom.contents;
  return atom.kind === "packed" && isPackedSequence(atom) && atom.type.logical!.name !== "array";
}

/** The keys that an object may have, in JavaScript's order. */
export function ownKeysOf(atom: Atom): string[] {
  if (atom.kind === "host") return Object.keys(atom.value);
  if (atom.kind === "array") return atom.contents ? [] : [...Object.keys(atom.elements), ...atom.named.keys()];
  if (atom.kind === "packed") return fieldNamesOf(atom) ?? indexesOf(atom)?.map(String) ?? [];
  if (atom.kind !== "object") return [];
  const present = [...atom.properties].filter(([, cell]) => cell.version.merged !== ABSENT);
  return Object.keys(Object.fromEntries(present));
}

/** The keys of an object, if they are the same for every row. */
export function fixedKeysOf(m: Machine, atom: Atom): string[] | undefined {
  if (
    atom.kind === "object"
      ? !atom.hasOptionalKeys
      : ["host", "array", "packed"].includes(atom.kind) && !hasUnknownLength(atom)
  ) {
    return withinLimit(m, ownKeysOf(atom));
  }
  const message = `The keys of ${describeAtom(atom)} here are not known at build time.`;
  m.refuse("changingShape", message, "Give the object all of its keys where it is created.");
  return undefined;
}

/** Object spread. */
export function copyProperties(m: Machine, target: ObjectAtom, source: Value, except: readonly string[] = []): Value {
  return m.split(source, (atom) => {
    if (atom.kind === "string" || hasUnknownLength(atom)) return refuseIteration(m, atom);
    const keys = ownKeysOf(atom).filter((key) => !except.includes(key));
    m.spend(keys.length);
    if (atom.kind === "object" && atom.hasOptionalKeys) target.hasOptionalKeys = true;
    for (const key of keys) {
      const stored = atom.kind === "object" ? m.read(atom.properties.get(key)!) : UNDEFINED;
      const isPresent = not(holdsWhere(stored, ({ kind }) => kind === "absent"));
      m.within(isPresent, () => setOwn(m, target, key, getProperty(m, atom, key)));
    }
    return UNDEFINED;
  });
}

export function withinLimit<Entry>(m: Machine, entries: Entry[]): Entry[] | undefined {
  m.spend(Math.min(entries.length, LIMITS.entries));
  if (entries.length <= LIMITS.entries) return entries;
  const message = `This collection has ${entries.length} entries, and a lambda can go through at most ${LIMITS.entries}.`;
  m.refuse("tooLarge", message, "Split it, or compute the value with a formula or from ranges.");
  return undefined;
}

export function isHostArray(value: object): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

/** Whether `Array.isArray` holds. */
export function isArrayAtom(atom: Atom): boolean {
  if (atom.kind === "packed") return isPackedSequence(atom) && !isBinary(atom);
  return atom.kind === "array" ? !atom.isSet : atom.kind === "host" && Array.isArray(atom.value);
}

/** What iterating over a captured array, `Set` or `Map` gives. */
export function hostElementsOf(atom: Atom): readonly unknown[] | undefined {
  if (atom.kind !== "host") return undefined;
  const { value } = atom;
  return isHostArray(value) || value instanceof Set || value instanceof Map
    ? Array.from(value as Iterable<unknown>)
    : undefined;
}

function refuseIteration(m: Machine, atom: Atom): Value {
  if (hasUnknownLength(atom)) return refuseUnknownLength(m, atom);
  const suggestion = "Use an array, Set or Map that is captured or written out in the lambda.";
  return m.refuse("unsupportedValue", `A lambda cannot go through the elements of ${describeAtom(atom)}.`, suggestion);
}

/** What iterating over an atom gives. Gives nothing after an error. */
export function elementsOf(m: Machine, atom: Atom): Value[] | undefined {
  if (atom.kind === "array" && !atom.contents) return atom.elements.map((cell) => m.read(cell));
  const sequence = atom.kind === "array" ? contentsOf(atom) : undefined;
  if (sequence?.length?.kind === "constant") {
    const indexes = withinLimit(m, [...new Array<undefined>(Number(sequence.length.value)).keys()]);
    return indexes?.map((index) => revive(m, uncheckedAt(sequence, int(index))));
  }
  const indexes = indexesOf(atom);
  if (indexes) return withinLimit(m, indexes)?.map((index) => uncheckedElement(atom as PackedAtom, int(index)));
  const text = primitiveOf(atom)?.value;
  const entries = typeof text === "string" ? [...text] : hostElementsOf(atom);
  if (entries) return withinLimit(m, [...entries])?.map((element) => fromHost(m, element));
  if (isNullish(atom) || (isPrimitive(atom) && atom.kind !== "string")) {
    fail(m, "TypeError", `${describeAtom(atom)} is not iterable`);
  } else {
    refuseIteration(m, atom);
  }
  return undefined;
}

export function withElements(m: Machine, value: Value, run: (elements: Value[], atom: Atom) => Value): Value {
  return m.split(value, (atom) => {
    const elements = elementsOf(m, atom);
    return elements ? run(elements, atom) : POISON;
  });
}

/** How a value could be stored, if it is bytes, an array or a plain object. */
export function nestedKindOf(atom: Atom): "binary" | "list" | "struct" | undefined {
  if (atom.kind === "packed") return fieldNamesOf(atom) ? "struct" : isBinary(atom) ? "binary" : "list";
  if (atom.kind !== "host") return isArrayAtom(atom) ? "list" : atom.kind === "object" ? "struct" : undefined;
  if (isHostArray(atom.value)) return atom.value instanceof Uint8Array ? "binary" : "list";
  return Object.prototype.toString.call(atom.value) === "[object Object]" ? "struct" : undefined;
}

/** A property that is not inherited, or undefined. */
export function ownValue(m: Machine, atom: Atom, key: string): Value {
  return ownKeysOf(atom).includes(key) ? getProperty(m, atom, key) : UNDEFINED;
}

/** The bytes of a binary value, captured or not. */
export function bytesOf(atom: Atom): Expr {
  if (atom.kind !== "host") return (atom as PackedAtom).expr;
  return call("fromHex", string(Buffer.from(atom.value as Uint8Array).toString("hex")));
}
