// The methods that read an array, or make another of it.
import { call, int, string } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { END } from "../../../../ir/expr/places.js";
import { BINARY } from "../../../../ir/expr/types.js";
import { MOST_COMPARISONS } from "../../lookup/membership.js";
import { callValue } from "../calls.js";
import { toComparableString, toNumber, truthOf, withDefault } from "../convert.js";
import type { Machine } from "../machine.js";
import { toInt32 } from "../numbers.js";
import { arrayValue, bytesOf, isArrayAtom, nestedKindOf, newArray, withElements } from "../objects.js";
import { getComputed, getProperty } from "../properties.js";
import { forEachElement } from "../sequences/iteration.js";
import { joined } from "../sequences/join.js";
import { collectRecords, filterElements, mapElements, type Callback } from "../sequences/lazy.js";
import { sequenceValue } from "../sequences/local-arrays.js";
import {
  clampedPosition,
  elementFromEitherEnd,
  fromEitherEnd,
  reversed,
  runtimeSequenceOf,
  sliced,
} from "../sequences/reading.js";
import { pushFlattened } from "../sequences/spread.js";
import {
  ABSENT,
  booleanValue,
  holdsWhere,
  knownPrimitive,
  numberValue,
  only,
  stringValue,
  UNDEFINED,
  type ArrayAtom,
  type Value,
} from "../value.js";
import {
  callbackOf,
  isConsumedOnce,
  iterating,
  method,
  signedPosition,
  withSequence,
  type Method,
} from "./array-method.js";
import { ARRAY_SEARCHES } from "./array-searches.js";
import { membersOf, type Builtin, type BuiltinEntry } from "./builtin.js";
import { sorted } from "./sorting.js";

function reducing(isBackward: boolean): Builtin {
  return method(2, (m, array, [callback = UNDEFINED, initial]) => {
    const total = m.newCell(initial ?? ABSENT);
    const step: Callback<void> = (element, index) => {
      const sofar = m.read(total);
      const next = (): Value =>
        callValue(m, callback, UNDEFINED, [m.narrow(sofar), element, numberValue(index), only(array)]);
      m.write(
        total,
        m.branch(
          holdsWhere(sofar, ({ kind }) => kind === "absent"),
          () => element,
          next,
        ),
      );
    };
    forEachElement(m, array, step, { isBackward });
    const result = m.read(total);
    const isEmpty = holdsWhere(result, ({ kind }) => kind === "absent");
    m.failIf(isEmpty, "TypeError", [string("Reduce of empty array with no initial value")]);
    return m.narrow(result.filter(({ atom }) => atom.kind !== "absent"));
  });
}

const at: Method = (m, array, [given]) => {
  const position = signedPosition(m, given, 0);
  const sequence = runtimeSequenceOf(m, array, position.kind === "constant" ? Infinity : MOST_COMPARISONS);
  if (sequence) return elementFromEitherEnd(m, sequence, position);
  const length = toNumber(m, getProperty(m, array, "length")).expr;
  return getComputed(m, array, numberValue(fromEitherEnd(position, length)));
};

const slice: Method = (m, array, [from, to]) => {
  const [start, end] = [signedPosition(m, from, 0), signedPosition(m, to, END)];
  if (start.kind !== "constant" || end.kind !== "constant" || runtimeSequenceOf(m, array))
    return withSequence(m, array, (sequence) => sequenceValue(m, sliced(sequence, start, end)));
  return withElements(m, only(array), (elements) =>
    arrayValue(m, elements.slice(Number(start.value), Number(end.value))),
  );
};

export const toReversed: Method = (m, array) => {
  const sequence = runtimeSequenceOf(m, array);
  if (sequence) return sequenceValue(m, reversed(sequence));
  return withElements(m, only(array), (elements) => arrayValue(m, elements.toReversed()));
};

function flattened(m: Machine, fill: (result: ArrayAtom) => void): Value {
  const result = newArray(m, []);
  fill(result);
  return only(result);
}

