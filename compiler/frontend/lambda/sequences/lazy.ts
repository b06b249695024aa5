// Makes arrays that cost nothing until they are used. Where Node's order of effects could show, they are made at once.
import { and, FALSE, int, loopVariable, not, TRUE } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { appendRecord, NO_RECORDS } from "../../../../ir/expr/records.js";
import type { Range } from "../../../../runtime/contract/column-type.js";
import { MOST_COMPARISONS } from "../../lookup/membership.js";
import { toComparableString } from "../convert.js";
import { nextSerial, type Machine } from "../machine.js";
import { newArray } from "../objects.js";
import { runtimeLoop } from "../runtime-loop.js";
import { asElement, handedOver, revive, uncopiedIn, type Snapshot } from "../snapshots.js";
import { NEVER, only, textValue, type Atom, type Value } from "../value.js";
import { executeIf, forEachElement, forEachOfSequence } from "./iteration.js";
import { push, sequenceValue } from "./local-arrays.js";
import { runtimeSequenceOf } from "./reading.js";
import { filtered, INDEXES, renewed, successorOf, withElement, type Sequence } from "./sequence.js";
import { indexable } from "./storage.js";

/** Code for one element. `index` is an `int`. */
export type Callback<Result> = (element: Value, index: Expr) => Result;

/** Tries code as the turn of a loop, and leaves no trace. Gives nothing if it may fail, or changes anything older. */
export function ifPure<Result>(m: Machine, when: Expr, run: () => Result | undefined): Result | undefined {
  const [entry, outerStart] = [m.mark(), m.turnStart];
  m.turnStart = entry.serial;
  const result = m.within(when, run);
  m.turnStart = outerStart;
  const isPure =
    m.checks.length === entry.checks &&
    m.build.diagnostics.length === entry.diagnostics &&
    m.mustGrow.size === 0 &&
    m.changes.slice(entry.changes).every(({ serial }) => serial > entry.serial);
  m.rollBack(entry);
  return isPure ? result : undefined;
}

function lastingElement(m: Machine, value: Value, isConsumedOnce: boolean = false): Snapshot | undefined {
  const element = (isConsumedOnce && handedOver(m, value, m.turnStart)) || asElement(m, value);
  return uncopiedIn(element, m.turnStart) ? undefined : element;
}

/** The sequence that `derive` makes of a callback's result, if the callback can wait. */
function lazily<Result>(
  m: Machine,
  source: Sequence | undefined,
  callback: Callback<Result | undefined>,
  derive: (sequence: Sequence, result: Result) => Sequence,
): Value | undefined {
  if (!source || source.element.length === 0) return undefined;
  const own = renewed(source.serial < m.turnStart ? indexable(source) : source);
  const result = ifPure(m, and(own.has, own.keeps), () => callback(revive(m, own.element), own.index));
  return result && sequenceValue(m, { ...derive(own, result), born: m.reached, serial: nextSerial() });
}

/** With `isConsumedOnce`, whoever gets an element is the only one to see it, and so may change it. */
export function mapElements(m: Machine, atom: Atom, callback: Callback<Value>, isConsumedOnce: boolean = false): Value {
  const elementOf: Callback<Snapshot | undefined> = (element, index) =>
    lastingElement(m, callback(element, index), isConsumedOnce);
  const lazy = lazily(m, runtimeSequenceOf(m, atom), elementOf, withElement);
  if (lazy) return lazy;
  const result = newArray(m, []);
  forEachElement(m, atom, (element, index) => push(m, result, callback(element, index)));
  return only(result);
}

export function filterElements(m: Machine, atom: Atom, test: Callback<Expr>): Value {
  const lazy = lazily(m, runtimeSequenceOf(m, atom, MOST_COMPARISONS), test, filtered);
  if (lazy) return lazy;
  const result = newArray(m, []);
  const keep: Callback<void> = (element, index) => executeIf(m, test(element, index), () => push(m, result, element));
  forEachElement(m, atom, keep, { mostUnrolled: MOST_COMPARISONS });
  return only(result);
}

/** A list with a record for each element. Unlike in `recordsOf`, making one may fail. */
export function collectRecords(m: Machine, sequence: Sequence, fieldsOf: Callback<readonly Expr[]>): Expr {
  const list = m.newCell(textValue(NO_RECORDS));
  const read = (): Expr => toComparableString(m, m.read(list));
  forEachOfSequence(m, sequence, (element, index) => {
    const fields = fieldsOf(element, index);
    m.write(list, textValue(appendRecord(read(), m.path, fields)));
  });
  return m.path === FALSE ? NO_RECORDS : read();
}

export interface Step {
  /** Whether there is an element in this state. If not, the array ends. It is fastest if this is a cheap test. */
  readonly has: Expr;
  /** Called only for the rows that have one. */
  readonly element: () => Value;
  readonly next: readonly Expr[];
}

/** How to go through elements one after another. */
export interface Cursor {
  readonly initial: readonly Expr[];
  /** What the integers of the state always lie in, where that is known. */
  readonly ranges?: readonly (Range | undefined)[];
  /** The number of elements, if it is known without a loop. */
  readonly length?: Expr;
  /** It may be called several times, and may add checks. `index` is the number of elements before. */
  step(state: readonly Expr[], index: Expr): Step;
}

/**
 * A new array of what a cursor gives. `map`, `filter`, `length`, `for…of` and the rest fuse with it into one loop. It
 * is stored only if it is indexed at random or changed, or if a step can fail.
 */
export function cursorValue(m: Machine, cursor: Cursor): Value {
  const index = loopVariable("int", INDEXES);
  const state = cursor.initial.map(({ type }, at) => loopVariable(type, cursor.ranges?.[at]));
  const [variables, initials] = [
    [...state, index],
    [...cursor.initial, int(0)],
  ];
  const lazy = ifPure(m, TRUE, () => {
    const { has, element, next } = cursor.step(state, index);
    const snapshot = m.within(has, () => lastingElement(m, element()));
    return snapshot && { has, element: snapshot, nexts: [...next, successorOf(index)] };
  });
  if (lazy) {
    const [born, serial, { length }] = [m.reached, nextSerial(), cursor];
    return sequenceValue(m, { ...lazy, variables, initials, index, keeps: TRUE, born, serial, length });
  }

  const result = newArray(m, []);
  const counters = { variables, initials, nexts: initials };
  const turn = (): void => {
    const { has, element, next } = cursor.step(state, index);
    counters.nexts = [...next, successorOf(index)];
    executeIf(m, not(has), () => m.jump({ kind: "break", target: cursor, value: NEVER }));
    if (m.path !== FALSE) push(m, result, element());
  };
  runtimeLoop(m, cursor, turn, counters);
  return only(result);
}
