import { valueTypeOf } from "../../../../ir/expr/node.js";
import type { SortKey } from "../../../../ir/plan/nodes.js";
import type { WindowFrame } from "../../../../ir/plan/operators/window.js";
import { ALL_CLOCKS, clockOf } from "../../../dsl/time/clock.js";
import { isFloat } from "../../../frontend/plan/columns.js";
import type { Binder } from "../binder.js";
import { castTo } from "../cast.js";
import { exactLengthOf } from "../intervals.js";
import { constantCount, constantDouble } from "../literals.js";
import type { SqlNode, WindowSummary } from "../scope.js";
import { variantOf } from "../syntax.js";
import { BIGINT, familyOf, intervalType, isOfFamily, NUMBERS, scaleOf } from "../types.js";
import { typed, type SqlValue } from "../value.js";

interface WrittenFrame {
  readonly units: string;
  readonly start_bound: unknown;
  readonly end_bound?: unknown;
}

/** The length of a RANGE offset in the units that its key is stored in. A whole key has no use for a fraction. */
function distanceOf(b: Binder, given: SqlValue, orderBy: readonly SortKey[]): number {
  const key = orderBy.length === 1 ? orderBy[0]!.column.type : undefined;
  const refuse = (): never =>
    b.refuse(
      "A RANGE with an offset needs one order key: a number, or a date or time with an interval.",
      "Order by one, or use ROWS.",
      "invalidAggregate",
    );
  if (!key || valueTypeOf(key) === "string" || key.kind === "bool") return refuse();
  const label = "The offset of a frame";
  if (NUMBERS.includes(familyOf(key)) || (key.kind === "date" && isOfFamily(given, "integer"))) {
    // Moving the exponent, unlike multiplying, loses no digit.
    const [digits, exponent] = constantDouble(b, given, label).toExponential().split("e");
    return Number(`${digits}e${Number(exponent) + scaleOf(key)}`);
  }
  if (!given.literal && !isOfFamily(given, "interval")) refuse();
  const length = exactLengthOf(b, castTo(b, given, intervalType("us")));
  return (constantCount(b, typed(BIGINT, length, given.valid), label) * 1000) / Number(clockOf(key, ALL_CLOCKS).tick);
}

/** Without a frame of its own, an ordered window runs from its first row to the last peer of the current one. */
export function frameOfWindow(b: Binder, { frame, orderBy }: WindowSummary): WindowFrame | undefined {
  const {
    units,
    start_bound: first,
    end_bound: last,
  } = (frame ?? { units: "Range", start_bound: "Preceding" }) as WrittenFrame;
  if (units === "Groups")
    b.refuse("A frame of GROUPS is not supported.", "Use RANGE over a dense_rank().", "unsupportedSyntax");
  const isRange = units === "Range";
  const offsetOf = (bound: unknown, inward: (offset: number) => number): number => {
    const [side, amount] = variantOf<SqlNode | undefined>(bound);
    const sign = side === "Preceding" ? -1 : 1;
    if (side === "CurrentRow") return 0;
    if (!amount) return sign * Infinity;
    const size = isRange
      ? distanceOf(b, b.bind(amount), orderBy)
      : constantCount(b, b.bind(amount), "The offset of a frame");
    if (!(size >= 0))
      b.refuse("The offset of a frame cannot be negative.", "Swap PRECEDING and FOLLOWING.", "invalidAggregate");
    return (isRange && isFloat(orderBy[0]!.column.type.kind) ? sign * size : inward(sign * size)) + 0;
  };
  const [start, end] = [offsetOf(first, Math.ceil), offsetOf(last ?? "CurrentRow", Math.floor)];
  if (start > end || start === Infinity || end === -Infinity)
    b.refuse("This frame can hold no row.", "Put its start first.", "invalidAggregate");
  const isWhole = (start === -Infinity && end === Infinity) || (isRange && orderBy.length === 0);
  return isWhole ? undefined : { unit: isRange ? "range" : "rows", start, end };
}