const flat: Builtin = (m, args, receiver) => {
  const known = knownPrimitive(args[0] ?? UNDEFINED);
  const depth = Math.trunc(Number(known?.value ?? (known?.value === null ? 0 : 1))) || 0;
  const compile: Method = (_, array) =>
    flattened(m, (result) => pushFlattened(m, result, only(array), Math.max(depth, 0) + 1));
  return known && method(1, compile)(m, args, receiver);
};

const forEach = method(
  1,
  (m, array, [callback]) => (forEachElement(m, array, callbackOf(m, array, callback)), UNDEFINED),
);

const READERS = {
  ...ARRAY_SEARCHES,
  reduce: reducing(false),
  reduceRight: reducing(true),
  forEach,
  at: method(1, at),
  join: method(1, (m, array, [separator = UNDEFINED]) =>
    joined(
      m,
      array,
      toComparableString(
        m,
        withDefault(m, separator, () => stringValue(",")),
      ),
    ),
  ),
  toString: method(0, (m, array) => joined(m, array)),
  entries: iterating((m, element, index) => arrayValue(m, [numberValue(index), element])),
  keys: iterating((_m, _element, index) => numberValue(index)),
  values: iterating((_, element) => element),
};

const map: Method = (m, array, [callback]) =>
  mapElements(m, array, callbackOf(m, array, callback), isConsumedOnce(m.site));

const filter: Method = (m, array, [callback]) =>
  filterElements(m, array, (element, index) => truthOf(m, callbackOf(m, array, callback)(element, index)));

/** A method of a binary value, whose result is one too. */
function onBytes(arity: number, compile: Method): Builtin {
  return (m, args, receiver) =>
    receiver.every(({ atom }) => nestedKindOf(atom) === "binary")
      ? method(arity, compile)(m, args, receiver)
      : undefined;
}

const bytesValue = (expr: Expr): Value => only({ kind: "packed", type: BINARY, expr });

function givingBytes(compile: Method): Builtin {
  return onBytes(1, (m, array, args) =>
    m.split(compile(m, array, args), (numbers) =>
      withSequence(m, numbers, (sequence) => {
        const records = collectRecords(m, sequence, (element) => [toInt32(toNumber(m, element))]);
        return bytesValue(call("packRecords", records, int(1), int(0), int(0)));
      }),
    ),
  );
}

const sliceBytes = onBytes(2, (m, array, [from, to]) => {
  const clamped = (position: Expr): Expr => clampedPosition(position, call("byteLength", bytesOf(array)));
  return bytesValue(
    call("byteSlice", bytesOf(array), clamped(signedPosition(m, from, 0)), clamped(signedPosition(m, to, END))),
  );
});

export const ARRAY_BUILTINS: BuiltinEntry[] = [
  ...membersOf(Object.getPrototypeOf(Int8Array.prototype) as Int8Array, {
    ...READERS,
    map: givingBytes(map),
    filter: givingBytes(filter),
    toReversed: givingBytes(toReversed),
    toSorted: givingBytes((m, array, [comparator]) => sorted(m, array, comparator, "numeric")),
    slice: sliceBytes,
    subarray: sliceBytes,
  }),
  ...membersOf(Array.prototype, {
    ...READERS,
    map: method(1, map),
    filter: method(1, filter),
    slice: method(2, slice),
    toReversed: method(0, toReversed),
    toSorted: method(1, (m, array, [comparator]) => sorted(m, array, comparator, "text")),
    concat: method(Infinity, (m, array, args) =>
      flattened(m, (result) => [only(array), ...args].forEach((each) => pushFlattened(m, result, each, 1))),
    ),
    flat,
    flatMap: method(1, (m, array, [callback]) =>
      flattened(m, (result) =>
        forEachElement(m, array, (element, index) =>
          pushFlattened(m, result, callbackOf(m, array, callback)(element, index), 1),
        ),
      ),
    ),
  }),
  [Array.isArray, (m, [value = UNDEFINED]) => booleanValue(holdsWhere(m.narrow(value), isArrayAtom))],
];
