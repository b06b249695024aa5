import { not, or } from "../../../../ir/expr/build.js";
import { MOST_COMPARISONS } from "../../lookup/membership.js";
import { callValue } from "../calls.js";
import { equals } from "../compare.js";
import { fromHost } from "../host.js";
import { positionInTable, valueInTable } from "../lookups.js";
import type { Machine } from "../machine.js";
import { arrayValue, copyProperties, fixedKeysOf, newObject, setOwn, withElements, withinLimit } from "../objects.js";
import { fixedKey } from "../patterns.js";
import { getProperty, hasProperty } from "../properties.js";
import { forEachElement } from "../sequences/iteration.js";
import {
  booleanValue,
  constantBoolean,
  isPoisoned,
  knownPrimitive,
  merge,
  only,
  POISON,
  stringValue,
  UNDEFINED,
  type ArrayAtom,
  type Atom,
  type HostAtom,
  type ObjectAtom,
  type Value,
} from "../value.js";
import { iterating, method } from "./array-method.js";
import { membersOf, type Builtin, type BuiltinEntry } from "./builtin.js";
import { withLookUp } from "./membership.js";
import { addToSet, newSet, setHas } from "./sets.js";

type Keyed = Map<unknown, unknown> | Set<unknown>;

/** Looks a key up in a captured `Map` or `Set`. */
function lookUp(found: (m: Machine, collection: Keyed, key: unknown) => Value, missing: Value): Builtin {
  return (m, [sought = UNDEFINED], receiver) => {
    if (!receiver.every(({ atom }) => atom.kind === "host")) return undefined;
    return m.split(receiver, (atom) => {
      const collection = (atom as HostAtom).value as Keyed;
      const known = knownPrimitive(sought);
      if (known) return collection.has(known.value) ? found(m, collection, known.value) : missing;
      if (collection instanceof Map && missing === UNDEFINED && collection.size > MOST_COMPARISONS) {
        const position = positionInTable(m, collection, [...collection.keys()], sought);
        const tabled = valueInTable(m, collection, [...collection.values()], position);
        if (tabled) return tabled;
      }
      const arms = withinLimit(m, [...collection.keys()])?.map((key) => ({
        when: equals(m, sought, fromHost(m, key), "sameValueZero"),
        value: found(m, collection, key),
      }));
      if (!arms) return POISON;
      const isFound = or(...arms.map(({ when }) => when));
      return missing === UNDEFINED ? merge([...arms, { when: not(isFound), value: missing }]) : booleanValue(isFound);
    });
  };
}

const has = withLookUp(lookUp(() => constantBoolean(true), constantBoolean(false)));

const mutates: Builtin = (m) => m.refuseCapturedWrite("a captured collection");

function onLocalSet(
  compile: (m: Machine, set: ArrayAtom, value: Value) => Value | undefined,
  captured: Builtin,
): Builtin {
  return (m, args, receiver) => {
    const set = receiver[0]?.atom;
    return set?.kind === "array" && set.isSet ? compile(m, set, args[0] ?? UNDEFINED) : captured(m, args, receiver);
  };
}

function capturedPart(iterate: (map: Map<unknown, unknown>) => Iterable<unknown>): Builtin {
  return (m, _, receiver) => {
    const map = receiver[0]?.atom;
    return map?.kind === "host" && map.value instanceof Map ? fromHost(m, [...iterate(map.value)]) : undefined;
  };
}

/** An array with one item per key of an object. */
function listing(item: (m: Machine, owner: Atom, key: string) => Value): Builtin {
  return (m, [value = UNDEFINED]) =>
    m.split(value, (owner) => {
      const items = fixedKeysOf(m, owner)?.map((key) => item(m, owner, key));
      return items ? arrayValue(m, items) : POISON;
    });
}

const fromEntries: Builtin = (m, [entries = UNDEFINED]) =>
  withElements(m, entries, (pairs) => {
    const object = newObject(m);
    const part = (pair: Value, index: string): Value => m.split(pair, (atom) => getProperty(m, atom, index));
    for (const pair of pairs) {
      const key = fixedKey(m, part(pair, "0"));
      if (key === undefined) return POISON;
      setOwn(m, object, key, part(pair, "1"));
    }
    return only(object);
  });

/** A Set gives each value as its key too, and goes on to those that are added meanwhile. */
const forEachEntry = method(1, (m, collection, [callback = UNDEFINED]) => {
  const isMap = collection.kind === "host" && collection.value instanceof Map;
  const visit = (entry: Value): void => {
    const part = (index: string): Value => (isMap ? m.split(entry, (pair) => getProperty(m, pair, index)) : entry);
    callValue(m, callback, UNDEFINED, [part("1"), part("0"), only(collection)]);
  };
  return (forEachElement(m, collection, visit, { statement: {} }), UNDEFINED);
});

const assign: Builtin = (m, [target = UNDEFINED, ...sources]) => {
  if (!m.narrow(target).every(({ atom }) => atom.kind === "object")) return undefined;
  return m.split(target, (object) => {
    const outcomes = sources.map((source) => copyProperties(m, object as ObjectAtom, source));
    return outcomes.some(isPoisoned) ? POISON : only(object);
  });
};

export const COLLECTION_BUILTINS: BuiltinEntry[] = [
  [Set, newSet],
  ...membersOf(Set.prototype, {
    has: onLocalSet(setHas, has),
    add: onLocalSet(addToSet, mutates),
    delete: onLocalSet(() => undefined, mutates),
    clear: onLocalSet(() => undefined, mutates),
    forEach: forEachEntry,
    values: iterating((_, element) => element),
  }),
  ...membersOf(Map.prototype, {
    keys: capturedPart((map) => map.keys()),
    values: capturedPart((map) => map.values()),
    entries: capturedPart((map) => map.entries()),
    forEach: forEachEntry,
    has,
    get: lookUp((m, map, key) => fromHost(m, (map as Map<unknown, unknown>).get(key)), UNDEFINED),
    set: mutates,
    delete: mutates,
    clear: mutates,
  }),
  ...membersOf(Object, {
    is: (m, [a = UNDEFINED, b = UNDEFINED]) => booleanValue(equals(m, a, b, "sameValue")),
    assign,
    fromEntries,
    hasOwn: (m, [owner = UNDEFINED, key = UNDEFINED]) => hasProperty(m, owner, key, "own"),
    keys: listing((_m, _owner, key) => stringValue(key)),
    values: listing((m, owner, key) => getProperty(m, owner, key)),
    entries: listing((m, owner, key) => arrayValue(m, [stringValue(key), getProperty(m, owner, key)])),
  }),
];
