// The mistakes that show only in a query as a whole.
import type { Expr, Parameter } from "../../../ir/expr/node.js";
import { postOrder } from "../../../ir/expr/traverse.js";
import type { Plan, Table } from "../../../ir/plan/nodes.js";
import { inputsOf, nodesOf } from "../../../ir/plan/traverse.js";
import { formatType } from "../../../runtime/contract/column-type.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import type { Build } from "../build.js";

/** The passes recurse over a plan, and this many levels fit the stack with room to spare. */
const DEEPEST_PLAN = 1000;

function isTooDeep(plan: Plan): boolean {
  let level = new Set([plan]);
  for (let depth = 0; depth < DEEPEST_PLAN; depth++) level = new Set([...level].flatMap(inputsOf));
  return level.size > 0;
}

/** Looks through every property of every node, so that no kind of node can hide one. */
function parametersIn(plan: Plan): Parameter[] {
  const [exprs, parameters]: [Expr[], Parameter[]] = [[], []];
  const parts = new Set<object>([plan]);
  for (const part of parts) {
    if ("id" in part && "args" in part) exprs.push(part as Expr);
    else if ("id" in part && "index" in part) parameters.push(part as Parameter);
    else for (const each of Object.values(part)) if (typeof each === "object" && each !== null) parts.add(each);
  }
  return [...parameters, ...postOrder(exprs).flatMap((expr) => (expr.kind === "parameter" ? [expr.parameter] : []))];
}

/** How two declarations of a table differ, if they do. */
function differenceOf(first: Table, second: Table): string | undefined {
  const typeIn = ({ columns }: Table, name: string): string => {
    const field = columns.find((each) => each.name === name);
    return field ? formatType(field.type) : "missing";
  };
  const name = [...first.columns, ...second.columns]
    .map((field) => field.name)
    .find((each) => typeIn(first, each) !== typeIn(second, each));
  if (name === undefined) return undefined;
  return `${JSON.stringify(name)} is ${typeIn(first, name)} in one and ${typeIn(second, name)} in the other`;
}

function checkTables(build: Build, site: Span | undefined, plan: Plan): void {
  const firsts = new Map<string, Table>();
  for (const table of new Set(nodesOf(plan).flatMap((node) => (node.kind === "scan" ? [node.table] : [])))) {
    if (!firsts.has(table.name)) firsts.set(table.name, table);
    const difference = differenceOf(firsts.get(table.name)!, table);
    if (difference === undefined) continue;
    const message = `This query has two declarations of the table ${JSON.stringify(table.name)}: ${difference}.`;
    build.report(
      "invalidArgument",
      site,
      message,
      "Declare it once with all its columns, or give the two other names.",
    );
  }
}

export function reportTooDeep(build: Build, site: Span | undefined): void {
  const suggestion = "Compute many columns in one withColumns, test many conditions in one filter, or split the query.";
  build.report("tooLarge", site, `This query chains more than ${DEEPEST_PLAN} operators.`, suggestion);
}

export function checkQuery(build: Build, site: Span | undefined, plan: Plan, parameters: readonly Parameter[]): void {
  const foreign = parametersIn(plan).find((used) => !parameters.includes(used));
  if (foreign) {
    const message = `This query uses the parameter ${foreign.name} of another query.`;
    build.report("foreignParameter", site, message, "Declare it here too, and pass it to the code that they share.");
  }
  checkTables(build, site, plan);
  if (isTooDeep(plan)) reportTooDeep(build, site);
}
