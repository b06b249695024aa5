// What makes an array from nothing, and the methods that change one that the lambda made.
import { ts } from "ts-morph";
import { and, call, int, not, select, string, TRUE } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { END } from "../../../../ir/expr/places.js";
import { MOST_RECORDS } from "../../../../runtime/contract/library/arrays.js";
import { callValue } from "../calls.js";
import { LIMITS } from "../limits.js";
import type { Machine } from "../machine.js";
import { arrayValue, elementsOf, nestedKindOf, newArray, ownKeysOf } from "../objects.js";
import { indexOfKey } from "../packed.js";
import { positionOf } from "../positions.js";
import { getProperty } from "../properties.js";
import { mapElements } from "../sequences/lazy.js";
import { growable, lengthOfArray, push, replaceContents, sequenceValue, truncate } from "../sequences/local-arrays.js";
import { elementAt, elementFromEitherEnd, sliced } from "../sequences/reading.js";
import { indexedSequence } from "../sequences/sequence.js";
import { pushAll } from "../sequences/spread.js";
import { indexable } from "../sequences/storage.js";
import { asElement, mayChangeContainer } from "../snapshots.js";
import {
  describeAtom,
  isPoisoned,
  knownPrimitive,
  numberValue,
  only,
  POISON,
  UNDEFINED,
  type ArrayAtom,
  type Atom,
  type Value,
} from "../value.js";
import { chainedCall, method, withSequence } from "./array-method.js";
import { toReversed } from "./arrays.js";
import { membersOf, type Builtin, type BuiltinEntry } from "./builtin.js";
import { sorted } from "./sorting.js";

function refuseForeignArray(m: Machine, atom: Atom): Value {
  if (atom.kind !== "packed") return m.refuseCapturedWrite("a captured array");
  const suggestion = "Use toSorted or toReversed, or change a copy: [...xs].";
  return m.refuse("capturedWrite", `A lambda cannot change ${describeAtom(atom)}.`, suggestion);
}

export function changing(
  arity: number,
  compile: (m: Machine, array: ArrayAtom, args: readonly Value[]) => Value,
): Builtin {
  return method(arity, (m, atom, args) =>
    atom.kind === "array" ? compile(m, atom, args) : refuseForeignArray(m, atom),
  );
}

/** Gives an array the elements of another. */
export function become(m: Machine, array: ArrayAtom, other: Value): Value {
  return m.split(other, (atom) => {
    const isFixed =
      !array.contents && atom.kind === "array" && !atom.contents && atom.elements.length === array.elements.length;
    if (!isFixed) return withSequence(m, atom, (sequence) => (replaceContents(m, array, sequence), only(array)));
    if (mayChangeContainer(m, array))
      elementsOf(m, atom)!.forEach((element, at) => m.write(array.elements[at]!, element));
    return only(array);
  });
}

export function repeated(m: Machine, length: Expr, value: Value): Value {
  if (length.kind === "constant" && Number(length.value) <= LIMITS.unrolledTurns)
    return arrayValue(m, new Array<Value>(Number(length.value)).fill(value));
  const element = asElement(m, value);
  return sequenceValue(
    m,
    indexedSequence(length, () => element, m.reached),
  );
}

function checkedLength(m: Machine, length: Expr, isValid: Expr = TRUE): Expr {
  const fits = and(isValid, call("le", int(0), length), call("le", length, int(MOST_RECORDS)));
  m.failIf(not(fits), "RangeError", [string(`Invalid array length: it must be a whole number up to ${MOST_RECORDS}`)]);
  return select(fits, length, int(0));
}

/** Whether what is done with the array at once cannot tell a hole from undefined. */
function hidesHoles(array: ts.Node): boolean {
  const { parent } = array;
  if (ts.isCallExpression(parent)) return parent.expression.getText() === "Array.from" && parent.arguments[0] === array;
  const chained = chainedCall(array);
  if (!chained) return ts.isSpreadElement(parent);
  return chained.name === "fill" ? chained.args.length === 1 : ["keys", "join"].includes(chained.name);
}

/** `new Array(n)` has holes, so it is compiled only where they cannot show. */
const sized: Builtin = (m, args) => {
  const size = args.length === 1 && args[0]!.length === 1 ? args[0]![0]!.atom : undefined;
  return hidesHoles(m.site) && size?.kind === "number"
    ? repeated(m, checkedLength(m, ...indexOfKey(size)), UNDEFINED)
    : undefined;
};

const from: Builtin = (m, [source = UNDEFINED, callback = UNDEFINED, ...others]) => {
  if (others.length > 0) return undefined;
  const iterable = m.split(source, (atom) => {
    if (nestedKindOf(atom) !== "struct") return only(atom);
    if (ownKeysOf(atom).some((key) => key !== "length"))
      return m.refuse("unsupportedValue", "Array.from takes an object only as { length }.", "Use Object.values.");
    return repeated(m, checkedLength(m, positionOf(m, getProperty(m, atom, "length"), 0)), UNDEFINED);
  });
  if (!knownPrimitive(callback))
    return m.split(iterable, (atom) =>
      mapElements(m, atom, (element, index) => callValue(m, callback, UNDEFINED, [element, numberValue(index)])),
    );
  const result = newArray(m, []);
  return isPoisoned(pushAll(m, result, iterable)) ? POISON : only(result);
};

export const ARRAY_CHANGE_BUILTINS: BuiltinEntry[] = [
  ...membersOf(Array.prototype, {
    push: changing(Infinity, (m, array, args) => {
      for (const arg of args) push(m, array, arg);
      return numberValue(lengthOfArray(array));
    }),
    pop: changing(0, (m, array) => {
      const old = growable(m, array);
      if (!old) return POISON;
      const last = elementFromEitherEnd(m, indexable(old), int(-1));
      truncate(m, array, call("sub", indexable(old).length!, int(1)));
      return last;
    }),
    shift: changing(0, (m, array) => {
      const old = growable(m, array);
      if (!old) return POISON;
      replaceContents(m, array, sliced(old, int(1), int(END)));
      return elementAt(m, indexable(old), int(0));
    }),
    unshift: changing(Infinity, (m, array, args) => {
      const longer = newArray(m, args);
      pushAll(m, longer, only(array));
      become(m, array, only(longer));
      return numberValue(lengthOfArray(array));
    }),
    reverse: changing(0, (m, array) => become(m, array, toReversed(m, array, []))),
    sort: changing(1, (m, array, [comparator]) => become(m, array, sorted(m, array, comparator, "text"))),
  }),
  ...membersOf(Array, { from, of: (m, args) => arrayValue(m, args) }),
  [Array, sized],
];
