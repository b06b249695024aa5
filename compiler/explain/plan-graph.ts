import type { Origin } from "../../ir/origins.js";
import type { Plan, Query } from "../../ir/plan/nodes.js";
import { operatorOf } from "../../ir/plan/operators/index.js";
import { originOfPlan } from "../../ir/plan/origins.js";
import { printResult } from "../../ir/plan/print.js";
import { exprsOfPlan, inputsOf, schemaOf } from "../../ir/plan/traverse.js";
import type { RowEstimate } from "../../runtime/contract/manifest.js";
import type { Line } from "./listing.js";
import { ReadablePrinter } from "./readable-printer.js";

export interface PlanNode {
  readonly heading: string;
  readonly details: readonly string[];
  /** Its estimate, in words. */
  readonly rows?: string | undefined;
  readonly origin?: Origin | undefined;
  readonly inputs: readonly PlanNode[];
  /** The tree that it reads, if it is a `reuse`. */
  readonly reused?: PlanNode | undefined;
}

export function describeEstimate({ rows: count, basis }: RowEstimate): string {
  const number = count < 1e15 ? count.toLocaleString("en-US") : count.toExponential(1);
  return `~${number} ${count === 1 ? "row" : "rows"}${basis === "guess" ? " (guess)" : ""}`;
}

/** The shared trees of an untangled query, then its main one. */
export function planTrees(query: Query, estimate: (plan: Plan) => RowEstimate | undefined): PlanNode[] {
  const printer = new ReadablePrinter();
  const trees: PlanNode[] = [];

  function describe(plan: Plan): PlanNode {
    const isIdle = plan.kind === "project" && !plan.define.length && plan.keep.length === schemaOf(plan.input).length;
    const inputs = inputsOf(plan).map(describe);
    const rows = estimate(plan);
    if (isIdle) return inputs[0]!;
    let heading = "";
    const details = printer.section(exprsOfPlan(plan), (print) => {
      const [first, ...rest] = operatorOf(plan).describe(plan, printer, print);
      heading = first;
      return rest;
    });
    const reused = plan.kind === "reuse" ? trees[plan.index] : undefined;
    return { heading, details, rows: rows && describeEstimate(rows), origin: originOfPlan(plan), inputs, reused };
  }

  for (const [index, tree] of (query.shared ?? []).entries())
    trees.push({ heading: `shared ${index}`, details: [], inputs: [describe(tree)] });
  const inputs = [describe(query.plan)];
  return [...trees, { heading: printResult(printer, query.outputs), details: [], origin: query.position, inputs }];
}

/** A step stands above its inputs. A chain keeps its margin, and only branches are indented. */
function linesOf(node: PlanNode, first: string, margin: string): Line[] {
  const { heading, details, rows, origin, inputs } = node;
  const bar = inputs.length > 1 ? "│" : " ";
  return [
    { text: `${first}${heading}${rows ? `  ${rows}` : ""}`, origin },
    ...details.map((detail) => ({ text: `${margin}${bar}   ${detail}` })),
    ...inputs.flatMap((input, index) => {
      if (inputs.length === 1) return linesOf(input, margin, margin);
      const isLast = index === inputs.length - 1;
      return linesOf(input, margin + (isLast ? "└─ " : "├─ "), margin + (isLast ? "   " : "│  "));
    }),
  ];
}

export function planLines(trees: readonly PlanNode[]): Line[] {
  return trees.toReversed().flatMap((tree, index) => [...(index > 0 ? [{ text: "" }] : []), ...linesOf(tree, "", "")]);
}
