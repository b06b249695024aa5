// The methods that replace a stretch of an array, in place or in a copy.
import { and, call, int, not, string } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { END } from "../../../../ir/expr/places.js";
import { toNumber } from "../convert.js";
import type { Machine } from "../machine.js";
import { newArray } from "../objects.js";
import { positionOf } from "../positions.js";
import { getProperty } from "../properties.js";
import { mapElements } from "../sequences/lazy.js";
import { lengthOfArray, push, pushSequence, sequenceValue } from "../sequences/local-arrays.js";
import { clampedPosition, fromEitherEnd, sliced } from "../sequences/reading.js";
import type { Sequence } from "../sequences/sequence.js";
import { indexable } from "../sequences/storage.js";
import { choose, only, UNDEFINED, type Atom, type Value } from "../value.js";
import { become, changing, repeated } from "./array-changes.js";
import { method, signedPosition, withSequence, type Method } from "./array-method.js";
import { membersOf, type BuiltinEntry } from "./builtin.js";

function spliced(m: Machine, given: Sequence, args: readonly Value[]): { kept: Value; removed: Value } {
  const sequence = indexable(given);
  const [from, count, ...items] = args;
  const start = clampedPosition(signedPosition(m, from, 0), sequence.length!);
  const end = call("add", start, count ? positionOf(m, count, 0) : int(from ? END : 0));
  const kept = newArray(m, []);
  pushSequence(m, kept, sliced(sequence, int(0), start));
  for (const item of items) push(m, kept, item);
  pushSequence(m, kept, sliced(sequence, end, int(END)));
  return { kept: only(kept), removed: sequenceValue(m, sliced(sequence, start, end)) };
}

function replacedWhere(m: Machine, array: Atom, value: Value, test: (index: Expr) => Expr): Value {
  return mapElements(m, array, (element, index) => choose(test(index), value, element));
}

const isBetween = (start: Expr, index: Expr, end: Expr): Expr => and(call("le", start, index), call("lt", index, end));

const withElement: Method = (m, array, [index = UNDEFINED, value = UNDEFINED]) => {
  const length = toNumber(m, getProperty(m, array, "length")).expr;
  const position = fromEitherEnd(signedPosition(m, index, 0), length);
  m.failIf(not(isBetween(int(0), position, length)), "RangeError", [string("Invalid index")]);
  return replacedWhere(m, array, value, (each) => call("eq", each, position));
};

export const ARRAY_SPLICE_BUILTINS: BuiltinEntry[] = membersOf(Array.prototype, {
  with: method(2, withElement),
  toSpliced: method(Infinity, (m, array, args) => withSequence(m, array, (all) => spliced(m, all, args).kept)),
  splice: changing(Infinity, (m, array, args) =>
    withSequence(m, array, (all) => {
      const { kept, removed } = spliced(m, all, args);
      return (become(m, array, kept), removed);
    }),
  ),
  fill: changing(3, (m, array, [value = UNDEFINED, from, to]) => {
    const length = lengthOfArray(array);
    if (!from) return become(m, array, repeated(m, length, value));
    const start = clampedPosition(signedPosition(m, from, 0), length);
    const end = clampedPosition(signedPosition(m, to, END), length);
    const filled = replacedWhere(m, array, value, (index) => isBetween(start, index, end));
    return become(m, array, filled);
  }),
});
