// `toSorted`. Native code sorts positions: by keys where the order allows, and otherwise by asking the comparator.
import { and, assumeRange, call, bool, FALSE, int, loopVariable, not, or } from "../../../../ir/expr/build.js";
import { mayHoldHalves, splitPairs } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { NO_RECORDS, readRecord } from "../../../../ir/expr/records.js";
import { argsOf } from "../../../../ir/expr/simplify.js";
import { freeVariablesOf, substituter } from "../../../../ir/expr/traverse.js";
import { KEYS_BY_DIFFERENCE, KEYS_BY_UTF16 } from "../../../../runtime/contract/library/arrays.js";
import { callValue } from "../calls.js";
import { compareNumeric } from "../compare.js";
import { toComparableString, toNumber } from "../convert.js";
import type { Machine } from "../machine.js";
import { runtimeLoop } from "../runtime-loop.js";
import { executeIf } from "../sequences/iteration.js";
import { textKey, wordKey, type Key } from "../sequences/keys.js";
import { collectRecords, ifPure } from "../sequences/lazy.js";
import { sequenceValue } from "../sequences/local-arrays.js";
import { rearranged, uncheckedAt } from "../sequences/reading.js";
import { filtered, INDEXES, type Sequence } from "../sequences/sequence.js";
import { concatenated, indexable, recordsOf } from "../sequences/storage.js";
import { revive } from "../snapshots.js";
import { NEVER, only, textValue, UNDEFINED, type Atom, type NumberAtom, type Value } from "../value.js";
import { withSequence } from "./array-method.js";

/** What the comparator gives for the elements at two positions. */
type Comparator = (first: Expr, second: Expr) => NumberAtom;

const numberKey = (number: Expr): Key =>
  wordKey(call("floatBits", number.type === "float" ? number : call("toFloat", number)));

const sortKeys = (keys: Expr, order: number, isDescending: boolean = false): Expr =>
  call("sortKeys", keys, int(order), int(Number(isDescending)));

/** The positions in order, if the comparator is `key(a) - key(b)` or the reverse. */
function orderByDifference(m: Machine, sequence: Sequence, compare: Comparator): Expr | undefined {
  const [first, second] = [loopVariable("int", INDEXES), loopVariable("int", INDEXES)];
  const areInside = and(call("lt", first, sequence.length!), call("lt", second, sequence.length!));
  const difference = ifPure(m, areInside, () => compare(first, second).expr);
  const [left, right] = (difference && (argsOf(difference, "fsub") ?? argsOf(difference, "sub"))) ?? [];
  if (!left || !right) return undefined;
  const free = freeVariablesOf([left]).get(left);
  const isDescending = !!free?.has(second);
  const [own, other] = isDescending ? [second, first] : [first, second];
  const keyAt = (index: Expr): Expr => substituter(new Map([[own, index]]))(left);
  if (free?.has(other) || keyAt(other) !== right) return undefined;
  const keys = recordsOf({ ...sequence, born: m.reached }, ({ index }) => numberKey(keyAt(index)));
  return sortKeys(keys, KEYS_BY_DIFFERENCE, isDescending);
}

function orderByAsking(m: Machine, length: Expr, compare: Comparator): Expr {
  const [sort, isBefore] = [loopVariable("string"), loopVariable("bool")];
  const current = call("stepSort", sort, length, isBefore);
  const [first, second] = [call("loadWord", current, int(0)), call("loadWord", current, int(8))];
  const counters = { variables: [sort, isBefore], initials: [NO_RECORDS, FALSE], nexts: [current, FALSE] };
  const turn = (): void => {
    executeIf(m, call("lt", first, int(0)), () => m.jump({ kind: "break", target: counters, value: NEVER }));
    const order = compare(assumeRange(first, INDEXES), assumeRange(second, INDEXES));
    counters.nexts = [current, compareNumeric("lt", order.expr, int(0))];
  };
  const [done = NO_RECORDS] = runtimeLoop(m, counters, turn, counters);
  return call("sortedPositions", done, length);
}

function orderByDefault(m: Machine, sequence: Sequence, order: "text" | "numeric"): Expr {
  if (order === "numeric")
    return sortKeys(
      collectRecords(m, sequence, (element) => numberKey(toNumber(m, element).expr)),
      KEYS_BY_DIFFERENCE,
    );
  const keyOf = (element: Value): Key => {
    const text = toComparableString(m, element);
    return textKey(splitPairs(text, bool(mayHoldHalves(text))));
  };
  return sortKeys(collectRecords(m, sequence, keyOf), KEYS_BY_UTF16);
}

function sortedSequence(m: Machine, given: Sequence, comparator: Value, order: "text" | "numeric"): Sequence {
  const sequence = indexable(given);
  if (sequence.element.length === 0) return sequence;
  const at = (index: Expr): Value => revive(m, uncheckedAt(sequence, index));
  const positionsBy = (atom: Atom): Expr => {
    if (atom.kind === "undefined") return orderByDefault(m, sequence, order);
    const compare: Comparator = (a, b) => toNumber(m, callValue(m, only(atom), UNDEFINED, [at(a), at(b)]));
    return orderByDifference(m, sequence, compare) ?? orderByAsking(m, sequence.length!, compare);
  };
  const positions = toComparableString(
    m,
    m.split(comparator, (atom) => textValue(positionsBy(atom))),
  );
  return rearranged(sequence, sequence.length!, (index) => readRecord(positions, index, [sequence.index])[0]!);
}

/** As in JavaScript, `undefined` goes last, and no comparator sees it. */
export function sorted(m: Machine, array: Atom, comparator: Value = UNDEFINED, order: "text" | "numeric"): Value {
  return withSequence(m, array, (all) => {
    const missing = all.element.filter(({ atom }) => atom.kind === "undefined");
    if (missing.length === 0) return sequenceValue(m, sortedSequence(m, all, comparator, order));
    const isMissing = or(...missing.map(({ when }) => when));
    const present = {
      ...filtered(all, not(isMissing)),
      element: all.element.filter((each) => !missing.includes(each)),
    };
    const last = { ...filtered(all, isMissing), element: UNDEFINED };
    return sequenceValue(m, concatenated(sortedSequence(m, present, comparator, order), last, m.reached));
  });
}
