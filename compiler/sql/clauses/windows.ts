// OVER and WINDOW. Functions with the same partitions and order share one step.
import type { Column } from "../../../ir/expr/node.js";
import type { Plan, SortKey } from "../../../ir/plan/nodes.js";
import { windowType, type WindowFunction } from "../../../ir/plan/operators/window.js";
import { Clause, type Sight } from "../clause.js";
import type { SqlNode, WindowSummary } from "../expr/index.js";
import { suggestName } from "../names.js";
import type { Context } from "../rows.js";
import { folded, type Over, type Select, type WindowSpec } from "../text/ast.js";
import type { Source } from "../text/source.js";
import { allowOnly } from "../text/unsupported.js";
import { resultOf } from "./grouping.js";
import { sortKeysOf } from "./order.js";

interface Step {
  readonly partitionBy: readonly Column[];
  readonly orderBy: readonly SortKey[];
  readonly functions: Map<string, WindowFunction>;
}

export class Windows {
  private readonly source: Source;
  private readonly rows: Clause;
  private readonly named = new Map<string, WindowSpec>();
  private readonly steps = new Map<string, Step>();

  constructor(context: Context, sight: Sight, select: Select) {
    this.source = context.source;
    this.rows = new Clause(context, { ...sight, place: "another window function" }, select);
    for (const [name, over] of select.named_window) {
      if (this.named.has(folded(name.value)))
        this.source.refuse(name, `WINDOW defines ${name.value} twice.`, "Rename one of them.");
      this.named.set(folded(name.value), this.specOf(over));
    }
  }

  get isEmpty(): boolean {
    return this.steps.size === 0;
  }

  summaryOf(over: Over): WindowSummary {
    const spec = this.specOf(over);
    const columnOf = (node: SqlNode): Column => this.rows.columnOf({ node });
    const partitionBy = [...new Set(spec.partition_by.map(columnOf))];
    const keys = sortKeysOf(this.source, spec.order_by, columnOf);
    const orderBy = keys.filter((key) => keys.find(({ column }) => column === key.column) === key);
    const key = JSON.stringify([partitionBy, orderBy]);
    if (!this.steps.has(key)) this.steps.set(key, { partitionBy, orderBy, functions: new Map() });
    const { functions } = this.steps.get(key)!;
    const add: WindowSummary["add"] = (call) => resultOf(functions, call, windowType(call)!);
    return { rows: this.rows.b, orderBy, frame: spec.window_frame, add };
  }

  appliedTo(plan: Plan): Plan {
    return [...this.steps.values()].reduce<Plan>(
      (input, step) => ({ kind: "window", input, ...step, functions: [...step.functions.values()] }),
      this.rows.appliedTo(plan),
    );
  }

  /** A window with what it takes from a named one. */
  private specOf({ WindowSpec: own, NamedWindow }: Over): WindowSpec {
    const { source } = this;
    if (own) allowOnly(source, own, ["window_name", "partition_by", "order_by", "window_frame"]);
    const name = NamedWindow ?? own?.window_name;
    if (!name) return own!;
    const suggestion = suggestName(name.value, [...this.named.keys()], `Define it: WINDOW ${name.value} AS (…).`);
    const base =
      this.named.get(folded(name.value)) ?? source.refuse(name, `There is no window ${name.value}.`, suggestion);
    if (!own) return base;
    const either = (key: "partition_by" | "order_by"): WindowSpec => {
      if (own[key].length > 0 && base[key].length > 0)
        source.refuse(own[key], `The window ${name.value} already has this clause.`, "Leave it out of one of them.");
      return own[key].length > 0 ? own : base;
    };
    if (base.window_frame)
      source.refuse(
        name,
        `The window ${name.value} has a frame, so it cannot be extended.`,
        `Write OVER ${name.value}.`,
      );
    const { partition_by } = either("partition_by");
    return { partition_by, order_by: either("order_by").order_by, window_frame: own.window_frame };
  }
}
