// The $ patterns of a replacement.
import { and, call, FALSE, int, loop, loopVariable, select, string, TRUE } from "./build.js";
import { concat } from "./concat.js";
import type { Expr } from "./node.js";
import { endOf, spanOf, startOf, type Search } from "./regex.js";

const EMPTY = string("");

/** What each pattern stands for, apart from a name that no group has. Two digits come before one. */
function meaningsOf(search: Search, match: Expr): Map<string, () => Expr> {
  const group = (index: number) => (): Expr => search.textOf(search.group(match, index), search.hasGroup(match, index));
  const names = search.regex.groupNames;
  const numbered = (digits: number): [string, () => Expr][] =>
    names.slice(0, 10 ** digits - 1).map((_, at) => [`$${String(at + 1).padStart(digits, "0")}`, group(at + 1)]);
  return new Map([
    ["$$", () => string("$")],
    ["$&", group(0)],
    ["$`", () => search.between(int(0), startOf(spanOf(match)))],
    ["$'", () => search.between(endOf(spanOf(match)), search.length)],
    ...numbered(2),
    ...numbered(1),
    ...names.flatMap((name, at): [string, () => Expr][] => (name === null ? [] : [[`$<${name}>`, group(at + 1)]])),
  ]);
}

const hasNames = ({ regex }: Search): boolean => regex.groupNames.some((name) => name !== null);

export function mayNameGroups(template: Expr): boolean {
  return template.kind !== "constant" || /\$[\d<]/.test(template.value as string);
}

function expandConstant(search: Search, match: Expr, template: string): Expr[] {
  const meanings = meaningsOf(search, match);
  const patterns = hasNames(search) ? /(\$(?:[$&`']|\d\d?|<[^>]*>))/ : /(\$(?:[$&`']|\d\d?))/;
  return template.split(patterns).flatMap((piece, at) => {
    if (at % 2 === 0) return string(piece);
    if (meanings.has(piece) || piece[1] === "<") return meanings.get(piece)?.() ?? EMPTY;
    return [meanings.get(piece.slice(0, 2))?.() ?? string(piece.slice(0, 2)), string(piece.slice(2))];
  });
}

/** Each turn takes the text up to a $ and the pattern there. */
function expandAtRunTime(search: Search, match: Expr, template: Expr, isNeeded: Expr): Expr {
  const [rest, result] = [loopVariable("string"), loopVariable("string")];
  const from = (text: Expr, start: Expr): Expr => call("byteSlice", text, start, call("byteLength", text));
  const dollar = call("byteIndex", rest, string("$"));
  const [before, here] = [call("byteSlice", rest, int(0), dollar), from(rest, dollar)];
  const close = call("byteIndex", here, string(">"));
  const isName = hasNames(search) ? and(call("startsWith", here, string("$<")), call("le", int(0), close)) : FALSE;
  let [piece, taken] = [select(isName, EMPTY, string("$")), select(isName, call("add", close, int(1)), int(1))];
  for (const [pattern, meaning] of [...meaningsOf(search, match)].reverse()) {
    const isHere = call("startsWith", here, string(pattern));
    [piece, taken] = [select(isHere, meaning(), piece), select(isHere, call("byteLength", string(pattern)), taken)];
  }
  const left = from(here, taken);
  const [tail, head] = loop({
    variables: [rest, result],
    enter: and(isNeeded, call("includes", template, string("$"))),
    again: call("includes", left, string("$")),
    initials: [template, EMPTY],
    nexts: [left, concat([result, before, piece], TRUE)],
  });
  return select(call("includes", template, string("$")), concat([head!, tail!], isNeeded), template);
}

/** The parts of what replaces a match. */
export function expandTemplate(search: Search, match: Expr, template: Expr, isNeeded: Expr): Expr[] {
  if (template.kind === "constant") return expandConstant(search, match, template.value as string);
  return [expandAtRunTime(search, match, template, isNeeded)];
}
