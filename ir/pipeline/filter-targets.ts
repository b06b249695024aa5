import { readColumn, TRUE } from "../expr/build.js";
import type { Column } from "../expr/node.js";
import { hasLoop } from "../expr/traverse.js";
import { canThrow } from "../passes/effects.js";
import type { Join, Plan } from "../plan/nodes.js";
import { exprsOfPlan, schemaOf } from "../plan/traverse.js";

/**
 * A filter may drop only some of the useless rows, and those that are left can differ from what they
 * were: a partial sum, or a row that lost its match. They must not reach what could fail or never end.
 */
function mindsLeftovers(plan: Plan): boolean {
  const measures = plan.kind === "aggregate" ? plan.measures : [];
  const mayOverflowOrLoop = measures.some(
    ({ name, column, fold }) =>
      fold || name === "list" || name === "listWithNulls" || (name === "sum" && column.type.kind !== "f64"),
  );
  return mayOverflowOrLoop || canThrow(plan) || hasLoop(exprsOfPlan(plan));
}

function throughJoin(join: Join, column: Column): Column[] {
  const { how, left, right, keys } = join;
  if (how === "full") return [];
  const isLeft = schemaOf(left).includes(column);
  if (!isLeft && how !== "inner") return [];
  // A row of the other side matters only to rows whose key equals its own.
  const [own, other] = isLeft ? (["left", "right"] as const) : (["right", "left"] as const);
  const equals = keys.filter((key) => key[own] === column).flatMap((key) => filterTargetsOf(join[other], key[other]));
  return [...filterTargetsOf(isLeft ? left : right, column), ...equals];
}

/**
 * If the rows of `plan` with some values of `column` are of no use, neither are the rows with those
 * values in the source columns that this gives. It stops where fewer rows could change other rows or hide an error.
 */
export function filterTargetsOf(plan: Plan, column: Column): Column[] {
  if (mindsLeftovers(plan)) return [];
  switch (plan.kind) {
    case "scan":
    case "reuse":
      return [column];
    case "filter":
      return filterTargetsOf(plan.input, column);
    case "repeat":
      return plan.keep.includes(column) ? filterTargetsOf(plan.input, column) : [];
    case "sort":
      return plan.limit === undefined ? filterTargetsOf(plan.input, column) : [];
    case "aggregate":
      return plan.keys.includes(column) ? filterTargetsOf(plan.input, column) : [];
    case "project": {
      const { value, valid } = plan.define.find((each) => each.column === column) ?? {
        value: readColumn(column),
        valid: TRUE,
      };
      const isCopy = value.kind === "column" && (valid === TRUE || valid === readColumn(value.column, "valid"));
      return isCopy ? filterTargetsOf(plan.input, value.column) : [];
    }
    case "concat":
      return plan.parts.flatMap(({ input, columns }) => filterTargetsOf(input, columns[plan.columns.indexOf(column)]!));
    case "join":
      return throughJoin(plan, column);
    default:
      return [];
  }
}
