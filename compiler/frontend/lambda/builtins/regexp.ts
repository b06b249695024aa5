import { call, int, select } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { isSet, startOf } from "../../../../ir/expr/regex.js";
import { toComparableString, toNumber, withDefault } from "../convert.js";
import { fail } from "../host.js";
import type { Machine } from "../machine.js";
import { searchOnce } from "../regex/exec.js";
import { matchArray, matchSequence, pieceSequence } from "../regex/matches.js";
import {
  isCaptured,
  lastIndexOf,
  newRegExp,
  refuseSharedState,
  regExpOf,
  setLastIndex,
  withSearch,
} from "../regex/objects.js";
import { replace } from "../regex/replace.js";
import { sequenceValue } from "../sequences/local-arrays.js";
import { lengthOfSequence } from "../sequences/sequence.js";
import { asElement, type Snapshot } from "../snapshots.js";
import {
  booleanValue,
  choose,
  constantNumber,
  NULL,
  numberValue,
  only,
  stringValue,
  textValue,
  UNDEFINED,
  type Value,
} from "../value.js";
import { membersOf, type Builtin, type BuiltinEntry } from "./builtin.js";

type Method = (m: Machine, regexp: RegExp, text: Expr, last: Value) => Value;

const test: Method = (m, regexp, text) =>
  searchOnce(m, regexp, text, { isTest: true }, (_search, _match, isFound) => booleanValue(isFound));

const exec: Method = (m, regexp, text) =>
  searchOnce(m, regexp, text, { hasGroups: true }, (search, match, isFound) =>
    choose(isFound, matchArray(m, search, match, regexp.hasIndices), NULL),
  );

const match: Method = (m, regexp, text, last) => {
  if (!regexp.global) return exec(m, regexp, text, last);
  setLastIndex(m, regexp, constantNumber(0));
  return withSearch(m, regexp, text, {}, (search) => {
    const first = search.from(int(0));
    const matches = matchSequence(m, search, first, (span) => textValue(search.textOf(span)));
    return choose(isSet(first), sequenceValue(m, matches), NULL);
  });
};

const needingGlobal =
  (name: string, method: Method): Method =>
  (m, regexp, ...rest) =>
    regexp.global
      ? method(m, regexp, ...rest)
      : fail(m, "TypeError", `String.prototype.${name} called with a non-global RegExp argument`);

const matchAll: Method = (m, regexp, text) => {
  if (isCaptured(regexp) && regexp.lastIndex !== 0) return refuseSharedState(m, regexp);
  const index = lastIndexOf(m, regexp);
  return withSearch(m, regexp, text, { hasGroups: true, startsAnywhere: index !== int(0) }, (search) => {
    const elementOf = (each: Expr): Snapshot => asElement(m, matchArray(m, search, each, regexp.hasIndices));
    return sequenceValue(m, matchSequence(m, search, search.from(search.positionAt(index)), elementOf));
  });
};

const search: Method = (m, regexp, text) =>
  withSearch(m, regexp, text, {}, (each) => {
    const span = each.from(int(0));
    return numberValue(select(isSet(span), each.indexOf(startOf(span)), int(-1)));
  });

const split: Method = (m, regexp, text, limit) =>
  withSearch(m, regexp, text, { hasGroups: true, ignoresSticky: true }, (each) => {
    const { expr, whole } = toNumber(
      m,
      withDefault(m, limit, () => constantNumber(-1)),
    );
    const most = call("bitAnd", whole ?? call("toInt32", expr), int(2 ** 32 - 1));
    return sequenceValue(m, pieceSequence(m, each, limit === UNDEFINED ? undefined : most));
  });

const count: Method = (m, regexp, text) =>
  withSearch(m, regexp, text, {}, (each) =>
    numberValue(lengthOfSequence(matchSequence(m, each, each.from(int(0)), () => UNDEFINED))),
  );

const ofRegExp =
  (method: Method): Builtin =>
  (m, [text = UNDEFINED], receiver) =>
    m.split(receiver, (atom) => {
      const regexp = regExpOf(atom);
      if (!regexp) return fail(m, "TypeError", "A method of RegExp was called on something else");
      return method(m, regexp, toComparableString(m, text), UNDEFINED);
    });

/** A pattern that is no RegExp is made one, with these flags. */
function ofString(method: Method, flags: string = ""): Builtin {
  return (m, [pattern = UNDEFINED, last = UNDEFINED], receiver) => {
    const regexps = m.split(pattern, (atom) =>
      regExpOf(atom) ? only(atom) : newRegExp(m, [only(atom), stringValue(flags)]),
    );
    return m.split(regexps, (atom) => method(m, regExpOf(atom)!, toComparableString(m, receiver), last));
  };
}

function formOf(method: Method): Builtin {
  return (m, args, receiver) => {
    const isRegExp = m.narrow(args[0] ?? UNDEFINED).map(({ atom }) => !!regExpOf(atom));
    if (!isRegExp.includes(true)) return undefined;
    if (!isRegExp.includes(false)) return ofString(method)(m, args, receiver);
    const message = "This pattern is a RegExp for some rows, and something else for others.";
    return m.refuse("unsupportedValue", message, "Make a call of its own for each kind.");
  };
}

/**
 * The forms that these take with a RegExp. Each is tried first, and gives nothing if its pattern is no RegExp.
 * `count` is called as a method of the text, like the others.
 */
export const REGEXP_FORMS = {
  split: formOf(split),
  replace: formOf(replace),
  replaceAll: formOf(needingGlobal("replaceAll", replace)),
  count: formOf(count),
};

export const REGEXP_BUILTINS: BuiltinEntry[] = [
  [
    RegExp,
    (m, args) => (args.length === 1 && args[0]!.every(({ atom }) => regExpOf(atom)) ? args[0] : newRegExp(m, args)),
  ],
  ...membersOf(RegExp.prototype, { test: ofRegExp(test), exec: ofRegExp(exec) }),
  ...membersOf(String.prototype, {
    match: ofString(match),
    matchAll: ofString(needingGlobal("matchAll", matchAll), "g"),
    search: ofString(search),
  }),
];
