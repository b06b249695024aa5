// Patterns are RE2's where that agrees with JavaScript, and run on the engine of lambdas.
import { eq, lt } from "../../../../ir/expr/arithmetic.js";
import { and, FALSE, int, loop, loopVariable, select, string } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { endOf, isSet, POSITIONS, Search, spanOf as spanOfMatch, startOf } from "../../../../ir/expr/regex.js";
import { regexOf } from "../../../../ir/regex/regex.js";
import { UnsupportedPattern } from "../../../../ir/regex/tree.js";
import type { FailureSite } from "../../../../runtime/contract/manifest.js";
import type { Binder } from "../binder.js";
import { constantCount, constantText, textOf } from "../literals.js";
import { joined } from "../print.js";
import { booleanOf, type SqlValue } from "../value.js";
import { taking, type FunctionTable, type SqlFunction } from "./function.js";

const POSIX_CLASSES: Readonly<Record<string, string>> = {
  alpha: "A-Za-z",
  digit: "0-9",
  alnum: "A-Za-z0-9",
  upper: "A-Z",
  lower: "a-z",
  space: "\\t-\\r ",
  blank: "\\t ",
  punct: "!-\\/:-@\\[-`{-~",
  xdigit: "0-9A-Fa-f",
  word: "\\w",
};

const TOKENS = /\\[pP]\{\w+\}|\\.|\[:\w+:\]|\(\?P<|\{\d+(?:,\d*)?\}|\[\^?\]?|./gsu;
const escaped = (character: string): string => `\\u{${character.codePointAt(0)!.toString(16)}}`;

/** The same pattern for JavaScript's `u` flag. */
function translated(pattern: string, dotTakesAll: boolean): string {
  let isInClass = false;
  return pattern.replace(TOKENS, (token) => {
    if (token === "\\s") return isInClass ? "\\t\\n\\f\\r " : "[\\t\\n\\f\\r ]";
    if (/^\\[^\p{L}\d]$/u.test(token)) return escaped(token.slice(1));
    if (isInClass) {
      isInClass = !token.endsWith("]") || token.startsWith("[:");
      return POSIX_CLASSES[/^\[:(\w+):\]$/.exec(token)?.[1] ?? ""] ?? token;
    }
    isInClass = /^\[\^?\]?$/.test(token);
    if (isInClass) return token.replace("]", "\\]");
    if (token === ".") return dotTakesAll ? "[^]" : "[^\\n]";
    if (["{", "}", "]"].includes(token)) return escaped(token);
    return { "\\S": "[^\\t\\n\\f\\r ]", "\\A": "^", "\\z": "$", "(?P<": "(?<" }[token] ?? token;
  });
}

interface Use {
  readonly options: SqlValue | undefined;
  readonly hasGroups?: boolean;
  readonly isWhole?: boolean;
}

function searchOf(b: Binder, text: Expr, pattern: SqlValue, { options, hasGroups = false, isWhole }: Use): Search {
  const given = options ? constantText(b, options, "The options of a pattern") : "";
  if (/[^cgils]/.test(given)) b.refuse(`'${given}' has an option that is not supported.`, "Use c, i, l, s or g.");
  const [, inline = "", written] = /^(?:\(\?([is]+)\))?(.*)$/s.exec(constantText(b, pattern, "A regular expression"))!;
  const body = given.includes("l")
    ? [...written!].map(escaped).join("")
    : translated(written!, (given + inline).includes("s"));
  try {
    const regexp = new RegExp(isWhole ? `^(?:${body})$` : body, (given + inline).includes("i") ? "iu" : "u");
    const site = JSON.stringify({ name: "RangeError", position: b.position } satisfies FailureSite);
    const settings = { hasGroups, startsAnywhere: false, isRepeated: given.includes("g"), site, isNeeded: b.path };
    return new Search(regexOf(String(regexp)), text, settings);
  } catch (error) {
    if (error instanceof UnsupportedPattern) b.refuse(error.message, error.suggestion, "unsupportedPattern");
    if (error instanceof SyntaxError)
      b.refuse(`${error.message}.`, "Put a backslash before a special character.", "unsupportedPattern");
    throw error;
  }
}

function groupText(search: Search, match: Expr, index: number): Expr {
  if (index > search.regex.groupNames.length) return string("");
  return search.textOf(search.group(match, index), and(isSet(spanOfMatch(match)), search.hasGroup(match, index)));
}

function replaced(b: Binder, search: Search, template: SqlValue, isGlobal: boolean): Expr {
  const expand = (match: Expr): Expr[] =>
    constantText(b, template, "A replacement")
      .split(/\\([\d\\])/)
      .map((piece, at) => (at % 2 === 0 || piece === "\\" ? string(piece) : groupText(search, match, Number(piece))));
  const first = search.from(int(0));
  const [match, done, end] = [loopVariable(first.type), loopVariable("string"), loopVariable("int", POSITIONS)];
  const [span, next] = [spanOfMatch(match), search.after(match)];
  // RE2 takes no empty match where another has just ended.
  const isSkipped = and(lt(0, end), eq(endOf(span), end));
  const parts = expand(match).map((part) => select(isSkipped, string(""), part));
  const [, head, last] = loop({
    variables: [match, done, end],
    enter: and(b.path, isSet(spanOfMatch(first))),
    again: isGlobal ? isSet(spanOfMatch(next)) : FALSE,
    initials: [first, string(""), int(0)],
    nexts: [isGlobal ? next : match, joined(done, search.between(end, startOf(span)), ...parts), endOf(span)],
  });
  return joined(head!, search.between(last!, search.length));
}

const matching = (isWhole: boolean): SqlFunction =>
  taking(["text", "text", "text?"], (b, [text, pattern, options]) =>
    booleanOf(isSet(spanOfMatch(searchOf(b, text.value, pattern, { options, isWhole }).from(int(0))))),
  );

export const REGEXP_FUNCTIONS: FunctionTable = {
  regexp_matches: matching(false),
  regexp_full_match: matching(true),
  regexp_extract: taking(["text", "text", "integer?", "text?"], (b, [text, pattern, group, options]) => {
    const index = group ? constantCount(b, group, "The number of a group") : 0;
    const search = searchOf(b, text.value, pattern, { options, hasGroups: index > 0 });
    return textOf(groupText(search, search.from(int(0)), index));
  }),
  regexp_replace: taking(["text", "text", "text", "text?"], (b, [text, pattern, template, options]) => {
    const hasGroups = /\\[1-9]/.test(constantText(b, template, "A replacement"));
    const search = searchOf(b, text.value, pattern, { options, hasGroups });
    return textOf(replaced(b, search, template, !!options && constantText(b, options, "The options").includes("g")));
  }),
};
