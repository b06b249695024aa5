import { and, bool, call, int, loop, loopVariable, select, string, TRUE } from "../../../../ir/expr/build.js";
import { concat } from "../../../../ir/expr/concat.js";
import { joinPairs, mayHoldHalves } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { expandTemplate, mayNameGroups } from "../../../../ir/expr/regex-template.js";
import { endOf, isSet, POSITIONS, spanOf, startOf, type Search } from "../../../../ir/expr/regex.js";
import { matchedBytesOf } from "../../../../ir/regex/regex.js";
import { callValue, functionNodeOf } from "../calls.js";
import { toComparableString } from "../convert.js";
import type { Machine } from "../machine.js";
import { forEachOfSequence } from "../sequences/iteration.js";
import { constantNumber, numberValue, only, stringValue, textValue, typeOfAtom, UNDEFINED } from "../value.js";
import type { Atom, NumberAtom, Scalar, Value } from "../value.js";
import { searchOnce } from "./exec.js";
import { groupsOf, indexOfMatch, matchSequence, namedGroupsOf } from "./matches.js";
import { setLastIndex, withSearch } from "./objects.js";

function callReplacer(m: Machine, replacer: Atom, search: Search, match: Expr, hasGroups: boolean): Expr {
  const groups = hasGroups ? groupsOf(search, match) : [textValue(search.textOf(spanOf(match)))];
  const named = hasGroups ? namedGroupsOf(m, search, groups) : UNDEFINED;
  const args = [
    ...groups,
    indexOfMatch(search, match),
    textValue(search.text),
    ...(named === UNDEFINED ? [] : [named]),
  ];
  return toComparableString(m, callValue(m, only(replacer), UNDEFINED, args));
}

function takesOnlyTheMatch(m: Machine, replacer: Atom): boolean {
  const parameters = functionNodeOf(m, replacer)?.parameters;
  return !!parameters && parameters.length < 2 && !parameters[0]?.dotDotDotToken;
}

/** The text itself if nothing was found, so that it is not copied. */
function finish(m: Machine, search: Search, isFound: Expr, parts: readonly Expr[], end: Expr): Value {
  const whole = concat([...parts, search.between(end, search.length)], and(m.path, isFound));
  return textValue(select(isFound, whole, search.text));
}

function replaceAllByTemplate(m: Machine, given: Search, template: Expr): Value {
  if (template === string("") && matchedBytesOf(given.regex)) {
    const rest = call("regexDrop", string(given.regex.text), given.text);
    return textValue(joinPairs(rest, bool(mayHoldHalves(given.text))));
  }
  const search = template === string("") ? given.byRuns() : given;
  const first = search.from(int(0));
  const [match, done, end] = [loopVariable(first.type), loopVariable("string"), loopVariable("int", POSITIONS)];
  const [span, next, isFound] = [spanOf(match), search.after(match), isSet(spanOf(first))];
  const parts = [done, search.between(end, startOf(span)), ...expandTemplate(search, match, template, TRUE)];
  const [, head, last] = loop({
    variables: [match, done, end],
    enter: and(m.reached, isFound),
    again: isSet(spanOf(next)),
    initials: [first, string(""), int(0)],
    nexts: [next, concat(parts, TRUE), endOf(span)],
  });
  return finish(m, search, isFound, [head!], last!);
}

function replaceAllByCalls(m: Machine, search: Search, replacementOf: (match: Expr) => Expr): Value {
  const first = search.from(int(0));
  const [done, end] = [m.newCell(stringValue("")), m.newCell(constantNumber(0))];
  const [readDone, readEnd] = [
    () => toComparableString(m, m.read(done)),
    () => (m.read(end)[0]?.atom as NumberAtom)?.whole ?? int(0),
  ];
  const matches = matchSequence(m, search, first, (match) =>
    match.type === "int" ? numberValue(match) : textValue(match),
  );
  forEachOfSequence(m, matches, ([element]) => {
    const match = (element!.atom as Scalar).expr;
    const parts = [readDone(), search.between(readEnd(), startOf(spanOf(match))), replacementOf(match)];
    m.write(done, textValue(concat(parts, m.path)));
    m.write(end, numberValue(endOf(spanOf(match))));
  });
  return finish(m, search, isSet(spanOf(first)), [readDone()], readEnd());
}

export function replace(m: Machine, regexp: RegExp, text: Expr, replacement: Value): Value {
  const replaceBy = (replacer: Atom | undefined, template: Expr): Value => {
    const hasGroups = replacer ? !takesOnlyTheMatch(m, replacer) : mayNameGroups(template);
    if (regexp.global) {
      setLastIndex(m, regexp, constantNumber(0));
      return withSearch(m, regexp, text, { hasGroups }, (search) =>
        replacer
          ? replaceAllByCalls(m, search, (match) => callReplacer(m, replacer, search, match, hasGroups))
          : replaceAllByTemplate(m, search, template),
      );
    }
    return searchOnce(m, regexp, text, { hasGroups }, (search, match, isFound) => {
      const parts = replacer
        ? [m.within(isFound, () => callReplacer(m, replacer, search, match, hasGroups)) ?? string("")]
        : expandTemplate(search, match, template, and(m.reached, isFound));
      const span = spanOf(match);
      return finish(m, search, isFound, [search.between(int(0), startOf(span)), ...parts], endOf(span));
    });
  };
  const isFunction = (atom: Atom): boolean => typeOfAtom(atom) === "function";
  const byTemplate = (value: Value): Value => replaceBy(undefined, toComparableString(m, value));
  if (!replacement.some(({ atom }) => isFunction(atom))) return byTemplate(replacement);
  return m.split(replacement, (atom) => (isFunction(atom) ? replaceBy(atom, string("")) : byTemplate(only(atom))));
}
