import type { Expr } from "../../../ir/expr/node.js";
import { typeOfCall } from "../../../ir/plan/aggregate-type.js";
import type { Plan } from "../../../ir/plan/nodes.js";
import type { AggregateCall } from "../../../ir/plan/operators/aggregate.js";
import type { Machine } from "../lambda/machine.js";
import { newObject } from "../lambda/objects.js";
import { only, type Value } from "../lambda/value.js";
import { aggregateMethods, CallList } from "./aggregate-methods.js";
import { withoutDuplicates, type NamedColumns } from "./arguments.js";
import { evaluating, guarded, project, type Lambda, type Relation } from "./steps.js";
import { storeColumns } from "./store.js";
import { SummaryInputs } from "./summary-inputs.js";

/** Calls the lambda on a group, or on those of its rows for which `scope` holds. */
type Summarize = (scope?: Expr) => Value;

/** A row for each group, with the keys and the columns that `store` makes. */
export function summarized(
  input: Relation,
  keys: NamedColumns,
  lambda: Lambda,
  store: (m: Machine, summarize: Summarize) => ReturnType<typeof storeColumns>,
): Relation | undefined {
  const inputs = new SummaryInputs(input, lambda);
  // A group has at least one row, but a whole frame may have none.
  const measures = new CallList<AggregateCall>((call) => typeOfCall(call, keys.size > 0));
  return evaluating(lambda, (m, apply) => {
    const stored = store(m, (scope) => {
      const methods = aggregateMethods(m, scope ? inputs.within(scope) : inputs, [], (call) => measures.add(m, call));
      return apply([only(newObject(m, methods))]);
    });
    if (!stored) return undefined;
    const columns = withoutDuplicates(lambda.build, [...keys, ...stored.columns]);
    const plan: Plan = {
      kind: "aggregate",
      input: inputs.plan(keys),
      keys: [...new Set(keys.values())],
      measures: measures.calls,
    };
    return project(guarded(plan, m.checks), columns, stored.define);
  });
}

export function aggregateStep(input: Relation, keys: NamedColumns, lambda: Lambda): Relation | undefined {
  return summarized(input, keys, lambda, (m, summarize) => storeColumns(m, summarize(), lambda));
}
