import { and, call, FALSE, int, not, or, string, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { BuildError } from "../build.js";
import { MOST_COMPARISONS } from "../lookup/membership.js";
import { callValue } from "./calls.js";
import { characterAt } from "./characters.js";
import { equals } from "./compare.js";
import { toNumber, toText } from "./convert.js";
import { fail, fromHost } from "./host.js";
import { positionInTable, propertyInTable } from "./lookups.js";
import type { Machine } from "./machine.js";
import { hasUnknownLength, isArrayAtom, isHostArray, ownKeysOf, setOwn, withinLimit } from "./objects.js";
import { fieldNamesOf, getPackedProperty, indexOfKey, isPackedSequence, refuseUnknownLength } from "./packed.js";
import { lastIndexCell } from "./regex/objects.js";
import { contentsOf, lengthOfArray, push, setElement, truncate } from "./sequences/local-arrays.js";
import { elementAt, runtimeSequenceOf, sequenceOf } from "./sequences/reading.js";
import { mayChangeContainer } from "./snapshots.js";
import {
  absentAsUndefined,
  booleanValue,
  constantBoolean,
  constantNumber,
  describeAtom,
  holdsWhere,
  isNullish,
  isScalar,
  knownPrimitive,
  numberValue,
  only,
  POISON,
  primitiveOf,
  stringValue,
  UNDEFINED,
  type ArrayAtom,
  type Atom,
  type NumberAtom,
  type Value,
} from "./value.js";

const PROTOTYPES: Partial<Record<Atom["kind"], object>> = {
  boolean: Boolean.prototype,
  number: Number.prototype,
  bigint: BigInt.prototype,
  string: String.prototype,
  array: Array.prototype,
  object: Object.prototype,
  packed: Object.prototype,
};

const isIndex = (key: string): boolean => /^(0|[1-9]\d*)$/.test(key);

function getterOf(owner: object | null, key: string): (() => unknown) | undefined {
  if (!owner) return undefined;
  const descriptor = Object.getOwnPropertyDescriptor(owner, key);
  return descriptor ? descriptor.get : getterOf(Object.getPrototypeOf(owner) as object | null, key);
}

function getHostProperty(m: Machine, atom: Atom, owner: object, key: string): Value {
  const getter = getterOf(owner, key);
  if (getter && m.build.quotes.has(getter)) return callValue(m, fromHost(m, getter), only(atom), []);
  let value: unknown;
  try {
    value = Reflect.get(owner, key);
  } catch (error) {
    if (error instanceof BuildError) throw error;
    return m.refuse("unsupportedValue", `Reading ${key} at build time failed: ${error}`, "Capture a plain value.");
  }
  return fromHost(m, value);
}

function refuseProperty(m: Machine, atom: Atom): Value {
  const message = `A lambda cannot use the properties of ${atom.kind === "error" ? "an error" : describeAtom(atom)}.`;
  return m.refuse("unsupportedValue", message, "Keep the value in a variable or a plain object.");
}

export function getProperty(m: Machine, atom: Atom, key: string): Value {
  if (isNullish(atom)) return fail(m, "TypeError", `Cannot read properties of ${atom.kind} (reading '${key}')`);
  // An iterator is compiled as an array, so this would be undefined, and its call would fail on each row.
  if (key === "next" && isArrayAtom(atom))
    return m.refuse("unsupportedValue", "A lambda cannot step through an iterator.", "Use for…of, or destructure it.");
  const cell = atom.kind === "array" ? atom.named.get(key) : lastIndexCell(atom, key);
  if (cell) return m.read(cell);
  if (atom.kind === "host") return getHostProperty(m, atom, atom.value, key);
  if (atom.kind === "packed") return getPackedProperty(m, atom, key);
  if (atom.kind === "object" && atom.properties.has(key)) return absentAsUndefined(m.read(atom.properties.get(key)!));
  if (atom.kind === "array" && atom.isSet)
    return key === "size" ? numberValue(lengthOfArray(atom)) : fromHost(m, Reflect.get(Set.prototype, key));
  if (atom.kind === "array") {
    if (key === "length") return numberValue(lengthOfArray(atom));
    if (isIndex(key) && atom.contents) return elementAt(m, contentsOf(atom)!, int(Math.min(Number(key), 2 ** 31)));
    const cell = isIndex(key) ? atom.elements[Number(key)] : undefined;
    if (cell) return m.read(cell);
  }
  if (atom.kind === "string") {
    if (key === "length") return numberValue(call("utf16Length", atom.expr));
    const known = primitiveOf(atom)?.value as string | undefined;
    if (isIndex(key))
      return known === undefined
        ? characterAt(atom.expr, int(Math.min(Number(key), 2 ** 31)))
        : fromHost(m, known[Number(key)]);
  }
  const prototype = PROTOTYPES[atom.kind];
  if (!prototype) return refuseProperty(m, atom);
  return fromHost(m, key === "__proto__" ? prototype : Reflect.get(prototype, key));
}

/** Tries each of `keys` against a key that depends on the row. Numbers are compared without formatting them. */
function searchKeys(m: Machine, key: Atom, keys: string[], found: (key: string) => Value, missing: () => Value): Value {
  const asString = key.kind === "number" || key.kind === "bigint" ? undefined : toText(m, only(key));
  const matches = (name: string): Expr => {
    if (asString) return equals(m, asString, stringValue(name));
    if (key.kind === "bigint")
      return /^(0|-?[1-9]\d{0,18})$/.test(name) ? equals(m, only(key), fromHost(m, BigInt(name))) : FALSE;
    return String(Number(name)) === name ? equals(m, only(key), constantNumber(Number(name)), "sameValueZero") : FALSE;
  };
  const cases = withinLimit(m, keys)?.map((name) => [matches(name), () => found(name)] as const);
  return cases ? m.cases([...cases, [not(or(...cases.map(([when]) => when))), missing]]) : POISON;
}

/** Calls `found` with the key as a string. A key that depends on the row can only be one of `keys()`. */
function withKey(
  m: Machine,
  key: Value,
  keys: () => string[],
  found: (key: string) => Value,
  missing: () => Value,
): Value {
  return m.split(key, (atom) => {
    const known = primitiveOf(atom);
    return known ? found(String(known.value)) : searchKeys(m, atom, keys(), found, missing);
  });
}

function searchableKeys(atom: Atom): string[] {
  if (atom.kind === "array") return [...ownKeysOf(atom), "length"];
  if (atom.kind !== "host") return ownKeysOf(atom);
  return isHostArray(atom.value) ? [...ownKeysOf(atom), "length"] : Object.getOwnPropertyNames(atom.value);
}

const hasKeys = (atom: Atom): boolean => ["object", "array", "host"].includes(atom.kind) || !!fieldNamesOf(atom);

/** `owner[key]`. */
export function getComputed(m: Machine, owner: Atom, key: Value): Value {
  const missing = (): Value => {
    if (isNullish(owner)) return fail(m, "TypeError", `Cannot read properties of ${owner.kind}`);
    return hasKeys(owner) ? UNDEFINED : refuseProperty(m, owner);
  };
  const byName = (given: Value): Value =>
    withKey(
      m,
      given,
      () => searchableKeys(owner),
      (name) => getProperty(m, owner, name),
      missing,
    );
  if (owner.kind === "string" && !knownPrimitive(key)) {
    return m.split(key, (atom) =>
      atom.kind === "number" || atom.kind === "bigint"
        ? characterAt(owner.expr, ...indexOfKey(atom))
        : byName(only(atom)),
    );
  }
  if (knownPrimitive(key) || !(owner.kind === "host" || isPackedSequence(owner) || hasUnknownLength(owner)))
    return byName(key);
  return m.split(key, (atom) => {
    if (primitiveOf(atom)) return byName(only(atom));
    if (owner.kind === "host" && !isHostArray(owner.value))
      return propertyInTable(m, owner.value, atom) ?? byName(only(atom));
    if (atom.kind !== "number" && atom.kind !== "bigint")
      return hasUnknownLength(owner) && owner.kind === "array" ? refuseUnknownLength(m, owner) : byName(only(atom));
    const sequence = owner.kind === "host" ? runtimeSequenceOf(m, owner, MOST_COMPARISONS) : sequenceOf(m, owner);
    return sequence ? elementAt(m, sequence, ...indexOfKey(atom)) : byName(only(atom));
  });
}

function setLength(m: Machine, array: ArrayAtom, value: Value): void {
  const [length, isWhole] = indexOfKey(toNumber(m, value));
  const shortens = and(isWhole, call("le", int(0), length), call("le", length, lengthOfArray(array)));
  m.failIf(not(shortens), "RangeError", [string("A lambda can set the length of an array only to shorten it")]);
  truncate(m, array, length);
}

function setProperty(m: Machine, owner: Atom, key: string, value: Value): Value {
  if (owner.kind === "object" && (key !== "__proto__" || owner.properties.has(key))) setOwn(m, owner, key, value);
  else if (owner.kind !== "array" || owner.isSet || !(isIndex(key) || key === "length"))
    return refuseProperty(m, owner);
  else if (key === "length") setLength(m, owner, value);
  else if (owner.contents) setElement(m, owner, int(Math.min(Number(key), 2 ** 31)), TRUE, value);
  else if (Number(key) > owner.elements.length)
    return m.refuse("changingShape", "This assignment would leave a hole in the array.", "Use push.");
  else if (Number(key) === owner.elements.length) push(m, owner, value);
  else if (mayChangeContainer(m, owner)) m.write(owner.elements[Number(key)]!, value);
  return UNDEFINED;
}

/** `owner[key] = value`. */
export function setComputed(m: Machine, owners: Value, key: Value, value: Value): void {
  m.split(owners, (owner) => {
    if (isNullish(owner)) return fail(m, "TypeError", `Cannot set properties of ${owner.kind}`);
    const lastIndex = lastIndexCell(owner, knownPrimitive(key)?.value);
    if (lastIndex) return (m.write(lastIndex, value), UNDEFINED);
    if (owner.kind === "host") return m.refuseCapturedWrite("a captured object");
    if (owner.kind === "packed") {
      const suggestion = "Build a new one, as in { ...r.point, x: 0 }.";
      return m.refuse("capturedWrite", `A lambda cannot change ${describeAtom(owner)}.`, suggestion);
    }
    const isRuntimeIndex =
      !knownPrimitive(key) && key.every(({ atom }) => atom.kind === "number" || atom.kind === "bigint");
    if (owner.kind === "array" && !owner.isSet && isRuntimeIndex && !coversAllKeys(owner, key))
      return m.split(key, (atom) => (setElement(m, owner, ...indexOfKey(atom as NumberAtom), value), UNDEFINED));
    const adds = (): Value => {
      if (coversAllKeys(owner, key)) return UNDEFINED;
      const suggestion =
        "Keep the index provably in range, as `i & 3` does for four elements, or use `if` for each case.";
      return m.refuse("changingShape", "This assignment may add a key that depends on the row.", suggestion);
    };
    return withKey(
      m,
      key,
      () => ownKeysOf(owner),
      (name) => setProperty(m, owner, name, value),
      adds,
    );
  });
}

/** Whether a key is sure to be one that the owner has already. */
function coversAllKeys(owner: Atom, key: Value): boolean {
  const keys = new Set(ownKeysOf(owner));
  const isCovered = (expr: Expr): boolean => {
    if (expr.kind === "constant") return keys.has(String(expr.value));
    if (expr.kind === "call" && expr.op === "select") return expr.args.slice(1).every(isCovered);
    return owner.kind === "array" && expr.type === "int" && expr.range!.min >= 0n && expr.range!.max < keys.size;
  };
  return key.every(({ atom }) => isScalar(atom) && isCovered((atom.kind === "number" && atom.whole) || atom.expr));
}

/** `key in owner` or `Object.hasOwn(owner, key)`. */
export function hasProperty(m: Machine, owners: Value, key: Value, reach: "own" | "inherited"): Value {
  return m.split(owners, (owner) => {
    if (isNullish(owner)) return fail(m, "TypeError", `Cannot look for a key in ${owner.kind}`);
    if (!hasKeys(owner) || hasUnknownLength(owner)) return refuseProperty(m, owner);
    const inherited = new Set<string>();
    let prototype = owner.kind === "host" ? (Object.getPrototypeOf(owner.value) as object) : PROTOTYPES[owner.kind];
    for (; prototype && reach === "inherited"; prototype = Object.getPrototypeOf(prototype) as object) {
      for (const name of Object.getOwnPropertyNames(prototype)) inherited.add(name);
    }
    const keys = new Set([...searchableKeys(owner), ...inherited]);
    const has = (name: string): Value => {
      const cell = owner.kind === "object" && !inherited.has(name) ? owner.properties.get(name) : undefined;
      if (!cell) return constantBoolean(keys.has(name));
      return booleanValue(holdsWhere(m.read(cell), ({ kind }) => kind !== "absent"));
    };
    const isLong = owner.kind === "host" && keys.size > MOST_COMPARISONS && !knownPrimitive(key);
    if (isLong) return booleanValue(call("le", int(0), positionInTable(m, {}, [...keys], toText(m, key))!));
    return withKey(
      m,
      key,
      () => [...keys],
      has,
      () => constantBoolean(false),
    );
  });
}
