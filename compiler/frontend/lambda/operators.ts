import { ts } from "ts-morph";
import { int, not } from "../../../ir/expr/build.js";
import { applyToBigints } from "./bigints.js";
import { callValue } from "./calls.js";
import { equals, looselyEquals, order } from "./compare.js";
import { concatenate, toNumber, toNumeric, truthOf } from "./convert.js";
import { fail, fromHost } from "./host.js";
import type { Machine } from "./machine.js";
import { negateNumber, NUMBER_OPERATORS, type ArithmeticOperator } from "./numbers.js";
import { isArrayAtom } from "./objects.js";
import { hasProperty } from "./properties.js";
import {
  bigintAtom,
  booleanValue,
  isPoisoned,
  numberAtom,
  only,
  POISON,
  typeOfAtom,
  type BigintAtom,
  type NumberAtom,
  type Value,
} from "./value.js";

type Binary = (m: Machine, left: Value, right: Value) => Value;

function arithmetic(m: Machine, operator: ArithmeticOperator, left: Value, right: Value): Value {
  const [first, second] = [toNumeric(m, left), toNumeric(m, right)];
  return m.split(first, (a) =>
    m.split(second, (b) => {
      if (a.kind === "number" && b.kind === "number") return only(NUMBER_OPERATORS[operator](a, b));
      if (a.kind === "bigint" && b.kind === "bigint") return applyToBigints(m, operator, a, b);
      return fail(m, "TypeError", "Cannot mix BigInt and other types, use explicit conversions");
    }),
  );
}

/** JavaScript's ToPrimitive, as far as a lambda has it: an array is joined with commas. */
export function toPrimitive(m: Machine, value: Value): Value {
  if (!value.some(({ atom }) => isArrayAtom(atom))) return value;
  const join = fromHost(m, Array.prototype.join);
  return m.split(value, (atom) => (isArrayAtom(atom) ? callValue(m, join, only(atom), []) : only(atom)));
}

function add(m: Machine, left: Value, right: Value): Value {
  const hasString = (value: Value): boolean => value.some(({ atom }) => typeOfAtom(atom) === "string");
  if (!hasString(left) && !hasString(right)) return arithmetic(m, "+", left, right);
  const isAllStrings = (value: Value): boolean => value.every(({ atom }) => typeOfAtom(atom) === "string");
  if (isAllStrings(left) || isAllStrings(right)) return concatenate(m, [toPrimitive(m, left), toPrimitive(m, right)]);
  return m.split(left, (a) => m.split(right, (b) => add(m, only(a), only(b))));
}

function logicalNot(m: Machine, value: Value): Value {
  return isPoisoned(value) ? POISON : booleanValue(not(truthOf(m, value)));
}

const BINARY_OPERATORS: Readonly<Record<string, Binary>> = {
  "+": add,
  "===": (m, a, b) => booleanValue(equals(m, a, b)),
  "!==": (m, a, b) => booleanValue(not(equals(m, a, b))),
  "==": looselyEquals,
  "!=": (m, a, b) => logicalNot(m, looselyEquals(m, a, b)),
  "<": (m, a, b) => order(m, "lt", a, b),
  "<=": (m, a, b) => order(m, "le", a, b),
  ">": (m, a, b) => order(m, "lt", b, a),
  ">=": (m, a, b) => order(m, "le", b, a),
  ",": (_m, _, b) => b,
  in: (m, key, owner) => hasProperty(m, owner, key, "inherited"),
  instanceof: (m) =>
    m.refuse("unsupportedSyntax", "A lambda cannot use instanceof.", "Test a property that tells the cases apart."),
};

/** Any binary operator that always evaluates both sides. */
export function applyBinary(m: Machine, operator: string, left: Value, right: Value): Value {
  return BINARY_OPERATORS[operator]?.(m, left, right) ?? arithmetic(m, operator as ArithmeticOperator, left, right);
}

/** Applies an operator to a value and a small integer of the value's own type. */
export function applyWithInteger(m: Machine, operator: ArithmeticOperator, value: Value, integer: number): Value {
  return m.split(toNumeric(m, value), (atom) =>
    atom.kind === "bigint"
      ? applyToBigints(m, operator, atom, bigintAtom(int(integer), false))
      : only(NUMBER_OPERATORS[operator](atom as NumberAtom, numberAtom(int(integer)))),
  );
}

export function applyUnary(m: Machine, operator: ts.PrefixUnaryOperator, value: Value): Value {
  if (operator === ts.SyntaxKind.ExclamationToken) return logicalNot(m, value);
  if (operator === ts.SyntaxKind.PlusToken) return only(toNumber(m, value));
  if (operator === ts.SyntaxKind.TildeToken) return applyWithInteger(m, "^", value, -1);
  return m.split(toNumeric(m, value), (atom) => {
    if (atom.kind === "number") return only(negateNumber(atom));
    const { expr, unsigned, unit } = atom as BigintAtom;
    // The literal 9223372036854775808n is unsigned, but its negation is the least signed value.
    return applyToBigints(m, "-", bigintAtom(int(0), false), {
      ...bigintAtom(expr, unsigned && expr.kind !== "constant"),
      unit,
    });
  });
}
