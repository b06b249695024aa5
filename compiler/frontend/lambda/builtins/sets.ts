// A `Set` that a lambda makes is an array of distinct elements.
import { call, int, not } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { equals } from "../compare.js";
import { truthOf } from "../convert.js";
import type { Machine } from "../machine.js";
import { executeIf } from "../sequences/iteration.js";
import { finderOf, keysByIdentity, type Key, type KeyOf } from "../sequences/keys.js";
import { filterElements, mapElements } from "../sequences/lazy.js";
import { contentsOf, push, sequenceValue } from "../sequences/local-arrays.js";
import type { Sequence } from "../sequences/sequence.js";
import { emptySequence, indexable } from "../sequences/storage.js";
import { NUMBER_OPERATORS } from "../numbers.js";
import { booleanValue, isNullish, numberAtom, only, UNDEFINED, type ArrayAtom, type Value } from "../value.js";
import { withSequence } from "./array-method.js";
import { search } from "./array-searches.js";
import type { Builtin } from "./builtin.js";

type Finder = (sought: Key) => Expr;

/** The hash tables of the sets that have not changed since they were made. */
const finders = new WeakMap<Sequence, Finder>();

/** The elements whose keys no earlier one has, and what finds a key among them all. */
export function distinct(m: Machine, given: Sequence, keyOf: KeyOf): [elements: Value, find: Finder] {
  const sequence = indexable(given);
  const find = finderOf(m, sequence, keyOf);
  const array = sequenceValue(m, sequence)[0]!.atom;
  return [filterElements(m, array, (element, index) => call("eq", find(keyOf(element)), index)), find];
}

function withPositiveZero(m: Machine, value: Value): Value {
  return m.split(value, (atom) =>
    only(atom.kind === "number" && atom.expr.type === "float" ? NUMBER_OPERATORS["+"](atom, numberAtom(int(0))) : atom),
  );
}

export const newSet: Builtin = (m, [source = UNDEFINED]) =>
  m.split(source, (atom) => {
    if (isNullish(atom)) return sequenceValue(m, emptySequence(), true);
    return withSequence(m, atom, (all) => {
      const [elements, find] = distinct(m, all, keysByIdentity(m));
      const members = m.split(elements, (array) => mapElements(m, array, (element) => withPositiveZero(m, element)));
      return m.split(members, (array) =>
        withSequence(m, array, (sequence) => (finders.set(sequence, find), sequenceValue(m, sequence, true))),
      );
    });
  });

export function setHas(m: Machine, set: ArrayAtom, sought: Value): Value {
  const key = keysByIdentity(m)(sought);
  const find = finders.get(contentsOf(set)!);
  if (find) return booleanValue(call("le", int(0), find(key)));
  return search(m, set, (element) => equals(m, sought, element, "sameValueZero"));
}

export function addToSet(m: Machine, set: ArrayAtom, value: Value): Value {
  executeIf(m, not(truthOf(m, setHas(m, set, value))), () => push(m, set, withPositiveZero(m, value)));
  return only(set);
}
