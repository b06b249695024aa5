import { asInt } from "../../../ir/expr/arithmetic.js";
import { TRUE } from "../../../ir/expr/build.js";
import { storedDigits } from "../../../ir/expr/decimals.js";
import type { Expr } from "../../../ir/expr/node.js";
import type { Slot } from "../../../ir/expr/packed.js";
import { decimalOf } from "../../../ir/expr/types.js";
import { EXACT_NUMBER_RANGE } from "../../../runtime/contract/column-type.js";
import { within } from "../../frontend/numeric/checks.js";
import type { Binder } from "./binder.js";
import { exactLengthOf } from "./intervals.js";
import type { SqlValue } from "./value.js";

/** A value in the form that a column of its type holds. */
export function slotOf(b: Binder, given: SqlValue): Slot {
  const { valid } = given;
  const type = { ...given.type, nullable: valid !== TRUE };
  const stored = (): Expr => {
    const { value } = given;
    if (given.calendar) return exactLengthOf(b, given);
    if (decimalOf(type)) return storedDigits(type, value);
    if (type.kind !== "int") return value.type === "wide" ? asInt(value) : value;
    return within(
      b,
      value,
      EXACT_NUMBER_RANGE,
      value,
      " is past 2^53, where a number is not exact; cast an operand to BIGINT",
    );
  };
  return { type, value: b.within(valid, stored), valid };
}
