import type { ColumnKind } from "../../runtime/contract/column-type.js";
import type { Cell } from "../../runtime/results/cells.js";
import { formatDay } from "../../runtime/values/days.js";

/** Nine significant digits tell any two single-precision numbers apart. */
const SINGLE_DIGITS = 9;

/** Text that reads back as the same value of the kind. */
export function cellText(cell: Exclude<Cell, null>, kind: ColumnKind): string {
  if (typeof cell !== "number") return String(cell);
  if (kind === "date") return formatDay(cell);
  if (Object.is(cell, -0)) return "-0";
  return String(kind === "f32" ? shortestSingle(cell) : cell);
}

/** 0.1 rather than 0.10000000149011612. */
function shortestSingle(value: number): number {
  for (let digits = 1; digits <= SINGLE_DIGITS; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return rounded;
  }
  return value;
}
