// Steps that depend on the positions of rows.
import { and, call, int, readColumn, readParameter, string, TRUE } from "../../../ir/expr/build.js";
import { newColumn, type Column, type Expr } from "../../../ir/expr/node.js";
import type { Count, Numbering, Plan, SortKey } from "../../../ir/plan/nodes.js";
import type { Build } from "../build.js";
import { rowCountOf } from "./arguments.js";
import { aggregated, callPosition, measureOf } from "./measures.js";
import { withOneRow } from "./scalars.js";
import { filtered, guarded } from "./steps.js";

export const ascending = (column: Column): SortKey => ({ column, descending: false, nullsFirst: false });
export const descending = (column: Column): SortKey => ({ column, descending: true, nullsFirst: false });

export function sorted(input: Plan, all: readonly SortKey[]): Plan {
  const keys = all.filter((key) => all.find(({ column }) => column === key.column) === key);
  return keys.length > 0 ? { kind: "sort", input, keys } : input;
}

export function limited(input: Plan, count: Count): Plan {
  return { kind: "limit", input, count };
}

export function numbered(input: Plan, { dense }: { dense: boolean }): Numbering {
  return { kind: "number", input, column: newColumn("position", { kind: "int", nullable: false }), dense };
}

export function reversed(input: Plan): Plan {
  const rows = numbered(input, { dense: false });
  return sorted(rows, [descending(rows.column)]);
}

/** A top-k, so that only `count` rows are held. */
export function lastRows(input: Plan, count: Count): Plan {
  const rows = numbered(input, { dense: false });
  return sorted(limited(sorted(rows, [descending(rows.column)]), count), [ascending(rows.column)]);
}

function exprOfCount(count: Count): Expr {
  return typeof count === "number" ? int(count) : readParameter(count);
}

/** Fails the query, once a row gets here, if `isWrong` holds of a parameter. */
export function refusing(build: Build, input: Plan, isWrong: Expr, problem: string, value: Expr): Plan {
  const message = [string(`${problem}, so it cannot be `), value].map((part) => ({ when: TRUE, value: part }));
  return guarded(input, [{ when: isWrong, name: "RangeError", message, position: callPosition(build) }]);
}

function refusingNegative(build: Build, input: Plan, count: Count): Plan {
  if (typeof count === "number") return input;
  const value = readParameter(count);
  return refusing(build, input, call("lt", value, int(0)), `The parameter ${count.name} is a number of rows`, value);
}

export function firstOfGroups(
  build: Build,
  input: Plan,
  keys: Iterable<Column>,
  orderBy: readonly SortKey[],
  count: unknown,
): Plan {
  const limit = rowCountOf(build, count);
  const partitionBy = [...new Set(keys)];
  return { kind: "window", input: refusingNegative(build, input, limit), partitionBy, orderBy, functions: [], limit };
}

const isFromEnd = (bound: unknown): bound is number => Number.isSafeInteger(bound) && (bound as number) < 0;

export function sliced(build: Build, input: Plan, ...bounds: [start: unknown, end: unknown]): Plan {
  const [start = 0, end] = bounds.map((bound) =>
    bound === undefined || isFromEnd(bound) ? bound : rowCountOf(build, bound),
  );
  if (isFromEnd(start) && end === undefined) return lastRows(input, -start);
  const head = end === undefined || isFromEnd(end) ? input : limited(input, end);
  if (start === 0 && !isFromEnd(end)) return head;

  const rows = numbered(head, { dense: true });
  const total = measureOf(build, "count", undefined, false);
  const counted = bounds.some(isFromEnd) ? withOneRow(rows, aggregated(input, [], [total])) : rows;
  const positionOf = (bound: Count): Expr =>
    isFromEnd(bound) ? call("add", readColumn(total.column), int(bound)) : exprOfCount(bound);
  const position = readColumn(rows.column);
  const isInside = and(
    call("le", positionOf(start), position),
    isFromEnd(end) ? call("lt", position, positionOf(end)) : TRUE,
  );
  return filtered(refusingNegative(build, counted, start), isInside);
}
