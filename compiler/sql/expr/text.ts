// Strings whose positions count code points.
import { between, eq, greatest, least } from "../../../ir/expr/arithmetic.js";
import { call, int, select, string, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { bytesBetween } from "../../../ir/expr/places.js";
import { LOWER_CASE, UPPER_CASE } from "../../../runtime/contract/library/text.js";

export const lengthOfText = (text: Expr): Expr => call("codePointCount", text);

/** No string is so long, and sums of such positions do not overflow. */
export const clamped = (position: Expr): Expr =>
  between(greatest(least(position, 2 ** 32), -(2 ** 32)), -(2 ** 32), 2 ** 32);

/** The characters from one index to another, which count from 0 and are clamped to the string. */
export function charactersBetween(text: Expr, start: Expr, end?: Expr): Expr {
  const offsetOf = (index: Expr): Expr => (index.range!.max <= 0n ? int(0) : call("codePointOffset", text, index));
  return bytesBetween(text, offsetOf(start), end && offsetOf(end));
}

export type Side = "start" | "end" | "both";

export function trimmed(text: Expr, characters: Expr, side: Side): Expr {
  if (text.kind === "constant" && characters.kind === "constant") {
    const all = [...(text.value as string)];
    const stays = (each: string): boolean => !(characters.value as string).includes(each);
    const [first, last] = [all.findIndex(stays), all.findLastIndex(stays)];
    return string(
      first < 0 ? "" : all.slice(side === "end" ? 0 : first, side === "start" ? undefined : last + 1).join(""),
    );
  }
  const rest = side === "end" ? text : bytesBetween(text, call("stripStart", text, characters));
  return side === "start" ? rest : bytesBetween(rest, int(0), call("stripEnd", rest, characters));
}

/** SQL maps each character to one other, so the usual ones that JavaScript treats otherwise are replaced first. */
function inCase(text: Expr, form: number, exceptions: Readonly<Record<string, string>>): Expr {
  const pairs = Object.entries(exceptions);
  if (text.kind === "constant") {
    const known = pairs.reduce((all, [from, to]) => all.replaceAll(from, to), text.value as string);
    return string(form === LOWER_CASE ? known.toLowerCase() : known.toUpperCase());
  }
  const replaced = pairs.reduce<Expr>((all, [from, to]) => call("replace", all, string(from), string(to), TRUE), text);
  return call("changeCase", select(eq(lengthOfText(text), call("byteLength", text)), text, replaced), int(form));
}

export const lowerCase = (text: Expr): Expr => inCase(text, LOWER_CASE, { Σ: "σ", İ: "i" });
export const upperCase = (text: Expr): Expr => inCase(text, UPPER_CASE, { ß: "ẞ" });
