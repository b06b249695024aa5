import { between, eq, greatest, le, lt, minus, over, plus } from "../../../../ir/expr/arithmetic.js";
import {
  and,
  call,
  inRange,
  int,
  loop,
  loopVariable,
  not,
  or,
  select,
  string,
  TRUE,
} from "../../../../ir/expr/build.js";
import { wellFormed } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { packedRecords } from "../../../../ir/expr/packed.js";
import { bytesBetween } from "../../../../ir/expr/places.js";
import { require } from "../../../frontend/numeric/checks.js";
import type { Binder } from "../binder.js";
import { castTo } from "../cast.js";
import { chosen } from "../choices.js";
import { argumentAs } from "../coerce.js";
import { textOf, wholeNumber } from "../literals.js";
import { indexOfPosition, listOf, sizeOfList } from "../nested.js";
import { joined } from "../print.js";
import { charactersBetween, clamped, lengthOfText, lowerCase, trimmed, upperCase, type Side } from "../text.js";
import { INTEGER, isOfFamily, listType, TEXT } from "../types.js";
import { booleanOf, onlyWhere, typed, type SqlValue } from "../value.js";
import { requireCount, taking, variadic, type FunctionTable, type SqlFunction } from "./function.js";
import { applyFunction } from "./index.js";

/** The space separators of Unicode, which are what DuckDB trims. */
const SPACES = " \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000";

const ofText = (compute: (text: Expr) => Expr): SqlFunction =>
  taking(["text"], (_, [{ value }]) => textOf(compute(value)));

const searching = (op: "startsWith" | "endsWith" | "includes"): SqlFunction =>
  taking(["text", "text"], (_, [text, part]) => booleanOf(call(op, text.value, part.value)));

const trimming = (side: Side): SqlFunction =>
  taking(["text", "text?"], (_, [text, characters]) =>
    textOf(trimmed(text.value, characters?.value ?? string(SPACES), side)),
  );

/** Nothing is built for the rows that do not get here. */
const repeated = (b: Binder, text: Expr, count: Expr): Expr =>
  call("repeat", text, select(and(b.path, lt(0, call("byteLength", text))), greatest(clamped(count), 0), int(0)));

function padding(side: "start" | "end"): SqlFunction {
  return taking(["text", "integer", "text"], (b, [{ value: text }, size, { value: fill }], name) => {
    const [wanted, each] = [clamped(size.value), lengthOfText(fill)];
    const missing = minus(wanted, lengthOfText(text));
    require(b, or(le(missing, 0), lt(0, each)), `${name} cannot pad with an empty string`);
    const pad = charactersBetween(repeated(b, fill, plus(over(missing, each), 1)), int(0), missing);
    const kept = charactersBetween(text, int(0), wanted);
    return textOf(side === "start" ? joined(pad, kept) : joined(kept, pad));
  });
}

function substring(text: Expr, position: Expr, count: Expr | undefined): Expr {
  const start = indexOfPosition(position, lengthOfText(text));
  if (!count) return charactersBetween(text, start);
  const other = plus(start, clamped(count));
  const isBackward = lt(count, 0);
  return charactersBetween(text, select(isBackward, other, start), select(isBackward, start, other));
}

/** The first piece of a text, and what follows its separator. An empty separator splits characters. */
function firstPiece(text: Expr, separator: Expr): { piece: Expr; rest: Expr; isLast: Expr } {
  const [size, length] = [call("byteLength", separator), call("byteLength", text)];
  const found = select(eq(size, 0), call("codePointOffset", text, int(1)), call("byteIndex", text, separator));
  const isLast = or(lt(found, 0), eq(found, length));
  const end = select(isLast, length, found);
  return { piece: bytesBetween(text, int(0), end), rest: bytesBetween(text, plus(end, size)), isLast };
}

function splitPart(text: Expr, separator: Expr, position: Expr): Expr {
  const count = select(
    eq(call("byteLength", separator), 0),
    lengthOfText(text),
    plus(call("countMatches", text, separator), 1),
  );
  const index = indexOfPosition(position, count);
  const [rest, left] = [loopVariable("string"), loopVariable("int")];
  const step = firstPiece(rest, separator);
  const [from] = loop({
    variables: [rest, left],
    enter: lt(0, index),
    again: and(lt(1, left), not(step.isLast)),
    initials: [text, index],
    nexts: [step.rest, minus(left, 1)],
  });
  return select(lt(index, 0), string(""), firstPiece(from!, separator).piece);
}

function split(text: Expr, separator: Expr): SqlValue {
  const [rest, records] = [loopVariable("string"), loopVariable("string")];
  const step = firstPiece(rest, separator);
  const [, pieces] = loop({
    variables: [rest, records],
    enter: TRUE,
    again: not(step.isLast),
    initials: [text, string("")],
    nexts: [step.rest, call("appendRecord", records, TRUE, step.piece)],
  });
  return typed(listType(TEXT), packedRecords(pieces!, TEXT));
}

