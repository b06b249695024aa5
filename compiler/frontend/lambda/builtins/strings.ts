import { and, assumeRange, call, float, int, select } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { toComparableString, toNumber, withDefault } from "../convert.js";
import type { Machine } from "../machine.js";
import { booleanValue, constantNumber, floatOf, UNDEFINED, type Value } from "../value.js";
import { membersOf, type Builtin } from "./builtin.js";

/** No string is this long. */
const END = 2 ** 31;

/** A position as JavaScript reads it: without its fraction, and 0 for NaN and below. */
function positionOf(m: Machine, value: Value, fallback: number): Expr {
  const given = floatOf(
    toNumber(
      m,
      withDefault(m, value, () => constantNumber(fallback)),
    ),
  );
  const held = select(call("lt", float(0), given), select(call("lt", given, float(END)), given, float(END)), float(0));
  return assumeRange(call("toInt", held), { min: 0n, max: BigInt(END) });
}

/** Whether a position is in the middle of a surrogate pair. Only an empty pattern can start or end there. */
function splitsPair(text: Expr, position: Expr): Expr {
  const next = call("byteOffset", text, call("add", position, int(1)));
  return and(call("eq", call("byteOffset", text, position), next), call("lt", position, call("utf16Length", text)));
}

function search(op: "startsWith" | "endsWith" | "includes"): Builtin {
  const whole = op === "endsWith" ? END : 0;
  return (m, [sought = UNDEFINED, at = UNDEFINED], receiver) => {
    const [text, pattern] = [toComparableString(m, receiver), toComparableString(m, sought)];
    const position = positionOf(m, at, whole);
    if (position === int(whole)) return booleanValue(call(op, text, pattern));
    const offset = call("byteOffset", text, position);
    const part =
      op === "endsWith" ? call("byteSlice", text, int(0), offset) : call("byteSlice", text, offset, int(END));
    const found = call(op, part, pattern);
    if (op === "includes") return booleanValue(found);
    return booleanValue(select(splitsPair(text, position), call("eq", call("byteLength", pattern), int(0)), found));
  };
}

export const STRING_BUILTINS = membersOf(String.prototype, {
  startsWith: search("startsWith"),
  endsWith: search("endsWith"),
  includes: search("includes"),
});
