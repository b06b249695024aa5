import { typeOfCall } from "../../../ir/plan/aggregate-type.js";
import type { Plan } from "../../../ir/plan/nodes.js";
import type { AggregateCall } from "../../../ir/plan/operators/aggregate.js";
import { newObject } from "../lambda/objects.js";
import { only } from "../lambda/value.js";
import { aggregateMethods, CallList } from "./aggregate-methods.js";
import { withoutDuplicates, type NamedColumns } from "./arguments.js";
import { guarded, lower, project, type Lambda, type Relation } from "./steps.js";
import { storeColumns } from "./store.js";
import { SummaryInputs } from "./summary-inputs.js";

export function aggregateStep(input: Relation, keys: NamedColumns, lambda: Lambda): Relation | undefined {
  const inputs = new SummaryInputs(input, lambda);
  // A group has at least one row, but a whole frame may have none.
  const measures = new CallList<AggregateCall>((call) => typeOfCall(call, keys.size > 0));
  return lower(
    lambda,
    (m) => {
      const methods = aggregateMethods(m, inputs, [], (call) => measures.add(m, call));
      return only(newObject(m, methods));
    },
    (m, result) => {
      const stored = storeColumns(m, result, lambda);
      if (!stored) return undefined;
      const columns = withoutDuplicates(lambda.build, [...keys, ...stored.columns]);
      const plan: Plan = {
        kind: "aggregate",
        input: inputs.plan(),
        keys: [...new Set(keys.values())],
        measures: measures.calls,
      };
      return project(guarded(plan, m.checks), columns, stored.define);
    },
  );
}
