// The methods that look for an element.
import { and, call, FALSE, int, not, or, select, TRUE } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { MOST_COMPARISONS } from "../../lookup/membership.js";
import { equals, type Equality } from "../compare.js";
import { toNumber, truthOf } from "../convert.js";
import { positionInTable } from "../lookups.js";
import type { Machine } from "../machine.js";
import { elementsOf, hostElementsOf, withElements } from "../objects.js";
import { executeIf, forEachElement, type Visit } from "../sequences/iteration.js";
import type { Callback } from "../sequences/lazy.js";
import { fromEitherEnd, runtimeSequenceOf } from "../sequences/reading.js";
import { getProperty } from "../properties.js";
import {
  booleanValue,
  only,
  choose,
  constantBoolean,
  constantNumber,
  numberValue,
  POISON,
  UNDEFINED,
  type Atom,
  type Value,
} from "../value.js";
import { callbackOf, method, signedPosition } from "./array-method.js";
import type { Builtin } from "./builtin.js";
import { withLookUp } from "./membership.js";

interface Search {
  readonly found: Callback<Value>;
  readonly missing: Value;
  readonly isBackward?: boolean;
}

const ELEMENT: Search = { found: (element) => element, missing: UNDEFINED };
const INDEX: Search = { found: (_, index) => numberValue(index), missing: constantNumber(-1) };
const ANY: Search = { found: () => constantBoolean(true), missing: constantBoolean(false) };
const NONE: Search = { found: () => constantBoolean(false), missing: constantBoolean(true) };

/** With no jumps, the conditions stay short however many elements there are. */
function searchUnrolled(
  m: Machine,
  elements: Value[],
  test: Callback<Expr>,
  { found, missing, isBackward }: Search,
): Value {
  const hits: { when: Expr; value: Value }[] = [];
  let done = FALSE;
  for (const index of isBackward ? [...elements.keys()].reverse() : elements.keys()) {
    if (m.decide(done)) break;
    m.within(not(done), () => {
      const when = test(elements[index]!, int(index));
      if (m.path !== FALSE) hits.push({ when, value: found(elements[index]!, int(index)) });
      done = m.path === FALSE ? TRUE : or(done, when);
    });
  }
  return hits.reduceRight((later, { when, value }) => choose(when, value, later), missing);
}

/** Gives `found` of the first element that passes a test, which does not run for later ones. */
export function search(m: Machine, array: Atom, test: Callback<Expr>, kind: Search = ANY): Value {
  if (!runtimeSequenceOf(m, array)) {
    const entry = m.mark();
    const elements = elementsOf(m, array);
    const result = elements ? searchUnrolled(m, elements, test, kind) : POISON;
    // A callback that changes the array needs each element read when its turn comes.
    const isOwn = ({ serial, cell }: Machine["changes"][number]): boolean =>
      array.kind === "array" && (serial === array.serial || (!!cell && array.elements.includes(cell)));
    if (!m.changes.slice(entry.changes).some(isOwn)) return result;
    m.rollBack(entry);
  }
  const result = m.newCell(kind.missing);
  const visit: Visit = (element, index, stop) =>
    executeIf(m, test(element, index), () => (m.write(result, kind.found(element, index)), stop()));
  forEachElement(m, array, visit, { isBackward: !!kind.isBackward });
  return m.read(result);
}

function byCallback(kind: Search, wanted: boolean = true): Builtin {
  return method(1, (m, array, [callback]) => {
    const test: Callback<Expr> = (element, index) => {
      const truth = truthOf(m, callbackOf(m, array, callback)(element, index));
      return wanted ? truth : not(truth);
    };
    return search(m, array, test, kind);
  });
}

function byValue(kind: Search, equality: Equality): Builtin {
  return method(2, (m, array, [sought = UNDEFINED, from]) => {
    const entries = kind === INDEX && !from && array.kind === "host" && hostElementsOf(array);
    if (entries && entries.length > MOST_COMPARISONS) {
      const index = positionInTable(m, array.value, entries, sought);
      return index ? numberValue(select(equals(m, sought, sought), index, int(-1))) : POISON;
    }
    const start = from && fromEitherEnd(signedPosition(m, from, 0), toNumber(m, getProperty(m, array, "length")).expr);
    const isInRange = (index: Expr): Expr =>
      !start ? TRUE : kind.isBackward ? call("le", index, start) : call("le", start, index);
    const test: Callback<Expr> = (element, index) => and(isInRange(index), equals(m, sought, element, equality));
    if (kind !== ANY || runtimeSequenceOf(m, array)) return search(m, array, test, kind);
    return withElements(m, only(array), (elements) =>
      booleanValue(or(...elements.map((each, at) => test(each, int(at))))),
    );
  });
}

export const ARRAY_SEARCHES = {
  includes: withLookUp(byValue(ANY, "sameValueZero")),
  indexOf: byValue(INDEX, "strict"),
  lastIndexOf: byValue({ ...INDEX, isBackward: true }, "strict"),
  some: byCallback(ANY),
  every: byCallback(NONE, false),
  find: byCallback(ELEMENT),
  findIndex: byCallback(INDEX),
  findLast: byCallback({ ...ELEMENT, isBackward: true }),
  findLastIndex: byCallback({ ...INDEX, isBackward: true }),
};
