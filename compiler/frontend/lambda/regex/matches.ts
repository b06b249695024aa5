// Matches as JavaScript gives them, one at a time and in sequences.
import { and, call, FALSE, int, loopVariable, select, TRUE } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { endOf, isSet, POSITIONS, spanOf, startOf, type Search } from "../../../../ir/expr/regex.js";
import { mayBeEmpty } from "../../../../ir/regex/tree.js";
import { nextSerial, type Machine } from "../machine.js";
import { arrayValue, newArray, newObject } from "../objects.js";
import { INDEXES, successorOf, type Sequence } from "../sequences/sequence.js";
import type { Snapshot } from "../snapshots.js";
import { choose, merge, numberValue, only, textValue, UNDEFINED, type Value } from "../value.js";

/** The whole match and then each group, as what `valueOf` makes of its span, or undefined. */
export function groupsOf(
  search: Search,
  match: Expr,
  valueOf: (span: Expr) => Value = (span) => textValue(search.textOf(span)),
): Value[] {
  return Array.from({ length: search.regex.groupNames.length + 1 }, (_, index) =>
    choose(search.hasGroup(match, index), valueOf(search.group(match, index)), UNDEFINED),
  );
}

export function namedGroupsOf(m: Machine, search: Search, groups: readonly Value[]): Value {
  const entries = search.regex.groupNames.flatMap((name, at) =>
    name === null ? [] : [[name, groups[at + 1]!] as const],
  );
  return entries.length > 0 ? only(newObject(m, entries)) : UNDEFINED;
}

export const indexOfMatch = (search: Search, match: Expr): Value => numberValue(search.indexOf(startOf(spanOf(match))));

function arrayWith(m: Machine, elements: readonly Value[], named: Record<string, Value>): Value {
  return only(newArray(m, elements, Object.entries(named)));
}

/** What `exec` gives for a match. */
export function matchArray(m: Machine, search: Search, match: Expr, hasIndices: boolean): Value {
  const groups = groupsOf(search, match);
  const named = {
    index: indexOfMatch(search, match),
    input: textValue(search.text),
    groups: namedGroupsOf(m, search, groups),
  };
  if (!hasIndices) return arrayWith(m, groups, named);
  const pairs = groupsOf(search, match, (span) =>
    arrayValue(
      m,
      [startOf(span), endOf(span)].map((position) => numberValue(search.indexOf(position))),
    ),
  );
  return arrayWith(m, groups, { ...named, indices: arrayWith(m, pairs, { groups: namedGroupsOf(m, search, pairs) }) });
}

/** A match and all that follow it. Its first variable is the current match. */
export function matchSequence(m: Machine, search: Search, first: Expr, elementOf: (match: Expr) => Snapshot): Sequence {
  const [match, index] = [loopVariable(first.type), loopVariable("int", INDEXES)];
  return {
    variables: [match, index],
    has: isSet(spanOf(match)),
    keeps: TRUE,
    element: elementOf(match),
    index,
    nexts: [search.after(match), successorOf(index)],
    initials: [first, int(0)],
    born: m.reached,
    serial: nextSerial(),
  };
}

/** An empty match parts nothing where a piece starts, or at the end of the text. */
function separatorFrom(search: Search, start: Expr): Expr {
  const first = search.from(start);
  if (!mayBeEmpty(search.regex.root)) return first;
  return select(call("eq", endOf(spanOf(first)), start), search.from(search.nextPosition(start)), first);
}

/** What `split` gives: each piece, and after it the groups of its separator. */
export function pieceSequence(m: Machine, search: Search, limit: Expr | undefined): Sequence {
  const first = separatorFrom(search, int(0));
  const [start, separator] = [loopVariable("int", POSITIONS), loopVariable(first.type)];
  const [index, part] = [loopVariable("int", INDEXES), loopVariable("int", INDEXES)];
  const span = spanOf(separator);
  const isFound = and(isSet(span), call("lt", startOf(span), search.length));
  const piece = textValue(search.between(start, select(isFound, startOf(span), search.length)));
  const parts = [piece, ...groupsOf(search, separator).slice(1)];
  const isPart = (at: number): Expr => (parts.length > 1 ? call("eq", part, int(at)) : TRUE);
  const movesOn = isPart(parts.length - 1);
  const isEmptyText = call("eq", search.length, int(0));
  const hasNoPiece = and(isEmptyText, mayBeEmpty(search.regex.root) ? isSet(spanOf(search.from(int(0)))) : FALSE);
  return {
    variables: [start, separator, index, part],
    has: and(call("le", int(0), start), limit ? call("lt", index, limit) : TRUE),
    keeps: TRUE,
    element: merge(parts.map((value, at) => ({ when: isPart(at), value }))),
    index,
    nexts: [
      select(isFound, select(movesOn, endOf(span), start), int(-1)),
      select(movesOn, separatorFrom(search, endOf(span)), separator),
      successorOf(index),
      select(movesOn, int(0), successorOf(part)),
    ],
    initials: [select(hasNoPiece, int(-1), int(0)), first, int(0), int(0)],
    born: m.reached,
    serial: nextSerial(),
  };
}
