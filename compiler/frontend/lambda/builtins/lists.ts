// The `list` helpers. compiler/dsl/list.ts says what each gives.
import { and, call, int, loopVariable, not, or, select } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { readRecord } from "../../../../ir/expr/records.js";
import {
  RANK_AVERAGE,
  RANK_DENSE,
  RANK_MAX,
  RANK_MIN,
  RANK_ORDINAL,
} from "../../../../runtime/contract/library/arrays.js";
import { compare } from "../../../dsl/comparison.js";
import { list, RANK_METHODS } from "../../../dsl/list.js";
import { callValue } from "../calls.js";
import { equals } from "../compare.js";
import { nullishnessOf, truthOf, withDefault } from "../convert.js";
import { fromHost } from "../host.js";
import type { Machine } from "../machine.js";
import { newArray, newObject } from "../objects.js";
import { applyBinary } from "../operators.js";
import { getProperty } from "../properties.js";
import { executeIf, forEachElement } from "../sequences/iteration.js";
import { finderOf, keysByContents, type KeyOf } from "../sequences/keys.js";
import { collectRecords, filterElements, mapElements } from "../sequences/lazy.js";
import { sequenceValue } from "../sequences/local-arrays.js";
import type { Sequence } from "../sequences/sequence.js";
import { pushAll } from "../sequences/spread.js";
import { indexable } from "../sequences/storage.js";
import {
  choose,
  constantNumber,
  describeAtom,
  isNullish,
  isPoisoned,
  knownPrimitive,
  NULL,
  numberValue,
  only,
  POISON,
  stringValue,
  UNDEFINED,
  type Atom,
  type Value,
} from "../value.js";
import { withSequence } from "./array-method.js";
import { membersOf, type Builtin } from "./builtin.js";
import { distinct } from "./sets.js";

const RANKS = { average: RANK_AVERAGE, min: RANK_MIN, max: RANK_MAX, dense: RANK_DENSE, ordinal: RANK_ORDINAL };

function forEachPresent(m: Machine, values: Value, visit: (element: Value) => void): void {
  m.split(values, (array) => {
    forEachElement(m, array, (element) => executeIf(m, not(nullishnessOf(element)), () => visit(m.narrow(element))));
    return UNDEFINED;
  });
}

function totalOf(m: Machine, values: Value, counts: boolean): [sum: Value, count: Value] {
  const [sum, count] = [m.newCell(constantNumber(0)), m.newCell(constantNumber(0))];
  forEachPresent(m, values, (element) => {
    const other = element.find(({ atom }) => !["number", "poison"].includes(atom.kind) && !isNullish(atom));
    const message = other && `list.sum and list.mean take numbers, but an element is ${describeAtom(other.atom)}.`;
    if (message) m.refuse("unsupportedValue", message, "Use reduce, or convert each with map(Number).");
    else m.write(sum, applyBinary(m, "+", m.read(sum), element));
    if (counts) m.write(count, applyBinary(m, "+", m.read(count), constantNumber(1)));
  });
  return [m.read(sum), m.read(count)];
}

const mean: Builtin = (m, [values = UNDEFINED]) => {
  const [sum, count] = totalOf(m, values, true);
  return choose(truthOf(m, count), applyBinary(m, "/", sum, count), NULL);
};

function extreme(operator: "<" | ">"): Builtin {
  return (m, [values = UNDEFINED]) => {
    const best = m.newCell(NULL);
    const isNaN = (value: Value): Expr => equals(m, value, constantNumber(NaN), "sameValueZero");
    forEachPresent(m, values, (element) => {
      const sofar = m.read(best);
      const better = (): Value => {
        const isNumeric = element.every(({ atom }) => atom.kind === "number");
        const order = isNumeric ? element : callValue(m, fromHost(m, compare), UNDEFINED, [element, m.narrow(sofar)]);
        const wins = truthOf(m, applyBinary(m, operator, order, isNumeric ? m.narrow(sofar) : constantNumber(0)));
        return choose(or(isNaN(sofar), wins), element, m.narrow(sofar));
      };
      m.write(
        best,
        m.branch(nullishnessOf(sofar), () => element, better),
      );
    });
    return m.read(best);
  };
}

const arrayOf = (m: Machine, sequence: Sequence): Atom => sequenceValue(m, sequence)[0]!.atom;

function withList(m: Machine, values: Value = UNDEFINED, run: (sequence: Sequence) => Value): Value {
  return m.split(values, (atom) => withSequence(m, atom, (sequence) => run(indexable(sequence))));
}

const rank: Builtin = (m, [values, options = UNDEFINED]) => {
  const given = withDefault(m, options, () => only(newObject(m)));
  const option = (name: string): Value => m.split(given, (atom) => getProperty(m, atom, name));
  const method = knownPrimitive(withDefault(m, option("method"), () => stringValue("average")))?.value;
  if (!RANK_METHODS.some((each) => each === method)) {
    const message = `The method of list.rank must be one of ${RANK_METHODS.join(", ")}.`;
    return m.refuse("invalidArgument", message, "Write it out, or capture it.");
  }
  const isDescending = select(truthOf(m, option("descending")), int(1), int(0));
  return withList(m, values, (sequence) => {
    const keys = collectRecords(m, sequence, keysByContents(m, [sequence]));
    const ranks = call("rankKeys", keys, int(RANKS[method as keyof typeof RANKS]), isDescending);
    return mapElements(m, arrayOf(m, sequence), (element, index) =>
      choose(nullishnessOf(element), NULL, numberValue(readRecord(ranks, index, [loopVariable("float")])[0]!)),
    );
  });
};

function unique(m: Machine, values: Value | undefined): Value {
  return withList(m, values, (sequence) => distinct(m, sequence, keysByContents(m, [sequence]))[0]);
}

function concatenation(m: Machine, parts: readonly Value[]): Value {
  const all = newArray(m, []);
  return parts.some((part) => isPoisoned(pushAll(m, all, part))) ? POISON : only(all);
}

/** The distinct values of `a` that are in `b`, or those that are not. */
function among(m: Machine, a: Sequence, b: Sequence, keyOf: KeyOf, wanted: boolean): Value {
  const [findOwn, findOther] = [finderOf(m, a, keyOf), finderOf(m, b, keyOf)];
  return filterElements(m, arrayOf(m, a), (element, index) => {
    const key = keyOf(element);
    const isMissing = call("lt", findOther(key), int(0));
    return and(wanted ? not(isMissing) : isMissing, call("eq", findOwn(key), index));
  });
}

function onTwo(compile: (m: Machine, a: Sequence, b: Sequence, keyOf: KeyOf) => Value): Builtin {
  return (m, [first, second]) =>
    withList(m, first, (a) => withList(m, second, (b) => compile(m, a, b, keysByContents(m, [a, b]))));
}

export const LIST_BUILTINS = membersOf(list, {
  sum: (m, [values = UNDEFINED]) => totalOf(m, values, false)[0],
  mean,
  min: extreme("<"),
  max: extreme(">"),
  rank,
  unique: (m, [values]) => unique(m, values),
  union: (m, [a = UNDEFINED, b = UNDEFINED]) => unique(m, concatenation(m, [a, b])),
  intersection: onTwo((m, a, b, keyOf) => among(m, a, b, keyOf, true)),
  difference: onTwo((m, a, b, keyOf) => among(m, a, b, keyOf, false)),
  symmetricDifference: onTwo((m, a, b, keyOf) =>
    concatenation(m, [among(m, a, b, keyOf, false), among(m, b, a, keyOf, false)]),
  ),
});
