import type { ts } from "ts-morph";
import { newColumn, newParameter } from "../../../ir/expr/node.js";
import type { Query, Table } from "../../../ir/plan/nodes.js";
import { tracedStep } from "../../../ir/plan/origins.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import type { Planner } from "../../dsl/planner.js";
import type { RangeKind } from "../../dsl/range-lists.js";
import { isStackOverflow, type Build } from "../build.js";
import type { QueryWithImports } from "../plugins.js";
import { checkName } from "./arguments.js";
import { fieldsOf } from "./declared-fields.js";
import { PlannedFrame } from "./frame.js";
import { TypeHints } from "./hints.js";
import { parameterToken } from "./parameters.js";
import { checkQuery, reportTooDeep } from "./query-checks.js";
import { rangeFrame } from "./ranges.js";
import type { Relation } from "./steps.js";
import { statisticsOfHints } from "./table-hints.js";

type UnnamedQuery = Omit<Query, "name">;

/** Turns calls of `table` and `query` into plans. */
export class QueryPlanner implements Planner {
  /** A query whose mistake was reported has no plan. */
  private readonly queries = new Map<unknown, UnnamedQuery | undefined>();
  private readonly hints: TypeHints;

  constructor(
    private readonly build: Build,
    program: ts.Program,
  ) {
    this.hints = new TypeHints(program);
    build.brandOf = (node) => this.hints.brandOf(node);
  }

  table(name: unknown, schema: unknown, hints: unknown): PlannedFrame {
    const declared = { name: checkName(this.build, name, "table"), columns: fieldsOf(this.build, schema, "column") };
    const table: Table = { ...declared, statistics: statisticsOfHints(this.build, declared.columns, hints) };
    const columns = table.columns.map((field) => newColumn(field.name, field.type));
    const named = new Map(columns.map((column) => [column.name, column]));
    return this.source(() => ({ plan: { kind: "scan", table, columns }, columns: named }));
  }

  range(kind: RangeKind, args: readonly unknown[]): PlannedFrame {
    return this.source(() => rangeFrame(this.build, kind, args));
  }

  sql(text: unknown, values: readonly unknown[]): PlannedFrame {
    return PlannedFrame.ofSql(new PlannedFrame(this.build, this.hints, undefined), text, values);
  }

  query(schema: unknown, describe: unknown): object {
    const handle = Object.freeze({});
    const site = this.build.callSite();
    this.queries.set(handle, undefined);
    try {
      this.queries.set(handle, this.plan(schema, describe, site));
    } catch (thrown) {
      // An overflow in none of the user's own code comes from a step that looks through the plan so far.
      if (isStackOverflow(thrown) && !this.build.originOf(thrown as Error)) reportTooDeep(this.build, site);
      else this.build.reportThrown(thrown, site);
    }
    return handle;
  }

  isQuery(value: unknown): boolean {
    return this.queries.has(value);
  }

  finished(handle: unknown, name: string): QueryWithImports | undefined {
    const query = this.queries.get(handle);
    return query && { name, ...query, imports: this.build.imports };
  }

  private source(make: () => Relation | undefined): PlannedFrame {
    const relation = tracedStep(() => this.build.callSite(), make);
    return new PlannedFrame(this.build, this.hints, relation);
  }

  private plan(schema: unknown, describe: unknown, site: Span | undefined): UnnamedQuery | undefined {
    const { build } = this;
    const parameters = fieldsOf(this.build, schema, "parameter").map(({ name, type }, at) =>
      newParameter(name, type, at),
    );
    const tokens = Object.fromEntries(parameters.map((each) => [each.name, parameterToken(build, each)]));
    const frame: unknown = typeof describe === "function" ? describe(Object.freeze(tokens)) : undefined;
    if (!(frame instanceof PlannedFrame)) {
      const suggestion = "Write query(() => table(…).filter(…)). After groupBy, call agg.";
      throw build.error("invalidArgument", "query takes a function that returns a frame.", suggestion);
    }
    const relation = PlannedFrame.relationOf(frame);
    if (!relation) return undefined;

    checkQuery(build, site, relation.plan, parameters);
    if (relation.columns.size === 0) {
      build.report("invalidResult", site, "This query gives no columns.", "Keep or compute at least one column.");
    }
    const outputs = [...relation.columns].map(([name, column]) => ({ name, column }));
    const position = site && { file: site.file, line: site.line, column: site.column };
    return { position, parameters, plan: relation.plan, outputs };
  }
}
