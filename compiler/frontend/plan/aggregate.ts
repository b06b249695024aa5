import { newColumn, type Column, type Expr } from "../../../ir/expr/node.js";
import { columnsOf, freeVariablesOf } from "../../../ir/expr/traverse.js";
import { aggregateType } from "../../../ir/plan/aggregate-type.js";
import type { AggregateName, Measure } from "../../../ir/plan/operators/aggregate.js";
import type { Check, Definition, Plan } from "../../../ir/plan/nodes.js";
import { exprsOfChecks, exprsOfDefinitions } from "../../../ir/plan/parts.js";
import { formatType } from "../../../runtime/contract/column-type.js";
import { callValue, functionNodeOf } from "../lambda/calls.js";
import { Machine } from "../lambda/machine.js";
import { newObject } from "../lambda/objects.js";
import { only, POISON, UNDEFINED, valueOfColumn, type Value } from "../lambda/value.js";
import { withoutDuplicates, type NamedColumns } from "./arguments.js";
import { guarded, lower, project, rowValue, type Lambda, type Relation } from "./steps.js";
import { storeColumns, storeValue } from "./store.js";

const AGGREGATES: readonly AggregateName[] = ["count", "sum", "mean", "min", "max"];

/** Gathers the aggregates that the lambda of `agg` asks of its group. */
class Aggregation {
  private readonly checks: Check[] = [];
  private readonly define: Definition[] = [];
  private readonly measures: Measure[] = [];

  constructor(
    private readonly input: Relation,
    private readonly keys: NamedColumns,
    private readonly lambda: Lambda,
  ) {}

  group(m: Machine): Value {
    const methods = AGGREGATES.map((name): [string, Value] => [
      name,
      only({ kind: "intrinsic", call: (caller, args) => this.measure(caller, m, name, args[0]) }),
    ]);
    return only(newObject(m, methods));
  }

  plan(): Plan {
    const { input, define, measures } = this;
    const checked = guarded(input.plan, this.checks);
    const rows = define.length > 0 ? project(checked, input.columns, define).plan : checked;
    return { kind: "aggregate", input: rows, keys: [...new Set(this.keys.values())], measures };
  }

  private measure(m: Machine, groupMachine: Machine, name: AggregateName, fn: Value | undefined): Value {
    if (m !== groupMachine) return refuseNesting(m);
    const isBare = fn === undefined || fn[0]?.atom.kind === "undefined";
    const argument = isBare ? undefined : this.argument(m, name, fn);
    if (!isBare && !argument) return POISON;

    const type = aggregateType(name, argument?.type, this.keys.size > 0);
    if (!type) {
      const message = `${name} cannot be taken of ${argument ? formatType(argument.type) : "nothing"}.`;
      return m.refuse(
        "invalidAggregate",
        message,
        `Give it a number or a bigint, as in g.${name}((r) => Number(r.x)).`,
      );
    }
    const same = this.measures.find((each) => each.name === name && each.argument === argument);
    const column = same?.column ?? newColumn(argument ? `${name}(${argument.name})` : name, type);
    if (!same) this.measures.push({ column, name, argument, position: m.build.positionOf(m.site) });
    return valueOfColumn(column);
  }

  /** The column that an aggregate reads. */
  private argument(outer: Machine, name: AggregateName, fn: Value): Column | undefined {
    const m = new Machine(outer.build, outer.site, outer);
    const reported = m.build.diagnostics.length;
    const node = fn.length === 1 ? functionNodeOf(m, fn[0]!.atom) : undefined;
    const result = callValue(m, fn, UNDEFINED, [rowValue(m, this.input.columns)]);
    // Aggregates skip nulls, so none needs to be refused.
    const hint = { kind: node && this.lambda.hints.ofValue(node).kind };
    const stored = storeValue(m, "value", `the argument of ${name}`, result, hint);
    if (!stored || m.build.diagnostics.length > reported) return undefined;

    const { column, definition } = stored;
    const exprs = [...exprsOfDefinitions(definition ? [definition] : []), ...exprsOfChecks(m.checks)];
    if (!this.isOfOneRow(exprs, definition ? [] : [column])) {
      refuseNesting(outer);
      return undefined;
    }
    this.checks.push(...m.checks);
    if (!definition) return column;
    const same = this.define.find(
      (each) =>
        each.value === definition.value &&
        each.valid === definition.valid &&
        each.column.type.kind === column.type.kind,
    );
    if (!same) this.define.push(definition);
    return same?.column ?? column;
  }

  private isOfOneRow(exprs: readonly Expr[], columns: readonly Column[]): boolean {
    const incoming = new Set(this.input.columns.values());
    const free = freeVariablesOf(exprs);
    return (
      [...columnsOf(exprs), ...columns].every((each) => incoming.has(each)) && !exprs.some((expr) => free.has(expr))
    );
  }
}

function refuseNesting(m: Machine): Value {
  return m.refuse(
    "invalidAggregate",
    "The argument of an aggregate can use only its row, parameters and constants, not another aggregate.",
    "Combine aggregates outside their lambdas, as in g.sum((r) => r.x) / g.count().",
  );
}

export function aggregateStep(input: Relation, keys: NamedColumns, lambda: Lambda): Relation | undefined {
  const aggregation = new Aggregation(input, keys, lambda);
  return lower(
    lambda,
    (m) => aggregation.group(m),
    (m, result) => {
      const stored = storeColumns(m, result, lambda);
      if (!stored) return undefined;
      const columns = withoutDuplicates(lambda.build, [...keys, ...stored.columns]);
      return project(guarded(aggregation.plan(), m.checks), columns, stored.define);
    },
  );
}
