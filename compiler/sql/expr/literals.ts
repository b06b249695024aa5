import { bool, call, float, int, string, TRUE } from "../../../ir/expr/build.js";
import type { Expr, Literal } from "../../../ir/expr/node.js";
import { fitsIn, spanOf } from "../../../ir/expr/range.js";
import { BINARY, DECIMAL_RANGE } from "../../../ir/expr/types.js";
import { INTEGER_RANGES, MAX_DECIMAL_DIGITS, type ColumnType } from "../../../runtime/contract/column-type.js";
import { integerConstant } from "../../frontend/lambda/value.js";
import type { Binder } from "./binder.js";
import { argumentAs } from "./coerce.js";
import { listOf } from "./nested.js";
import type { Identifier } from "./scope.js";
import { variantOf } from "./syntax.js";
import { BIGINT, decimalType, DOUBLE, INTEGER, TEXT, timestampType, WHOLE } from "./types.js";
import { booleanOf, NULL, typed, type SqlValue } from "./value.js";

export const textOf = (value: Expr): SqlValue => typed(TEXT, value);
export const wholeNumber = (value: Expr): SqlValue => typed(WHOLE, value);
export const doubleOf = (value: Expr): SqlValue => typed(DOUBLE, value);

const quoted = (text: string): SqlValue => ({ ...textOf(string(text.toWellFormed())), literal: "text" });

function integerLiteral(value: bigint, types: readonly ColumnType[]): SqlValue {
  const type = types.find(({ kind }) => fitsIn(spanOf(value), INTEGER_RANGES[kind]!));
  if (!type && !fitsIn(spanOf(value), DECIMAL_RANGE)) return doubleOf(float(Number(value)));
  return typed(type ?? decimalType(MAX_DECIMAL_DIGITS, 0), integerConstant(value));
}

function numeral(b: Binder, written: string): SqlValue {
  const text = written.replaceAll("_", "");
  if (/^\d+$/.test(text)) return integerLiteral(BigInt(text), [INTEGER, WHOLE, BIGINT]);
  const [, whole, fraction] = /^(\d*)\.(\d*)$/.exec(text) ?? [];
  const digits = `${whole}${fraction}`;
  if (fraction !== undefined && digits.length <= MAX_DECIMAL_DIGITS)
    return typed(decimalType(digits.length, fraction.length), integerConstant(BigInt(digits)));
  if (!Number.isFinite(Number(text)))
    b.refuse(`${written} is too large for a DOUBLE.`, "Write 'inf'::DOUBLE for infinity.");
  return doubleOf(float(Number(text)));
}

export function literalValue(b: Binder, node: unknown): SqlValue {
  const [tag, content] = variantOf<never>(node);
  if (tag === "Null") return NULL;
  if (tag === "Boolean") return booleanOf(bool(content));
  if (tag === "Number") return numeral(b, content[0]);
  if (tag === "SingleQuotedString" || tag === "EscapedStringLiteral") return quoted(content);
  if (tag === "DollarQuotedString") return quoted((content as Identifier).value);
  return b.refuse(
    "This kind of literal is not supported.",
    "Write a number or 'text', or interpolate a value.",
    "unsupportedSyntax",
  );
}

/** The constant that an interpolated JavaScript value stands for. */
export function valueOfHost(b: Binder, value: unknown): SqlValue {
  if (value === null || value === undefined) return NULL;
  if (typeof value === "boolean") return booleanOf(bool(value));
  if (typeof value === "string") return quoted(value);
  if (typeof value === "bigint") return integerLiteral(value, [BIGINT]);
  if (typeof value === "number")
    return Number.isSafeInteger(value) ? integerLiteral(BigInt(value), [INTEGER, WHOLE]) : doubleOf(float(value));
  if (value instanceof Date && !Number.isNaN(value.getTime()))
    return typed(timestampType("ms", "UTC"), int(value.getTime()));
  if (value instanceof Uint8Array) return typed(BINARY, call("fromHex", string(Buffer.from(value).toString("hex"))));
  if (Array.isArray(value) || value instanceof Set)
    return listOf(
      b,
      Array.from(value, (item) => valueOfHost(b, item)),
    );
  return b.refuse(
    "This value has no SQL type.",
    "Interpolate a parameter, number, bigint, string, boolean, valid Date, or an array of those.",
    "unsupportedValue",
  );
}

function known(b: Binder, { value, valid }: SqlValue, label: string): Literal {
  if (value.kind === "constant" && valid === TRUE) return value.value;
  return b.refuse(
    `${label} must be a constant, and not NULL.`,
    "Write a literal, or interpolate a value that is no parameter.",
  );
}

export const constantText = (b: Binder, given: SqlValue, label: string): string =>
  known(b, argumentAs(b, given, "text", label), label) as string;

export const constantDouble = (b: Binder, given: SqlValue, label: string): number =>
  known(b, argumentAs(b, given, "double", label), label) as number;

export function constantCount(b: Binder, given: SqlValue, label: string, min: number = 0): number {
  const count = Number(known(b, argumentAs(b, given, "integer", label), label));
  if (count >= min && Number.isSafeInteger(count)) return count;
  return b.refuse(`${label} cannot be ${count}.`, `Give a whole number from ${min} up.`);
}
