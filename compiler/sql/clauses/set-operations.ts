// UNION, INTERSECT and EXCEPT. Nulls equal each other here.
import { readColumn } from "../../../ir/expr/build.js";
import { newColumn, type Column } from "../../../ir/expr/node.js";
import type { Plan } from "../../../ir/plan/nodes.js";
import type { ColumnType } from "../../../runtime/contract/column-type.js";
import type { Build } from "../../frontend/build.js";
import { define, extended } from "../../frontend/plan/columns.js";
import { stacked } from "../../frontend/plan/concat.js";
import { productOf } from "../../frontend/plan/join-keys.js";
import { aggregated, callPosition } from "../../frontend/plan/measures.js";
import { Clause } from "../clause.js";
import { castTo, commonTypeOf, NULL, type Binder, type SqlValue } from "../expr/index.js";
import { isOfFamily } from "../expr/types.js";
import { withSameValues } from "../matching.js";
import { valueOfField, withDistinctNames, type Context, type Field, type Rows } from "../rows.js";
import { isSameName, type Body, type SetOperation } from "../text/ast.js";
import { allowOnly, refuseUnsupported } from "../text/unsupported.js";

interface Part {
  readonly plan: Plan;
  readonly columns: readonly Column[];
}

/** For each column of the result, the field of each side that it takes. */
function linedUp(context: Context, [left, right]: readonly Rows[], node: SetOperation): (Field | undefined)[][] {
  if (node.set_quantifier.endsWith("ByName")) {
    const [lefts, rights] = [withDistinctNames(left!.fields), withDistinctNames(right!.fields)];
    const pairs = lefts.map((field) => [field, rights.find(({ name }) => isSameName(name, field.name))]);
    const rest = rights.filter((field) => !pairs.some(([, taken]) => taken === field));
    return [...pairs, ...rest.map((field) => [undefined, field])];
  }
  const [wanted, given] = [left!.fields.length, right!.fields.length];
  if (wanted === given) return left!.fields.map((field, index) => [field, right!.fields[index]]);
  const message = `The sides of ${node.op.toUpperCase()} have ${wanted} and ${given} columns.`;
  return context.source.refuse(node.right, message, "Select as many on each side.", "mismatchedColumns");
}

/** Unlike in an expression, text takes in the other side, so that a row can be labelled 'total'. */
function typeOfSides(b: Binder, values: readonly SqlValue[]): ColumnType {
  return values.find((each) => isOfFamily(each, "text"))?.type ?? commonTypeOf(b, values);
}

/** Numbers the copies of each row, so that the nth on one side matches only the nth on the other. */
function withCopyNumber(build: Build, { plan, columns }: Part): Part {
  const column = newColumn("copy", { kind: "int", nullable: false });
  const functions = [{ name: "rowNumber", column, position: callPosition(build) } as const];
  return {
    plan: { kind: "window", input: plan, partitionBy: [...new Set(columns)], orderBy: [], functions },
    columns: [...columns, column],
  };
}

function united(build: Build, parts: readonly Part[]): Part {
  const { plan, columns } = stacked(
    build,
    parts.map((part) => ({ ...part, columns: new Map(part.columns.map((column, at) => [`col${at}`, column])) })),
  );
  return { plan, columns: [...columns.values()] };
}

function compared(build: Build, how: "semi" | "anti", isAll: boolean, parts: readonly Part[]): Part {
  const [left, right] = parts.map((part) => (isAll ? withCopyNumber(build, part) : part)) as [Part, Part];
  const join = withSameValues(build, { ...productOf(left.plan, right.plan), how }, left.columns, right.columns);
  // What is in both sides is null only where both can be.
  const present = parts[0]!.columns.map((column, at) =>
    how === "semi" && column.type.nullable && !right.columns[at]!.type.nullable
      ? define(column.name, column.type, readColumn(column))
      : undefined,
  );
  return {
    plan: extended(
      join,
      present.filter((each) => !!each),
    ),
    columns: parts[0]!.columns.map((column, at) => present[at]?.column ?? column),
  };
}

export function combined(context: Context, node: SetOperation, lower: (body: Body) => Rows): Rows {
  const { source } = context;
  const { op, set_quantifier: quantifier } = node;
  allowOnly(source, node, ["left", "op", "set_quantifier", "right"]);
  if (!["Union", "Intersect", "Except"].includes(op)) refuseUnsupported(source, node.right, op.toUpperCase());
  if (op !== "Union" && quantifier.endsWith("ByName")) refuseUnsupported(source, node.right, "BY NAME without UNION");

  const sides = [lower(node.left), lower(node.right)];
  const pairs = linedUp(context, sides, node);
  const valueOf = (field: Field | undefined): SqlValue => (field ? valueOfField(field) : NULL);
  const names = pairs.map(([left, right]) => (left ?? right)!.name);
  const parts = sides.map(({ plan, fields }, side): Part => {
    const clause = new Clause(context, { place: op, fields }, node.right);
    const { b } = clause;
    const columns = pairs.map((pair, at) =>
      b.store(names[at]!, castTo(b, valueOf(pair[side]), typeOfSides(b, pair.map(valueOf)))),
    );
    return { plan: clause.appliedTo(plan), columns };
  });

  const isAll = quantifier.startsWith("All");
  const { plan, columns } =
    op === "Union"
      ? united(source.build, parts)
      : compared(source.build, op === "Except" ? "anti" : "semi", isAll, parts);
  const isNull = (at: number): boolean => pairs[at]!.every((field) => !field || field.isNull);
  return {
    plan: isAll ? plan : aggregated(plan, columns, []),
    fields: columns.map((column, at) => ({ name: names[at]!, column, isNull: isNull(at) })),
  };
}
