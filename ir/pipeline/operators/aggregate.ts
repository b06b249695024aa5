import type { Column } from "../../expr/node.js";
import type { Aggregate, Measure } from "../../plan/operators/aggregate.js";
import { positionOf, type Cutter, type Flow } from "../flow.js";
import { FoldSet } from "../fold-set.js";
import { encodeGroupKeys } from "../group-keys.js";
import { lowerMeasure } from "../measures.js";

function group(cutter: Cutter, flow: Flow, keys: readonly Column[], measures: readonly Measure[]): Flow {
  const given = keys.map((key) => flow.row.get(key)!);
  const { words, strings, outputs } = encodeGroupKeys(given);
  const set = new FoldSet();
  const results = measures.map((measure) => lowerMeasure(set, measure, flow.row, positionOf(flow)));
  return cutter.close(flow, {
    kind: "aggregate",
    keys: given,
    carried: given.map((from, index) => ({ from, to: outputs[index]! })),
    words,
    strings,
    folds: set.folds,
    checks: set.checks,
    outputs: [...outputs, ...results],
  });
}

export function lowerAggregate(cutter: Cutter, { input, keys, measures }: Aggregate): Flow {
  const flow = cutter.flowOf(input);
  const counted = measures[0]?.argument;
  // A key of several strings would be copied for each value, and its groups are most likely small.
  const isWide = keys.filter(({ type }) => type.kind === "string").length > 1;
  if (!counted || isWide || measures.some(({ name, argument }) => name !== "countDistinct" || argument !== counted))
    return group(cutter, flow, keys, measures);
  // Grouping by the value first spreads even one large group over all threads.
  const pairs = group(cutter, flow, [...new Set([...keys, counted])], []);
  return group(
    cutter,
    pairs,
    keys,
    measures.map((measure) => ({ ...measure, name: "count" })),
  );
}
