// Values as text, in DuckDB's forms.
import { lt, minus, widened } from "../../../ir/expr/arithmetic.js";
import { call, FALSE, float, int, select, string, TRUE } from "../../../ir/expr/build.js";
import { concat } from "../../../ir/expr/concat.js";
import type { Expr } from "../../../ir/expr/node.js";
import { bytesBetween } from "../../../ir/expr/places.js";
import { printingPieces } from "../../dsl/time/patterns.js";
import { printMoment } from "../../frontend/time/text.js";
import type { Binder } from "./binder.js";
import { isNotANumber } from "./compare.js";
import { textOf } from "./literals.js";
import { timelineOf } from "./moments.js";
import { trimmed } from "./text.js";
import { isOfFamily, precisionOf, scaleOf, zoneOf } from "./types.js";
import type { SqlValue } from "./value.js";

export const joined = (...parts: (Expr | string)[]): Expr =>
  concat(
    parts.map((part) => (typeof part === "string" ? string(part) : part)),
    TRUE,
  );

const textIf = (test: Expr, text: string): Expr => select(test, string(text), string(""));

/** JavaScript finds the same digits, but it writes an exponent for fewer numbers. */
function printDouble(x: Expr): Expr {
  const size = call("fabs", x);
  const text = call("numberText", size);
  const length = call("byteLength", text);
  const isBelow = (limit: number): Expr => call("lt", size, float(limit));
  const mantissa = (digits: Expr): Expr =>
    joined(
      bytesBetween(digits, int(0), int(1)),
      textIf(lt(1, call("byteLength", digits)), "."),
      bytesBetween(digits, int(1)),
    );
  const start = call("stripStart", text, string("0."));
  const last = minus(length, 1);
  const forms: [Expr, Expr][] = [
    [call("eq", size, float(0)), string("0.0")],
    [isBelow(1e-9), text],
    [isBelow(1e-6), joined(bytesBetween(text, int(0), last), "0", bytesBetween(text, last))],
    [isBelow(1e-4), joined(mantissa(bytesBetween(text, start)), "e-0", call("numberText", minus(start, 1)))],
    [isBelow(1e16), select(call("eq", call("trunc", x), x), joined(text, ".0"), text)],
    [isBelow(1e21), joined(mantissa(trimmed(text, string("0"), "end")), "e+", call("numberText", last))],
    [isBelow(Infinity), text],
  ];
  const unsigned = forms.reduceRight((rest, [test, form]) => select(test, form, rest), string("inf"));
  const isNegative = call("lt", call("copySign", float(1), x), float(0));
  return select(isNotANumber(x), string("nan"), select(isNegative, joined("-", unsigned), unsigned));
}

function printTemporal(b: Binder, a: SqlValue): Expr {
  const line = timelineOf(b, a.type);
  const print = (pattern: string): Expr => printMoment(line, a.value, printingPieces(pattern, line.clock));
  if (isOfFamily(a, "date")) return print("%F");
  const fraction = trimmed(trimmed(print(".%9f"), string("0"), "end"), string("."), "end");
  const offset = zoneOf(a.type) ? print("%:z") : string("");
  const short = select(call("endsWith", offset, string(":00")), bytesBetween(offset, int(0), int(3)), offset);
  return joined(print(isOfFamily(a, "time") ? "%T" : "%F %T"), fraction, short);
}

function printDecimal({ type, value }: SqlValue): Expr {
  const text = call("printScaled", widened(value), int(scaleOf(type)));
  return precisionOf(type) > scaleOf(type) ? text : call("replace", text, string("0."), string("."), FALSE);
}

export function printed(b: Binder, a: SqlValue): SqlValue | undefined {
  if (isOfFamily(a, "boolean")) return textOf(select(a.value, string("true"), string("false")));
  if (isOfFamily(a, "integer")) return textOf(call("numberText", a.value));
  if (isOfFamily(a, "decimal")) return textOf(printDecimal(a));
  if (isOfFamily(a, "date", "timestamp", "time")) return textOf(printTemporal(b, a));
  if (a.type.kind === "f32") b.refuse("FLOAT cannot be cast to VARCHAR.", "Cast it to DOUBLE or DECIMAL first.");
  return a.type.kind === "f64" ? textOf(printDouble(a.value)) : undefined;
}
