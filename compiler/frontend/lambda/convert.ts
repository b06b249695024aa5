import { call, constant, FALSE, float, int, not, select, string, TRUE } from "../../../ir/expr/build.js";
import { concat } from "../../../ir/expr/concat.js";
import { wellFormed } from "../../../ir/expr/halves.js";
import type { Expr } from "../../../ir/expr/node.js";
import { argsOf } from "../../../ir/expr/simplify.js";
import type { MessagePart } from "../../../ir/plan/nodes.js";
import { BIGINT_LIMIT_BITS } from "../../../runtime/contract/library/text.js";
import { compareNumeric } from "./compare.js";
import { fail } from "./host.js";
import type { Machine } from "./machine.js";
import { isArrayAtom, nestedKindOf } from "./objects.js";
import { joined } from "./sequences/join.js";
import {
  constantNumber,
  describeAtom,
  holdsWhere,
  isNullish,
  isPoisoned,
  knownPrimitive,
  numberAtom,
  numberValue,
  only,
  POISON,
  primitiveOf,
  stringValue,
  textValue,
  unknownExpr,
  type Atom,
  type NumberAtom,
  type Value,
} from "./value.js";

function refuseConversion(m: Machine, atom: Atom, target: string): Value {
  const suggestions: Record<string, string> = {
    "a Date": 'Dates are numbers of days in a lambda: write day("2025-01-01").',
  };
  const what = describeAtom(atom);
  const suggestion =
    suggestions[what] ??
    `Use one of its properties or elements instead${atom.kind === "packed" ? ", or order two with compare(a, b)" : ""}.`;
  return m.refuse("unsupportedValue", `A lambda cannot convert ${what} to ${target}.`, suggestion);
}

function truthOfAtom(m: Machine, atom: Atom): Expr {
  switch (atom.kind) {
    case "boolean":
      return atom.expr;
    case "number":
    case "bigint": {
      const expr = (atom.kind === "number" && atom.whole) || atom.expr;
      return expr.type === "float" ? call("lt", float(0), call("fabs", expr)) : not(compareNumeric("eq", expr, int(0)));
    }
    case "string":
      return not(call("eq", atom.expr, string("")));
    case "poison":
      return unknownExpr("bool");
    default:
      return isNullish(atom) ? FALSE : TRUE;
  }
}

export function truthOf(m: Machine, value: Value): Expr {
  return holdsWhere(m.narrow(value), (atom) => truthOfAtom(m, atom));
}

export function nullishnessOf(value: Value): Expr {
  return isPoisoned(value) ? unknownExpr("bool") : holdsWhere(value, isNullish);
}

/** JavaScript's ToNumeric: a number or a bigint. */
export function toNumeric(m: Machine, value: Value): Value {
  return m.split(value, (atom) => {
    if (atom.kind === "number" || atom.kind === "bigint") return only(atom);
    if (atom.kind === "boolean") return numberValue(select(atom.expr, int(1), int(0)));
    const known = primitiveOf(atom);
    if (known) return constantNumber(Number(known.value));
    return atom.kind === "string" ? numberValue(call("parseNumber", atom.expr)) : refuseConversion(m, atom, "a number");
  });
}

/** JavaScript's ToNumber. */
export function toNumber(m: Machine, value: Value): NumberAtom {
  const numbers = m.split(toNumeric(m, value), (atom) =>
    atom.kind === "bigint" ? fail(m, "TypeError", "Cannot convert a BigInt value to a number") : only(atom),
  );
  const atom = numbers.find((each) => each.atom.kind === "number")?.atom as NumberAtom | undefined;
  return atom ? numberAtom(atom.expr, atom.whole) : numberAtom(unknownExpr("float"));
}

/** JavaScript's StringToBigInt. A value far beyond 64 bits is held at a limit. */
export function parseBigint(text: Expr): { value: Expr; isValid: Expr } {
  const value = call("parseBigint", text);
  return { value, isValid: call("le", value, constant("wide", 1n << BigInt(BIGINT_LIMIT_BITS))) };
}

/** JavaScript's ToString. */
export function toText(m: Machine, value: Value): Value {
  return m.split(value, (atom) => {
    if (atom.kind === "string") return only(atom);
    const known = primitiveOf(atom);
    if (known) return stringValue(String(known.value));
    if (atom.kind === "boolean") return textValue(select(atom.expr, string("true"), string("false")));
    if (isArrayAtom(atom) || nestedKindOf(atom) === "binary") return joined(m, atom);
    if (atom.kind === "number") return textValue(call("numberText", atom.whole ?? atom.expr));
    return atom.kind === "bigint" ? textValue(call("numberText", atom.expr)) : refuseConversion(m, atom, "a string");
  });
}

/** The same, as an expression. */
export function toComparableString(m: Machine, value: Value): Expr {
  const atom = toText(m, value)[0]?.atom;
  return atom?.kind === "string" ? atom.expr : unknownExpr("string");
}

/** A message is put together only when it is raised, so a loop that may throw need not build it in each turn. */
export function messagePartsOf(m: Machine, value: Value): MessagePart[] {
  const text = toComparableString(m, value);
  const parts = (argsOf(text, "concat") ?? [text]).filter((part) => part !== string(""));
  return parts.map((part) => ({ when: TRUE, value: argsOf(part, "numberText")?.[0] ?? wellFormed(part) }));
}

/** Joins the strings of values. To add to either end of a string in each turn of a loop takes linear time in all. */
export function concatenate(m: Machine, pieces: readonly Value[]): Value {
  const texts = pieces.map((piece) => toText(m, piece)).filter((text) => knownPrimitive(text)?.value !== "");
  if (texts.some(isPoisoned)) return POISON;
  if (texts.length === 1) return texts[0]!;
  m.spend(texts.length);
  const parts = texts.map((text) => toComparableString(m, text));
  return textValue(concat(parts, m.path));
}

/** Takes `fallback()` where a value is undefined. */
export function withDefault(m: Machine, value: Value, fallback: () => Value): Value {
  const missing = holdsWhere(value, ({ kind }) => kind === "undefined");
  return m.branch(missing, fallback, () => m.narrow(value));
}