const textOrEmpty = ({ value, valid }: SqlValue): Expr => select(valid, value, string(""));

export const STRING_FUNCTIONS: FunctionTable = {
  "||": taking(["any", "any"], (b, args) =>
    args.some((arg) => isOfFamily(arg, "list"))
      ? applyFunction(b, "list_concat", args)
      : textOf(joined(...args.map((arg) => castTo(b, arg, TEXT).value))),
  ),
  concat: variadic(1, (b, args) => textOf(joined(...args.map((arg) => textOrEmpty(castTo(b, arg, TEXT)))))),
  concat_ws: variadic(2, (b, args) => {
    const [separator, ...parts] = args.map((arg) => castTo(b, arg, TEXT));
    const pieces = parts.flatMap((part, at) => {
      const follows = and(part.valid, or(...parts.slice(0, at).map(({ valid }) => valid)));
      return [select(follows, separator!.value, string("")), textOrEmpty(part)];
    });
    return typed(TEXT, joined(...pieces), separator!.valid);
  }),
  "length len char_length character_length": taking(["any"], (b, [a], name) =>
    wholeNumber(
      isOfFamily(a, "list") ? sizeOfList(a) : lengthOfText(argumentAs(b, a, "text", `The argument of ${name}`).value),
    ),
  ),
  "strlen octet_length": taking(["any"], (b, [a], name) =>
    wholeNumber(
      call("byteLength", (isOfFamily(a, "binary") ? a : argumentAs(b, a, "text", `The argument of ${name}`)).value),
    ),
  ),
  "upper ucase": ofText((text) => upperCase(text)),
  "lower lcase": ofText((text) => lowerCase(text)),
  reverse: ofText((text) => call("reverseCodePoints", text)),
  trim: trimming("both"),
  ltrim: trimming("start"),
  rtrim: trimming("end"),
  lpad: padding("start"),
  rpad: padding("end"),
  left: taking(["text", "integer"], (_, [{ value: text }, { value: count }]) =>
    textOf(charactersBetween(text, int(0), select(lt(count, 0), plus(lengthOfText(text), clamped(count)), count))),
  ),
  right: taking(["text", "integer"], (_, [{ value: text }, { value: count }]) =>
    textOf(charactersBetween(text, minus(select(lt(count, 0), int(0), lengthOfText(text)), clamped(count)))),
  ),
  "substring substr": taking(["text", "integer", "integer?"], (_, [text, start, count]) =>
    textOf(substring(text.value, start.value, count?.value)),
  ),
  replace: taking(["text", "text", "text"], (_, [{ value: text }, from, to]) =>
    textOf(select(call("eq", from.value, string("")), text, call("replace", text, from.value, to.value, TRUE))),
  ),
  repeat: taking(["text", "integer"], (b, [text, count]) => textOf(repeated(b, text.value, count.value))),
  "starts_with prefix": searching("startsWith"),
  "ends_with suffix": searching("endsWith"),
  contains: (b, args, name) =>
    args[0] && isOfFamily(args[0], "list")
      ? applyFunction(b, "list_contains", args)
      : searching("includes")(b, args, name),
  "strpos instr position": taking(["text", "text"], (_, [{ value: text }, part]) => {
    const offset = call("byteIndex", text, part.value);
    return wholeNumber(select(lt(offset, 0), int(0), plus(lengthOfText(bytesBetween(text, int(0), offset)), 1)));
  }),
  split_part: taking(["text", "text", "integer"], (_, [text, separator, position]) =>
    textOf(splitPart(text.value, separator.value, position.value)),
  ),
  "string_split str_split split string_to_array"(b, args, name) {
    requireCount(b, name, args.length, 2);
    const [text, separator] = args.map((arg) => argumentAs(b, arg, "text", `An argument of ${name}`)) as [
      SqlValue,
      SqlValue,
    ];
    // A null separator splits nothing.
    const pieces = chosen(separator.valid, split(text.value, separator.value), listOf(b, [textOf(text.value)]));
    return onlyWhere(pieces, text.valid);
  },
  "ascii unicode ord": taking(["text"], (_, [{ value }], name) =>
    typed(
      INTEGER,
      select(call("eq", value, string("")), int(name === "ascii" ? 0 : -1), call("codeAt", value, int(0))),
    ),
  ),
  chr: taking(["integer"], (b, [{ value }]) => {
    const isCode = and(
      inRange(value, { min: 0n, max: 0x10ffffn }),
      not(inRange(value, { min: 0xd800n, max: 0xdfffn })),
    );
    require(b, isCode, value, " is no code point");
    return textOf(wellFormed(call("codeText", select(isCode, between(value, 0, 0x10ffff), int(0)))));
  }),
};
