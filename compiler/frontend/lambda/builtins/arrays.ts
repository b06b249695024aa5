import { call, FALSE, int, not, or, select, TRUE } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { callValue } from "../calls.js";
import { equals } from "../compare.js";
import { truthOf } from "../convert.js";
import { fail } from "../host.js";
import type { Machine } from "../machine.js";
import { appendElement, arrayValue, withElements } from "../objects.js";
import { packedElementAt, isBinary, isPackedSequence, lengthOfPacked } from "../packed.js";
import {
  booleanValue,
  choose,
  constantBoolean,
  constantNumber,
  holdsWhere,
  knownPrimitive,
  only,
  UNDEFINED,
  type Atom,
  type Value,
} from "../value.js";
import { membersOf, type Builtin, type BuiltinEntry } from "./builtin.js";
import { withLookUp } from "./membership.js";
import { END, positionOf } from "./strings.js";

type Method = (m: Machine, elements: Value[], args: readonly Value[], array: Atom) => Value;

function hasHoles(atom: Atom): boolean {
  return atom.kind === "host" && Array.isArray(atom.value) && Object.keys(atom.value).length < atom.value.length;
}

/** A method that takes at most `arity` arguments here. */
function method(arity: number, compile: Method): Builtin {
  return (m, args, receiver) => {
    if (args.length > arity || receiver.some(({ atom }) => hasHoles(atom))) return undefined;
    return withElements(m, receiver, (elements, array) => compile(m, elements, args, array));
  };
}

/** A callback may change the array, so each element is read when its turn comes. */
function elementAt(m: Machine, array: Atom, elements: Value[], index: number): Value {
  return array.kind === "array" ? m.read(array.elements[index]!) : elements[index]!;
}

function visit(m: Machine, callback: Value, array: Atom, element: Value, index: number, before: Value[] = []): Value {
  return callValue(m, callback, UNDEFINED, [...before, element, constantNumber(index), only(array)]);
}

/** Gives `found` of the first element whose test is `wanted`. The callback does not run for later ones. */
function searching(wanted: boolean, found: (element: Value, index: number) => Value, missing: Value): Builtin {
  return method(1, (m, elements, [callback = UNDEFINED], array) => {
    const hits: { when: Expr; value: Value }[] = [];
    let done = FALSE;
    for (const index of elements.keys()) {
      if (m.decide(done)) break;
      m.within(not(done), () => {
        const element = elementAt(m, array, elements, index);
        const truth = truthOf(m, visit(m, callback, array, element, index));
        const when = wanted ? truth : not(truth);
        if (m.path !== FALSE) hits.push({ when, value: found(element, index) });
        done = m.path === FALSE ? TRUE : or(done, when);
      });
    }
    return hits.reduceRight((later, { when, value }) => choose(when, value, later), missing);
  });
}

const reduce: Method = (m, elements, [callback = UNDEFINED, initial], array) => {
  let total = initial ?? elements[0];
  if (!total) return fail(m, "TypeError", "Reduce of empty array with no initial value");
  for (let index = initial ? 0 : 1; index < elements.length; index++) {
    total = visit(m, callback, array, elementAt(m, array, elements, index), index, [total]);
  }
  return total;
};

const visitAll = (m: Machine, elements: Value[], callback: Value, array: Atom): Value[] =>
  elements.map((_, index) => visit(m, callback, array, elementAt(m, array, elements, index), index));

/** A method whose arguments are positions, which must be constants. */
function positional(compile: (m: Machine, elements: Value[], positions: number[]) => Value): Builtin {
  return (m, args, receiver) => {
    const positions = args.map((arg) => knownPrimitive(arg)?.value);
    if (!positions.every((each) => typeof each === "number")) return undefined;
    return method(2, (_, elements) => compile(m, elements, positions))(m, args, receiver);
  };
}

const constantAt = positional((_, elements, [index = 0]) => elements.at(index) ?? UNDEFINED);

const at: Builtin = (m, args, receiver) => {
  const sequence = receiver.length === 1 ? receiver[0]!.atom : undefined;
  if (sequence?.kind !== "packed" || !isPackedSequence(sequence)) return constantAt(m, args, receiver);
  const position = positionOf(m, args[0] ?? UNDEFINED, 0, -END);
  const fromEnd = call("add", lengthOfPacked(sequence), position);
  return packedElementAt(sequence, select(call("lt", position, int(0)), fromEnd, position));
};

const SEARCHES = {
  includes: withLookUp(
    method(1, (m, elements, [sought = UNDEFINED]) =>
      booleanValue(or(...elements.map((element) => equals(m, sought, element, "sameValueZero")))),
    ),
  ),
  indexOf: method(1, (m, elements, [sought = UNDEFINED]) =>
    elements.reduceRight(
      (later, element, at) => choose(equals(m, sought, element), constantNumber(at), later),
      constantNumber(-1),
    ),
  ),
  some: searching(true, () => constantBoolean(true), constantBoolean(false)),
  every: searching(false, () => constantBoolean(false), constantBoolean(true)),
  find: searching(true, (element) => element, UNDEFINED),
  findIndex: searching(true, (_, index) => constantNumber(index), constantNumber(-1)),
  reduce: method(2, reduce),
  forEach: method(
    1,
    (m, elements, [callback = UNDEFINED], array) => (visitAll(m, elements, callback, array), UNDEFINED),
  ),
  at,
};

export const ARRAY_BUILTINS: BuiltinEntry[] = [
  ...membersOf(Object.getPrototypeOf(Int8Array.prototype) as Int8Array, SEARCHES),
  ...membersOf(Array.prototype, {
    ...SEARCHES,
    map: method(1, (m, elements, [callback = UNDEFINED], array) =>
      arrayValue(m, visitAll(m, elements, callback, array)),
    ),
    slice: positional((m, elements, positions) => arrayValue(m, elements.slice(...positions))),
    push: (m, args, receiver) =>
      m.split(receiver, (array) => {
        if (array.kind !== "array") return m.refuseCapturedWrite("a captured array");
        for (const arg of args) appendElement(m, array, arg);
        return constantNumber(array.elements.length);
      }),
  }),
  [
    Array.isArray,
    (m, [value = UNDEFINED]) =>
      booleanValue(
        holdsWhere(m.narrow(value), (atom) =>
          atom.kind === "packed"
            ? isPackedSequence(atom) && !isBinary(atom)
            : atom.kind === "array" || (atom.kind === "host" && Array.isArray(atom.value)),
        ),
      ),
  ],
];
