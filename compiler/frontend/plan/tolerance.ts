// The greatest distance between keys that an as-of join pairs, in the units that the key is stored in.
import { call, constant, float, int, readParameter, select } from "../../../ir/expr/build.js";
import type { Column, Expr, Parameter } from "../../../ir/expr/node.js";
import { decimalOf } from "../../../ir/expr/types.js";
import { formatType, type ColumnType } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { isHoldable } from "../lambda/bigints.js";
import { integerConstant } from "../lambda/value.js";
import { isBigint, isNumber } from "./columns.js";
import { SPAN_UNITS, storedDistance, tickOf } from "./distances.js";
import type { Options } from "./options.js";
import { parameterOf } from "./parameters.js";

/** No two keys are further apart. */
const FARTHEST = 1n << 64n;

/** A column as a number whose differences do not wrap. */
export function quantityOf(value: Expr, { type: { kind } }: Column): Expr {
  return isBigint(kind) ? call(kind === "u64" ? "widenUnsigned" : "widen", value) : value;
}

function ofParameter(build: Build, parameter: Parameter, key: ColumnType): Expr {
  const { type } = parameter;
  const [tick, decimal] = [tickOf(key), decimalOf(key)];
  const value = quantityOf(readParameter(parameter), parameter);
  if (!type.nullable && (isNumber(type.kind) || isBigint(type.kind))) {
    if (decimal ? decimalOf(type)?.scale === decimal.scale : !tick && !type.logical) return value;
    if (tick && type.logical?.name === "duration") {
      const ticks = call("div", call("mul", value, constant("wide", tickOf(type)!)), constant("wide", tick));
      return select(call("lt", readParameter(parameter), int(0)), constant("wide", -1n), ticks);
    }
  }
  const wanted = tick
    ? 't.duration("ms")'
    : decimal
      ? formatType({ ...key, nullable: false })
      : "t.f64, t.int or t.i64";
  throw build.error(
    "invalidArgument",
    `The parameter ${parameter.name} cannot be a tolerance.`,
    `Declare it as ${wanted}.`,
  );
}

/** A bare bigint could be in any unit, so a time takes `{ seconds: 5 }`, and a decimal a number. */
function ofTypedKey(given: unknown, key: ColumnType): Expr | undefined {
  const entries = decimalOf(key) || given === 0 ? [["seconds", given]] : Object.entries(Object(given) as object);
  const [unit, amount] = (entries.length === 1 ? entries[0]! : []) as [string?, unknown?];
  if (!unit || !SPAN_UNITS.includes(unit) || typeof amount !== "number" || !(amount >= 0)) return undefined;
  const distance = amount === Infinity ? FARTHEST : storedDistance(amount, unit, key, "down");
  return distance === undefined ? undefined : integerConstant(distance < FARTHEST ? distance : FARTHEST);
}

export function toleranceOf(
  build: Build,
  options: Pick<Options<"tolerance">, "get" | "invalid">,
  key: ColumnType,
): Expr | undefined {
  const given = options.get("tolerance");
  if (given === undefined) return undefined;
  const parameter = parameterOf(build, given);
  if (parameter) return ofParameter(build, parameter, key);
  if (key.logical) {
    const distance = ofTypedKey(given, key);
    if (distance) return distance;
    const wanted = tickOf(key) ? "a length of time such as { minutes: 5 }" : "a number from 0 up";
    throw options.invalid("tolerance", `Give ${wanted}, or a parameter.`);
  }
  if (typeof given === "number" && given >= 0) return float(given);
  if (typeof given === "bigint" && given >= 0n && isHoldable(given)) return integerConstant(given);
  throw options.invalid("tolerance", "Give a number or a bigint from 0 up, or a parameter.");
}
