import { call, int, readColumn, select } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { define, extended } from "../../frontend/plan/columns.js";
import { repeated } from "../../frontend/plan/explode.js";
import { ONE_ROW_SCAN } from "../../frontend/plan/ranges.js";
import { Clause } from "../clause.js";
import { unified } from "../expr/index.js";
import { slotOf } from "../expr/store.js";
import type { Context, Rows } from "../rows.js";
import type { Values } from "../text/ast.js";
import { allowOnly } from "../text/unsupported.js";

/** The choice at `index`, by halving. */
function picked(index: Expr, choices: readonly Expr[], first: number = 0): Expr {
  const half = choices.length >> 1;
  if (half === 0) return choices[0]!;
  const [low, high] = [picked(index, choices.slice(0, half), first), picked(index, choices.slice(half), first + half)];
  return select(call("lt", index, int(first + half)), low, high);
}

/** One row, repeated, so that any number of rows is one pipeline. */
export function valuesRows(context: Context, values: Values): Rows {
  allowOnly(context.source, values, ["rows"]);
  const clause = new Clause(context, { place: "VALUES", fields: [] }, values);
  const { b } = clause;
  const width = values.rows[0]!.content.length;
  const uneven = values.rows.find(({ content }) => content.length !== width || width === 0);
  if (uneven) {
    const message = "The rows of VALUES must have the same number of columns, and at least one.";
    context.source.refuse(uneven, message, "Write NULL for a missing value.", "mismatchedColumns");
  }
  const columns = Array.from({ length: width }, (_, at) => {
    const nodes = values.rows.map(({ content }) => content[at]!);
    const given = nodes.map((node) => b.bind(node));
    const slots = b.at(nodes, () => unified(b, given).map((value) => slotOf(b, value)));
    return { name: `col${at}`, slots, isNull: given.every(({ literal }) => literal === "null") };
  });
  const rows = repeated(clause.appliedTo(ONE_ROW_SCAN), int(values.rows.length));
  const definitions = columns.map(({ name, slots }) => {
    const of = (part: "value" | "valid"): Expr =>
      picked(
        readColumn(rows.index),
        slots.map((slot) => slot[part]),
      );
    return define(name, slots[0]!.type, of("value"), of("valid"));
  });
  const fields = columns.map(({ name, isNull }, at) => ({ name, isNull, column: definitions[at]!.column }));
  return { plan: extended(rows, definitions), fields };
}
