import { and, call, FALSE, float, int, not, select, string, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import type { MessagePart } from "../../../ir/plan/nodes.js";
import { compareNumeric } from "./compare.js";
import { fail } from "./host.js";
import { nextSerial, type Machine } from "./machine.js";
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
  unknownExpr,
  type Atom,
  type NumberAtom,
  type StringAtom,
  type TextAtom,
  type Value,
} from "./value.js";

export function refuseText(m: Machine, { site }: TextAtom): Value {
  return m.refuse(
    "builtString",
    "A string that is built from row values can only be the message of an error.",
    'Choose among whole strings, as in r.n > 1 ? "items" : "item", or return the parts as separate columns.',
    site,
  );
}

function refuseConversion(m: Machine, atom: Atom, target: string): Value {
  if (atom.kind === "text") return refuseText(m, atom);
  const suggestions: Record<string, string> = {
    "a Date": 'Dates are numbers of days in a lambda: write day("2025-01-01").',
    "a string": "Declare the column with a numeric type, or compare it with a string.",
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
    case "text":
      refuseText(m, atom);
      return unknownExpr("bool");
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
    return known ? constantNumber(Number(known.value)) : refuseConversion(m, atom, "a number");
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

/** JavaScript's ToString: a string, or text if that would take formatting at run time. */
export function toText(m: Machine, value: Value): Value {
  return m.split(value, (atom) => {
    if (atom.kind === "string" || atom.kind === "text") return only(atom);
    const known = primitiveOf(atom);
    if (known) return stringValue(String(known.value));
    if (atom.kind === "boolean")
      return only({ kind: "string", expr: select(atom.expr, string("true"), string("false")) });
    if (atom.kind === "number" || atom.kind === "bigint") return textValue(m, [{ when: TRUE, value: atom.expr }]);
    return refuseConversion(m, atom, "a string");
  });
}

function textValue(m: Machine, parts: readonly MessagePart[]): Value {
  m.spend(parts.length);
  return only({ kind: "text", parts, site: m.site, serial: nextSerial() });
}

export function messagePartsOf(m: Machine, value: Value): MessagePart[] {
  return toText(m, value).flatMap(({ when, atom }) => {
    if (atom.kind === "text") return atom.parts.map((part) => ({ ...part, when: and(when, part.when) }));
    return atom.kind === "string" && atom.expr !== string("") ? [{ when, value: atom.expr }] : [];
  });
}

const LONGEST_CONSTANT = 1 << 20;

export function concatenate(m: Machine, pieces: readonly Value[]): Value {
  const texts = pieces.map((piece) => toText(m, piece)).filter((text) => knownPrimitive(text)?.value !== "");
  if (texts.some(isPoisoned)) return POISON;
  if (texts.length === 1) return texts[0]!;
  const known = texts.map((text) => knownPrimitive(text)?.value as string | undefined);
  if (known.every((text) => text !== undefined && text.length < LONGEST_CONSTANT)) return stringValue(known.join(""));
  return textValue(
    m,
    texts.flatMap((text) => messagePartsOf(m, text)),
  );
}

/** The expression of a string that is to be compared or searched. */
export function comparableString(m: Machine, atom: StringAtom | TextAtom): Expr {
  if (atom.kind === "text") {
    refuseText(m, atom);
  } else if (atom.illFormed) {
    const message = "This string has half of a surrogate pair, which no stored string can have.";
    m.refuse("loneSurrogate", message, 'Write the whole character, as in "\\u{1F600}".');
  } else {
    return atom.expr;
  }
  return unknownExpr("string");
}

/** Converts a value to a string that is to be compared or searched. */
export function toComparableString(m: Machine, value: Value): Expr {
  const exprs = toText(m, value).map(({ atom }) =>
    atom.kind === "string" || atom.kind === "text" ? comparableString(m, atom) : unknownExpr("string"),
  );
  return exprs[0] ?? unknownExpr("string");
}

/** Takes `fallback()` where a value is undefined. */
export function withDefault(m: Machine, value: Value, fallback: () => Value): Value {
  const missing = holdsWhere(value, ({ kind }) => kind === "undefined");
  return m.branch(missing, fallback, () => m.narrow(value));
}
