// The `str` helpers.
import { call, int, select, string } from "../../../../ir/expr/build.js";
import { joinPairs } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { byteAt } from "../../../../ir/expr/packed.js";
import { bytesBetween } from "../../../../ir/expr/places.js";
import { mostCellsOf, type PatternSet } from "../../../../ir/lower/automaton.js";
import { CAPITALS, LOWER_CASE } from "../../../../runtime/contract/library/text.js";
import { jsonStepsOf, notAPath } from "../../../dsl/json-path.js";
import { BAD_PATTERN, isPattern, str } from "../../../dsl/str.js";
import { toComparableString, truthOf } from "../convert.js";
import { fail } from "../host.js";
import type { Machine } from "../machine.js";
import { elementsOf, hasUnknownLength, hostElementsOf } from "../objects.js";
import { getProperty } from "../properties.js";
import { sequenceValue } from "../sequences/local-arrays.js";
import { indexedSequence } from "../sequences/sequence.js";
import {
  booleanValue,
  choose,
  describeAtom,
  isNullish,
  knownPrimitive,
  NULL,
  numberValue,
  POISON,
  textValue,
  UNDEFINED,
  type Atom,
  type Value,
} from "../value.js";
import { membersOf, type Builtin } from "./builtin.js";
import { method, patternMethod, type StringFunction } from "./string-method.js";
import { searchOf } from "./string-search.js";

/** At four bytes each. */
const MOST_CELLS = 1 << 23;

/** A helper that takes its text as a method takes its receiver. */
function onText(compile: Builtin): Builtin {
  return (m, [text = UNDEFINED, ...others]) =>
    m.split(text, (atom) =>
      atom.kind === "string"
        ? (compile(m, others, textValue(atom.expr)) ?? POISON)
        : fail(m, "TypeError", `Expected a string, but got ${describeAtom(atom)}`),
    );
}

const helper = (compile: StringFunction): Builtin => onText(method(compile));

/** The start and end that one word holds. */
const endsOf = (span: Expr): [Expr, Expr] => [call("bitAnd", span, int(0xffffffff)), call("shr", span, int(32))];

function stripping(start: boolean, end: boolean): Builtin {
  return helper((m, text, given) => {
    const characters = toComparableString(m, given);
    const rest = start ? bytesBetween(text, call("stripStart", text, characters)) : text;
    return textValue(end ? bytesBetween(rest, int(0), call("stripEnd", rest, characters)) : rest);
  });
}

function withoutAffix(test: "startsWith" | "endsWith"): Builtin {
  return helper((m, whole, affix) => {
    const { text, pattern, isSplit } = searchOf(m, whole, affix);
    const size = select(call(test, text, pattern), call("byteLength", pattern), int(0));
    const end = call("sub", call("byteLength", text), size);
    return textValue(
      joinPairs(test === "startsWith" ? bytesBetween(text, size) : bytesBetween(text, int(0), end), isSplit),
    );
  });
}

const countMatches: StringFunction = (m, whole, sought) => {
  const { text, pattern } = searchOf(m, whole, sought, true);
  return numberValue(call("countMatches", text, pattern));
};

function optionOf(m: Machine, options: Value, name: string): Expr {
  return truthOf(
    m,
    m.split(options, (atom) => (isNullish(atom) ? UNDEFINED : getProperty(m, atom, name))),
  );
}

function knownPatternsOf(m: Machine, atom: Atom): readonly unknown[] | undefined {
  if (atom.kind !== "array" || hasUnknownLength(atom)) return hostElementsOf(atom);
  const known = elementsOf(m, atom)?.map((element) => knownPrimitive(m.narrow(element)));
  return known?.includes(undefined) ? undefined : known?.map((each) => each!.value);
}

/** `search` is given the text, a `PatternSet` as JSON, and the options. */
function withPatterns(search: (m: Machine, text: Expr, set: Expr, options: Value) => Value): Builtin {
  return helper((m, text, given, options) =>
    m.split(given, (atom) => {
      const patterns = knownPatternsOf(m, atom);
      if (!patterns) {
        const suggestion = "Capture an array or a Set of them, or write patterns.some((each) => text.includes(each)).";
        return m.refuse("unsupportedValue", "The patterns must be known at build time.", suggestion);
      }
      if (!patterns.every(isPattern)) return m.refuse("unsupportedValue", `${BAD_PATTERN}.`, "Filter the others out.");
      const searchWith = (ignoreCase: boolean) => (): Value => {
        const set: PatternSet = { patterns: [...new Set(patterns)], ignoreCase };
        if (mostCellsOf(set) <= MOST_CELLS) return search(m, text, string(JSON.stringify(set)), options);
        return m.refuse("tooLarge", "These patterns are too long in all.", "Search for a part of them at a time.");
      };
      return m.branch(optionOf(m, options, "ignoreAsciiCase"), searchWith(true), searchWith(false));
    }),
  );
}

const findAll = withPatterns((m, text, set, options) => {
  const spans = call("findPatterns", set, text, optionOf(m, options, "overlapping"));
  const matchAt = (index: Expr): Value =>
    textValue(bytesBetween(text, ...endsOf(call("loadWord", spans, call("mul", index, int(8))))));
  return sequenceValue(m, indexedSequence(call("div", call("byteLength", spans), int(8)), matchAt));
});

const jsonPath: StringFunction = (m, json, given) => {
  const path = knownPrimitive(m.narrow(given))?.value;
  const steps = typeof path === "string" ? jsonStepsOf(path) : undefined;
  if (!steps) {
    const message = typeof path === "string" ? `${notAPath(path)}.` : "The path must be known at build time.";
    return m.refuse("unsupportedValue", message, 'Write a constant such as "$.items[0].name".');
  }
  const span = call("findJson", string(JSON.stringify(steps)), json);
  const [start, end] = endsOf(span);
  const inner = bytesBetween(json, call("add", start, int(1)), call("sub", end, int(1)));
  const isString = call("eq", byteAt(json, start), int('"'.charCodeAt(0)));
  const text = select(isString, call("unescapeJson", inner), bytesBetween(json, start, end));
  return choose(call("eq", span, int(0)), NULL, textValue(text));
};

export const STR_BUILTINS = membersOf(str, {
  byteLength: helper((_, text) => numberValue(call("byteLength", text))),
  charLength: helper((_, text) => numberValue(call("codePointCount", text))),
  countMatches: onText(patternMethod("count", countMatches)),
  findAll,
  includesAny: withPatterns((_, text, set) => booleanValue(call("hasAnyPattern", set, text))),
  jsonPath: helper(jsonPath),
  strip: stripping(true, true),
  stripEnd: stripping(false, true),
  stripPrefix: withoutAffix("startsWith"),
  stripStart: stripping(true, false),
  stripSuffix: withoutAffix("endsWith"),
  titleCase: helper((_, text) =>
    textValue(call("changeCase", call("changeCase", text, int(LOWER_CASE)), int(CAPITALS))),
  ),
});
