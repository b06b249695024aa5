// What the methods of arrays share.
import { ts } from "ts-morph";
import type { Expr } from "../../../../ir/expr/node.js";
import { END } from "../../../../ir/expr/places.js";
import { callValue } from "../calls.js";
import type { Machine } from "../machine.js";
import { newArray } from "../objects.js";
import { positionOf } from "../positions.js";
import { mapElements, type Callback } from "../sequences/lazy.js";
import { sequenceOf } from "../sequences/reading.js";
import type { Sequence } from "../sequences/sequence.js";
import { numberValue, only, POISON, UNDEFINED, type Atom, type Value } from "../value.js";
import type { Builtin } from "./builtin.js";

export type Method = (m: Machine, array: Atom, args: readonly Value[]) => Value;

function hasHoles(atom: Atom): boolean {
  return atom.kind === "host" && Array.isArray(atom.value) && Object.keys(atom.value).length < atom.value.length;
}

/** A method that takes at most `arity` arguments here. */
export function method(arity: number, compile: Method): Builtin {
  return (m, args, receiver) => {
    if (args.length > arity || receiver.some(({ atom }) => hasHoles(atom))) return undefined;
    return m.split(receiver, (array) => compile(m, array, args));
  };
}

/** Calls a user's function as the methods do: with an element, its index and the array. */
export function callbackOf(m: Machine, array: Atom, callback: Value = UNDEFINED): Callback<Value> {
  return (element, index) => callValue(m, callback, UNDEFINED, [element, numberValue(index), only(array)]);
}

export function withSequence(m: Machine, array: Atom, run: (sequence: Sequence) => Value): Value {
  const sequence = sequenceOf(m, array);
  return sequence ? run(sequence) : POISON;
}

/** The method that is called on the result of an expression, as in `expression.name(...args)`. */
export function chainedCall({ parent }: ts.Node): { name: string; args: readonly ts.Expression[] } | undefined {
  if (!ts.isPropertyAccessExpression(parent)) return undefined;
  const call = parent.parent;
  return ts.isCallExpression(call) && call.expression === parent
    ? { name: parent.name.text, args: call.arguments }
    : undefined;
}

const isLooped = (node: ts.Node): boolean => ts.isForOfStatement(node.parent) && node.parent.expression === node;

/** Whether each element of the array that an expression gives is handed out once, and the array is never seen again. */
export function isConsumedOnce(node: ts.Node): boolean {
  const { name = "", args: [callback] = [] } = chainedCall(node) ?? {};
  if (!callback || !ts.isArrowFunction(callback)) return isLooped(node);
  const seesArray = callback.parameters.some(({ dotDotDotToken }, at) => dotDotDotToken || at > 1);
  return ["map", "flatMap", "forEach"].includes(name) && !seesArray;
}

/** A position that may count from the end. */
export function signedPosition(m: Machine, value: Value | undefined, fallback: number): Expr {
  return positionOf(m, value ?? UNDEFINED, fallback, -END);
}

/** An iterator, as an array. A `for…of` over it reads the source as it goes. */
export function iterating(itemOf: (m: Machine, element: Value, index: Expr) => Value): Builtin {
  return method(0, (m, of) => {
    const view = { of, itemOf: (element: Value, index: Expr): Value => itemOf(m, element, index) };
    return isLooped(m.site) ? only({ ...newArray(m, []), view }) : mapElements(m, of, view.itemOf);
  });
}
