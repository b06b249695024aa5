// Calls of TypeScript functions, which compile as any lambda does.
import { and, FALSE, or, TRUE } from "../../../ir/expr/build.js";
import { MAX_DECIMAL_DIGITS } from "../../../runtime/contract/column-type.js";
import { DATE, TIME } from "../../dsl/time/clock.js";
import { BuildError } from "../../frontend/build.js";
import { choose, only, unknownExpr, valueOfSlot } from "../../frontend/lambda/value.js";
import { isBigint } from "../../frontend/plan/columns.js";
import type { Hint } from "../../frontend/plan/hints.js";
import { evaluating, type Lambda } from "../../frontend/plan/steps.js";
import { storeValue } from "../../frontend/plan/store.js";
import type { Binder } from "./binder.js";
import { castTo } from "./cast.js";
import { argumentAs } from "./coerce.js";
import { requireCount } from "./functions/function.js";
import type { SqlNode } from "./scope.js";
import { slotOf } from "./store.js";
import {
  BIGINT,
  decimalType,
  DOUBLE,
  intervalType,
  isOfFamily,
  scaleOf,
  sqlNameOf,
  timestampType,
  timeUnitOf,
  WHOLE,
  zoneOf,
  type Family,
} from "./types.js";
import { NULL, onlyWhere, sqlValueOf, sqlValueOfSlot, type SqlValue } from "./value.js";

/** The argument as the type that its parameter declares. */
function asDeclared(b: Binder, given: SqlValue, { kind, brand }: Hint, label: string): SqlValue {
  if (kind === "string") return argumentAs(b, given, "text", label);
  if (kind === "boolean") return argumentAs(b, given, "boolean", label);
  if (kind === "day") return castTo(b, argumentAs(b, given, "moment", label), DATE);
  if (kind === "number") {
    if (isOfFamily(given, "date")) return given;
    const a = argumentAs(b, given, "number", label);
    if (!isOfFamily(a, "integer")) return castTo(b, a, DOUBLE);
    return isBigint(a.type.kind) ? castTo(b, a, WHOLE) : a;
  }
  const families: Readonly<Record<string, Family>> = { list: "list", struct: "struct", binary: "binary" };
  if (kind && families[kind] && given.literal !== "null" && !isOfFamily(given, families[kind]))
    b.refuse(`${label} cannot be ${sqlNameOf(given.type)}.`, `The function declares a ${kind}.`);
  if (kind !== "bigint") return given;
  if (!brand) return given.type.kind === "u64" ? given : castTo(b, argumentAs(b, given, "integer", label), BIGINT);
  if (brand.name === "decimal") {
    const a = argumentAs(b, given, "number", label);
    return castTo(b, a, decimalType(brand.precision ?? MAX_DECIMAL_DIGITS, brand.scale ?? scaleOf(a.type)));
  }
  const unit = brand.unit ?? timeUnitOf(given.type);
  if (brand.name === "timestamp")
    return castTo(
      b,
      given,
      timestampType(unit, brand.zone === undefined ? zoneOf(given.type) : (brand.zone ?? undefined)),
    );
  return castTo(b, given, brand.name === "time" ? TIME : intervalType(unit));
}

/** A null for a parameter whose type has neither `null` nor `undefined` gives NULL without a call. */
export function callUserFunction(b: Binder, lambda: Lambda, nodes: readonly SqlNode[]): SqlValue {
  const { build, hints, node } = lambda;
  const parameters = hints.ofParameters(node);
  const hasRest = node.parameters.some(({ dotDotDotToken }) => dotDotDotToken);
  const needed = node.parameters.filter(
    (each) => !each.dotDotDotToken && !each.questionToken && !each.initializer,
  ).length;
  requireCount(b, "This function", nodes.length, needed, hasRest ? Infinity : parameters.length);
  const earlier = b.checks.length;
  const args = nodes.map((each, at) => {
    const parameter = parameters[Math.min(at, parameters.length - 1)]!;
    return {
      ...parameter,
      slot: b.at(each, () => slotOf(b, asDeclared(b, b.bind(each), parameter.hint, `Argument ${at + 1}`))),
    };
  });
  const isCalled = and(...args.map(({ missing, slot }) => (missing ? TRUE : slot.valid)));
  const path = and(b.path, isCalled);
  const reported = build.diagnostics.length;
  const stored = evaluating(lambda, (m, apply) => {
    // A call that no row reaches still has a type.
    m.path = path === FALSE ? unknownExpr("bool") : path;
    m.failed = or(...b.checks.slice(earlier).map(({ when }) => when));
    const values = args.map(({ slot, missing }) =>
      choose(missing ? slot.valid : TRUE, valueOfSlot({ ...slot, valid: TRUE }), only({ kind: missing ?? "null" })),
    );
    const result = storeValue(m, "result", "the function's result", apply(values), hints.ofValue(node));
    if (path !== FALSE) b.checks.push(...m.checks);
    return result;
  });
  if (build.diagnostics.length > reported) throw new BuildError(build.diagnostics.pop()!);
  if (!stored)
    return b.refuse("This function gives no value that SQL can use.", "Declare its result's type.", "invalidResult");
  if (path === FALSE) return castTo(b, NULL, stored.column.type);
  const { column, definition } = stored;
  return onlyWhere(definition ? sqlValueOfSlot({ ...definition, type: column.type }) : sqlValueOf(column), isCalled);
}
