// `...xs` in array literals and calls, and what joins arrays.
import { ts } from "ts-morph";
import { int } from "../../../../ir/expr/build.js";
import { callValue, functionNodeOf } from "../calls.js";
import { concatenate } from "../convert.js";
import { evaluate } from "../expressions.js";
import type { Machine } from "../machine.js";
import { elementsOf, isArrayAtom, newArray } from "../objects.js";
import type { Scope } from "../scope.js";
import { isPoisoned, only, POISON, UNDEFINED, type ArrayAtom, type Atom, type Value } from "../value.js";
import { forEachElement } from "./iteration.js";
import { contentsOf, push, pushSequence, sequenceValue } from "./local-arrays.js";
import { elementAt, runtimeSequenceOf, sliced } from "./reading.js";

/** Pushes what iterating over a value gives. */
export function pushAll(m: Machine, target: ArrayAtom, source: Value): Value {
  return m.split(source, (atom) => {
    const sequence = runtimeSequenceOf(m, atom);
    if (sequence) return (pushSequence(m, target, sequence), UNDEFINED);
    const elements = elementsOf(m, atom);
    for (const element of elements ?? []) push(m, target, element);
    return elements ? UNDEFINED : POISON;
  });
}

/** Pushes a value, or its elements if it is an array, down to a depth. */
export function pushFlattened(m: Machine, target: ArrayAtom, value: Value, depth: number): void {
  const arrays = depth > 0 && m.narrow(value).some(({ atom }) => isArrayAtom(atom));
  if (!arrays) return push(m, target, value);
  m.split(value, (atom) => {
    if (!isArrayAtom(atom)) push(m, target, only(atom));
    else if (depth < 2) pushAll(m, target, only(atom));
    else forEachElement(m, atom, (element) => m.at(m.site, () => pushFlattened(m, target, element, depth - 1)));
    return UNDEFINED;
  });
}

/** The elements of a spread, if their number is the same for all rows. */
function fixedElementsOf(m: Machine, spread: Value): Value[] | undefined {
  if (spread.some(({ atom }) => runtimeSequenceOf(m, atom))) return undefined;
  const entry = m.mark();
  const lists = spread.flatMap(({ when, atom }) => {
    const elements = m.within(when, () => elementsOf(m, atom));
    return elements ? [{ when, elements }] : [];
  });
  const isEven = lists.every(({ elements }) => elements.length === lists[0]!.elements.length);
  if (!isEven || m.build.diagnostics.length > entry.diagnostics) return void m.rollBack(entry);
  const indexes = [...(lists[0]?.elements.keys() ?? [])];
  return indexes.map((index) => m.cases(lists.map(({ when, elements }) => [when, () => elements[index]!])));
}

/** Arguments or elements, with spreads expanded: an array if their number varies. Gives nothing after a mistake. */
export function evaluateElements(
  m: Machine,
  scope: Scope,
  nodes: readonly ts.Expression[],
): Value[] | ArrayAtom | undefined {
  let all: Value[] | ArrayAtom = [];
  let isSound = true;
  for (const node of nodes) {
    const value = evaluate(m, scope, ts.isSpreadElement(node) ? node.expression : node);
    const fixed = !ts.isSpreadElement(node)
      ? [value]
      : isPoisoned(value)
        ? undefined
        : m.at(node, () => fixedElementsOf(m, value));
    if (fixed && Array.isArray(all)) {
      all.push(...fixed);
      continue;
    }
    const array: ArrayAtom = (all = Array.isArray(all) ? newArray(m, all) : all);
    if (fixed) fixed.forEach((element) => push(m, array, element));
    else if (isPoisoned(m.at(node, () => pushAll(m, array, value)))) isSound = false;
  }
  return isSound ? all : undefined;
}

/** Arguments whose number must be known at build time. */
export function evaluateList(m: Machine, scope: Scope, nodes: readonly ts.Expression[]): Value[] | undefined {
  const all = evaluateElements(m, scope, nodes);
  return all && (Array.isArray(all) ? all : elementsOf(m, all));
}

/** How the results of calls on parts of the arguments give that of a call on all. */
function combinerOf(m: Machine, fn: Atom, receiver: Value): ((sofar: Value, next: Value) => Value) | undefined {
  const is = (...functions: unknown[]): boolean => fn.kind === "host" && functions.includes(fn.value);
  const apply = (on: Value, ...args: Value[]): Value => callValue(m, only(fn), on, args);
  if (is(Math.max, Math.min)) return (sofar, next) => apply(receiver, sofar, next);
  if (is(Array.prototype.push)) return (_, next) => apply(receiver, next);
  if (is(String.fromCharCode, String.fromCodePoint, String.prototype.concat))
    return (sofar, next) => concatenate(m, [sofar, is(String.prototype.concat) ? next : apply(receiver, next)]);
  return undefined;
}

/** `fn(...args)`, for any number of arguments. */
export function callWithArray(m: Machine, fn: Atom, receiver: Value, args: ArrayAtom): Value {
  const [sequence, node] = [contentsOf(args), functionNodeOf(m, fn)];
  if (sequence && node) {
    const parameters = node.parameters.filter(({ name }) => name.getText() !== "this");
    const given = parameters.map(({ dotDotDotToken }, at) =>
      dotDotDotToken ? sequenceValue(m, sliced(sequence, int(at), int(2 ** 31))) : elementAt(m, sequence, int(at)),
    );
    return callValue(m, only(fn), receiver, given, true);
  }
  if (fn.kind === "host" && fn.value === Array.prototype.concat) {
    const result = newArray(m, []);
    pushFlattened(m, result, receiver, 1);
    return (pushFlattened(m, result, only(args), 2), only(result));
  }
  const combine = combinerOf(m, fn, receiver);
  if (!combine) {
    const elements = elementsOf(m, args);
    return elements ? callValue(m, only(fn), receiver, elements) : POISON;
  }
  const result = m.newCell(callValue(m, only(fn), receiver, []));
  forEachElement(m, args, (element) => m.write(result, combine(m.read(result), element)));
  return m.read(result);
}
