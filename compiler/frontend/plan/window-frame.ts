import type { SortKey } from "../../../ir/plan/nodes.js";
import type { WindowFrame } from "../../../ir/plan/operators/window.js";
import type { ColumnType } from "../../../runtime/contract/column-type.js";
import type { Machine } from "../lambda/machine.js";
import { elementsOf, isHostArray } from "../lambda/objects.js";
import type { Value } from "../lambda/value.js";
import { SPAN_UNITS, storedDistance, tickOf } from "./distances.js";
import { numberOf, optionsOf, refuse } from "./summary-options.js";

const EXAMPLE = "Write { rows: [-2, 0] }, { range: [-0.5, 0.5] } or { days: [-6, 0] }.";

function pairOf(m: Machine, value: Value): Value[] {
  const atom = value.length === 1 ? value[0]!.atom : undefined;
  const isList = atom?.kind === "array" || (atom?.kind === "host" && isHostArray(atom.value));
  const ends = isList ? elementsOf(m, atom) : undefined;
  return ends?.length === 2 ? ends : refuse(m, "A frame needs a start and an end.", EXAMPLE);
}

/** Refuses an order that offsets in this unit cannot be measured on. */
function checkKey(m: Machine, unit: string, offsets: readonly number[], orderBy: readonly SortKey[]): void {
  const key = orderBy.length === 1 ? orderBy[0]!.column.type : undefined;
  const kind = key?.kind;
  const isTime = !!key && !!tickOf(key);
  if (unit === "days" && kind !== "date" && !isTime)
    refuse(
      m,
      "A frame of days needs one order key, a date or a timestamp.",
      'Write orderBy: "day", or use rows or range.',
    );
  if (unit !== "days" && SPAN_UNITS.includes(unit) && !isTime)
    refuse(m, `A frame of ${unit} needs one order key, a timestamp, time or duration.`, "Order by one, or use rows.");
  if (unit !== "range" || offsets.every((offset) => offset === 0 || !Number.isFinite(offset))) return;
  if (kind === "date") refuse(m, "A range over dates needs a unit.", `Write { days: [${offsets.join(", ")}] }.`);
  if (isTime) refuse(m, "A range over times needs a unit.", `Write { seconds: [${offsets.join(", ")}] }.`);
  if (!kind || kind === "string" || kind === "bool")
    refuse(
      m,
      "A range with an offset needs one order key, a number or a bigint.",
      "Order by one, or by a decimal of up to 18 digits, or use rows.",
    );
}

/** An end of a frame in the stored units of a time or a decimal. */
function storedOffset(m: Machine, offset: number, unit: string, key: ColumnType, round: "up" | "down"): number {
  if (!Number.isFinite(offset) || offset === 0) return offset;
  const stored = storedDistance(offset, unit, key, round);
  if (stored !== undefined && Math.abs(Number(stored)) <= 2 ** 64 && BigInt(Number(stored)) === stored)
    return Number(stored);
  return refuse(m, `The offset ${offset} has too many digits for this order key.`, "Round it, or write Infinity.");
}

/** The whole partition is no frame. */
export function frameOf(m: Machine, value: Value, orderBy: readonly SortKey[]): WindowFrame | undefined {
  const units = [...optionsOf(m, "A frame", value, ["rows", "range", ...SPAN_UNITS])];
  if (units.length !== 1) refuse(m, "A frame needs exactly one of rows, range and a unit of time.", EXAMPLE);
  const [unit, extent] = units[0]!;
  const key = orderBy[0]?.column.type;
  const isConverted = unit !== "rows" && !!key?.logical;
  const isWhole =
    !isConverted && (unit !== "range" || orderBy.some(({ column }) => ["i64", "u64"].includes(column.type.kind)));
  const accepts = (offset: number): boolean =>
    isWhole ? Number.isSafeInteger(offset) || Math.abs(offset) === Infinity : !Number.isNaN(offset);
  const [start, end] = pairOf(m, extent).map((each) =>
    numberOf(m, "The offset of a frame", each, `a ${isWhole ? "whole " : ""}number or ±Infinity`, accepts),
  ) as [number, number];
  if (start > end || start === Infinity || end === -Infinity)
    refuse(
      m,
      `The frame [${start}, ${end}] can hold no row.`,
      "Put the start first. Earlier rows are negative: [-2, 0].",
    );
  checkKey(m, unit, [start, end], orderBy);
  if (start === -Infinity && end === Infinity) return undefined;
  if (!isConverted) return { unit: unit === "rows" ? unit : "range", start, end };
  return {
    unit: "range",
    start: storedOffset(m, start, unit, key, "up"),
    end: storedOffset(m, end, unit, key, "down"),
  };
}
