import { le, minus, plus } from "../../../ir/expr/arithmetic.js";
import { and, call, int, string, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { bytesBetween } from "../../../ir/expr/places.js";
import type { Binder } from "./binder.js";
import { argumentAs } from "./coerce.js";
import { constantText } from "./literals.js";
import { lowerCase } from "./text.js";
import { booleanOf, strict, type SqlValue } from "./value.js";

/** The texts between a pattern's percent signs, unless it has a wildcard for one character. */
function segmentsOf(b: Binder, pattern: string, escape: string): string[] | undefined {
  const segments = [""];
  let [isEscaped, isPlain] = [false, true];
  for (const character of pattern) {
    if (!isEscaped && character === escape) isEscaped = true;
    else if (!isEscaped && character === "%") segments.push("");
    else {
      isPlain &&= isEscaped || character !== "_";
      segments.push(segments.pop()! + character);
      isEscaped = false;
    }
  }
  if (isEscaped) b.refuse("A LIKE pattern cannot end with its escape character.", "Double it to match it.");
  return isPlain ? segments : undefined;
}

function matchesSegments(text: Expr, segments: readonly string[]): Expr {
  const [first, last] = [string(segments[0]!), string(segments.at(-1)!)];
  if (segments.length === 1) return call("eq", text, first);
  const [start, tail] = [call("byteLength", first), call("byteLength", last)];
  const end = minus(call("byteLength", text), tail);
  const tests = [
    start === int(0) ? TRUE : call("startsWith", text, first),
    tail === int(0) ? TRUE : call("endsWith", text, last),
    start === int(0) || tail === int(0) ? TRUE : le(start, end),
  ];
  let rest = bytesBetween(text, start, tail === int(0) ? undefined : end);
  const inner = segments
    .slice(1, -1)
    .filter((each) => each !== "")
    .map(string);
  for (const [at, part] of inner.entries()) {
    const index = call("byteIndex", rest, part);
    tests.push(at === inner.length - 1 ? call("includes", rest, part) : le(0, index));
    rest = bytesBetween(rest, plus(index, call("byteLength", part)));
  }
  return and(...tests);
}

export function like(b: Binder, given: readonly SqlValue[], ignoresCase: boolean): SqlValue {
  const args = given.slice(0, 2).map((each) => argumentAs(b, each, "text", "An operand of LIKE"));
  const escape = given[2] ? constantText(b, given[2], "The escape character") : "";
  if (Buffer.byteLength(escape) > 1 || (ignoresCase && /[a-z]/i.test(escape)))
    b.refuse(`'${escape}' cannot be an escape character here.`, "Use one ASCII sign, such as '\\' or '!'.");
  const [text, pattern] = args.map(({ value }) => (ignoresCase ? lowerCase(value) : value)) as [Expr, Expr];
  const segments = pattern.kind === "constant" ? segmentsOf(b, pattern.value as string, escape) : undefined;
  return strict(b, args, () =>
    booleanOf(
      segments ? matchesSegments(text, segments) : call("like", text, pattern, int(escape.codePointAt(0) ?? -1)),
    ),
  );
}
