// What a manifest says of a pipeline. It names tables and columns, but no constants, which may be secrets.
import { isInput, type SourcePosition } from "../../runtime/contract/manifest.js";
import { userNameOf } from "../expr/names.js";
import type { Column } from "../expr/node.js";
import { printName } from "../expr/print.js";
import { columnsOf } from "../expr/traverse.js";
import type { Plan, Query } from "../plan/nodes.js";
import { originOfPlan } from "../plan/origins.js";
import { exprsOfPlan, inputsOf } from "../plan/traverse.js";
import { Estimator } from "../statistics/estimate.js";
import type { Description } from "./nodes.js";

const MOST_NAMES = 3;
const LONGEST_NAME = 40;

function shortName(name: string): string {
  const characters = [...name];
  return printName(characters.length > LONGEST_NAME ? `${characters.slice(0, LONGEST_NAME).join("")}…` : name);
}

function named(lead: string, things: Iterable<Column | { readonly name: string }>): string {
  const names = [...new Set(Array.from(things, (thing) => ("id" in thing ? userNameOf(thing) : thing.name)))];
  const shown = [...names.slice(0, MOST_NAMES).map(shortName), ...(names.length > MOST_NAMES ? ["…"] : [])];
  return names.length > 0 ? `${lead} ${shown.join(", ")}` : lead.replace(/ (by|on)$/, "");
}

const columnsIn = (parts: readonly { readonly column: Column }[]): Column[] => parts.map(({ column }) => column);

/** Nothing for a node that does no work of its own. */
function labelOf(plan: Plan): string | undefined {
  switch (plan.kind) {
    case "scan":
      return isInput(plan.table) ? named("scan", [plan.table]) : "one row";
    case "filter":
      return named("filter on", columnsOf(exprsOfPlan(plan)));
    case "guard":
      return named("check on", columnsOf(exprsOfPlan(plan)));
    case "project":
      return plan.define.length > 0 ? named("compute", columnsIn(plan.define)) : undefined;
    case "aggregate":
      return plan.keys.length > 0 ? named("group by", plan.keys) : "aggregate";
    case "window":
      return named("window by", plan.partitionBy);
    case "sort":
      return named(plan.limit === undefined ? "sort by" : "top k by", columnsIn(plan.keys));
    case "join":
      return named(
        `${plan.how} join on`,
        plan.keys.flatMap(({ left, right }) => [left, right]),
      );
    case "mapBatches":
      return named("mapBatches", [plan]);
    case "number":
      return "number rows";
    case "reuse":
      return "read shared rows";
    default:
      return plan.kind;
  }
}

function positionOf(plan: Plan): SourcePosition | undefined {
  const origin = originOfPlan(plan);
  return origin && { file: origin.file, line: origin.line, column: origin.column ?? 1 };
}

/** What has had one more node fused into it. */
export function extended<Part extends Description>(part: Part, { operators = [], estimate }: Description): Part {
  return { ...part, operators: [...(part.operators ?? []), ...operators], estimate };
}

/** Describes the nodes of one query, each after its inputs. */
export class Describer {
  private readonly estimator: Estimator;
  private readonly measured = new Set<Plan>();

  constructor(private readonly query: Query) {
    this.estimator = new Estimator(query.shared);
  }

  describe(plan: Plan): Description {
    if (this.restsOnStatistics(plan)) this.measured.add(plan);
    const rows = this.estimator.of(plan).rows?.value ?? NaN;
    const basis = this.measured.has(plan) ? "statistics" : "guess";
    const estimate = Number.isFinite(rows) ? ({ rows: Math.round(rows), basis } as const) : undefined;
    const label = labelOf(plan);
    const operators = label === undefined ? [] : [{ kind: plan.kind, label, position: positionOf(plan), estimate }];
    return { operators, estimate };
  }

  private restsOnStatistics(plan: Plan): boolean {
    if (plan.kind === "scan") return plan.table.statistics?.rows?.exact ?? false;
    const inputs = plan.kind === "reuse" ? [this.query.shared![plan.index]!] : inputsOf(plan);
    return inputs.every((input) => this.measured.has(input));
  }
}
