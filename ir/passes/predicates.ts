// What the rules that move or derive predicates have in common.
import { and, readColumn, TRUE } from "../expr/build.js";
import { isCostly } from "../expr/cost.js";
import type { Column, Expr } from "../expr/node.js";
import { columnsOf, conjunctsOf, postOrder } from "../expr/traverse.js";
import { holdsFloats, isSameType } from "../expr/types.js";
import { inliner } from "../pipeline/flow.js";
import type { Definition, Join, Plan } from "../plan/nodes.js";
import { schemaOf } from "../plan/traverse.js";

export type Side = "left" | "right";

export function partition<T>(items: readonly T[], test: (item: T) => boolean): [T[], T[]] {
  const [passed, failed]: [T[], T[]] = [[], []];
  for (const item of items) (test(item) ? passed : failed).push(item);
  return [passed, failed];
}

/** The distinct conditions that must all hold. */
export function split(...predicates: readonly Expr[]): Expr[] {
  return [...new Set(predicates.flatMap(conjunctsOf))].filter((each) => each !== TRUE);
}

export function filtered(input: Plan, predicates: readonly Expr[]): Plan {
  const predicate = and(...predicates);
  return predicate === TRUE ? input : { kind: "filter", input, predicate };
}

export function readsOnly(expr: Expr, columns: readonly Column[]): boolean {
  return [...columnsOf([expr])].every((column) => columns.includes(column));
}

export function isCheap(...exprs: readonly Expr[]): boolean {
  return !postOrder(exprs).some(isCostly);
}

export function copyOf(column: Column, source: Column): Definition {
  return { column, value: readColumn(source), valid: readColumn(source, "valid") };
}

/** The column that a definition only copies, if it does. */
export function sourceOf({ column, value, valid }: Definition): Column | undefined {
  const isCopy = value.kind === "column" && value.part === "value" && valid === readColumn(value.column, "valid");
  return isCopy && isSameType(value.column.type, column.type) ? value.column : undefined;
}

/** Makes an expression read each of `to` where it read that of `from`. */
export function renamer(from: readonly Column[], to: readonly Column[]): (expr: Expr) => Expr {
  return inliner(from.map((column, index) => copyOf(column, to[index]!)));
}

export function extended(input: Plan, define: readonly Definition[]): Plan {
  return define.length === 0 ? input : { kind: "project", input, keep: schemaOf(input), define };
}

/** Whether a predicate is the same for all values that are equal as keys. Only a comparison cannot tell -0 from 0. */
export function respectsKeyEquality(predicate: Expr): boolean {
  return postOrder([predicate]).every(
    (node) =>
      (node.kind === "call" && ["eq", "lt", "le"].includes(node.op) && node.args[0]!.type !== "string") ||
      node.args.every((arg) => arg.kind !== "column" || arg.part === "valid" || !holdsFloats(arg.column.type)),
  );
}

/** The sides of a join on which a row that has no match leaves no trace in the result. */
export function matchingSides({ how }: Join): readonly Side[] {
  if (how === "full") return [];
  return how === "inner" || how === "semi" ? ["left", "right"] : ["right"];
}
