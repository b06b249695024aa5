import { TRUE } from "../expr/build.js";
import type { Expr } from "../expr/node.js";
import { ExprPrinter, printName } from "../expr/print.js";
import type { Check, Count, Definition, Plan, Query, SortKey } from "./nodes.js";
import { exprsOfPlan, inputsOf } from "./traverse.js";

type Print = (expr: Expr) => string;

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

export function printDefinition(printer: ExprPrinter, print: Print, { column, value, valid }: Definition): string {
  return `${printer.typed(column)} = ${print(value)}${valid === TRUE ? "" : ` if ${print(valid)}`}`;
}

export function printCheck(print: Print, { when, name, message }: Check): string {
  const parts = message.map((part) => print(part.value) + (part.when === TRUE ? "" : ` if ${print(part.when)}`));
  return `throw ${printName(name)}(${parts.join(", ")}) if ${print(when)}`;
}

export function printCount(count: Count): string {
  return typeof count === "number" ? String(count) : `$${printName(count.name)}`;
}

function printSortKey(printer: ExprPrinter, { column, descending, nullsFirst }: SortKey): string {
  return `${printer.column(column)}${descending ? " descending" : ""}${nullsFirst ? " nulls first" : ""}`;
}

/** A node's heading, then its details. */
function describe(printer: ExprPrinter, print: Print, plan: Plan): [string, ...string[]] {
  switch (plan.kind) {
    case "scan":
      return [`scan ${printName(plan.table.name)} [${plan.columns.map((each) => printer.typed(each)).join(", ")}]`];
    case "filter":
      return ["filter", print(plan.predicate)];
    case "guard":
      return ["guard", ...plan.checks.map((check) => printCheck(print, check))];
    case "project":
      return [
        `project [${plan.keep.map((each) => printer.column(each)).join(", ")}]`,
        ...plan.define.map((each) => printDefinition(printer, print, each)),
      ];
    case "aggregate":
      return [
        `aggregate [${plan.keys.map((each) => printer.column(each)).join(", ")}]`,
        ...plan.measures.map(
          ({ column, name, argument }) =>
            `${printer.typed(column)} = ${name}(${argument ? printer.column(argument) : ""})`,
        ),
      ];
    case "sort": {
      const limit = plan.limit === undefined ? "" : ` limit ${printCount(plan.limit)}`;
      return [`sort [${plan.keys.map((key) => printSortKey(printer, key)).join(", ")}]${limit}`];
    }
    case "limit":
      return [`limit ${printCount(plan.count)}`];
  }
}

function printNode(printer: ExprPrinter, plan: Plan): string[] {
  const inputs = inputsOf(plan).flatMap((input) => printNode(printer, input));
  let heading = "";
  const details = printer.section(exprsOfPlan(plan), (print) => {
    const [first, ...rest] = describe(printer, print, plan);
    heading = first;
    return rest;
  });
  return [...inputs, heading, ...indent(details)];
}

/** The steps of a query, in the order that rows go through them. */
export function printPlan({ plan, outputs }: Query): string {
  const printer = new ExprPrinter();
  const steps = printNode(printer, plan);
  const result = outputs.map(({ name, column }) => {
    const source = printer.column(column);
    return source === printName(name) ? source : `${printName(name)} = ${source}`;
  });
  return [...steps, `result [${result.join(", ")}]`].join("\n");
}
