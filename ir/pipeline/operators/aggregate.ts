import type { Aggregate } from "../../plan/operators/aggregate.js";
import type { Cutter, Flow } from "../flow.js";
import { encodeGroupKeys } from "../group-keys.js";
import { FoldSet } from "../measures.js";

export function lowerAggregate(cutter: Cutter, { input, keys, measures }: Aggregate): Flow {
  const flow = cutter.flowOf(input);
  const { words, strings, outputs } = encodeGroupKeys(keys.map((key) => flow.row.get(key)!));
  const set = new FoldSet();
  const results = measures.map((measure) => set.add(measure, measure.argument && flow.row.get(measure.argument)));
  return cutter.close(flow, {
    kind: "aggregate",
    words,
    strings,
    folds: set.folds,
    checks: set.checks,
    outputs: [...outputs, ...results],
  });
}
