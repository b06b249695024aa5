import { ExprPrinter, printName } from "../expr/print.js";
import type { Output, Plan, Query } from "./nodes.js";
import { operatorOf } from "./operators/index.js";
import { exprsOfPlan, inputsOf } from "./traverse.js";

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** A node's first input comes before it, and each further one in a block of its own. */
function printNode(printer: ExprPrinter, plan: Plan): string[] {
  const inputs = inputsOf(plan).flatMap((input, index) => {
    const lines = printNode(printer, input);
    return index === 0 ? lines : ["with", ...lines.map((line) => `| ${line}`)];
  });
  let heading = "";
  const details = printer.section(exprsOfPlan(plan), (print) => {
    const [first, ...rest] = operatorOf(plan).describe(plan, printer, print);
    heading = first;
    return rest;
  });
  return [...inputs, heading, ...indent(details)];
}

/** The steps of a query, in the order that rows go through them. */
export function printPlan({ shared = [], plan, outputs }: Query): string {
  const printer = new ExprPrinter();
  const steps = [
    ...shared.flatMap((tree, index) => [`shared ${index}`, ...indent(printNode(printer, tree))]),
    ...printNode(printer, plan),
  ];
  return [...steps, printResult(printer, outputs)].join("\n");
}

export function printResult(printer: ExprPrinter, outputs: readonly Output[]): string {
  const result = outputs.map(({ name, column }) => {
    const source = printer.column(column);
    return source === printName(name) ? source : `${printName(name)} = ${source}`;
  });
  return `result [${result.join(", ")}]`;
}
