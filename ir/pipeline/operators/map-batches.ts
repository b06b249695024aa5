import type { MapBatches } from "../../plan/operators/map-batches.js";
import { start, type Cutter, type Flow } from "../flow.js";

export function lowerMapBatches(cutter: Cutter, { input, name, takes, columns }: MapBatches): Flow {
  const pipeline = cutter.collect(
    cutter.flowOf(input),
    takes.map(({ column }) => column),
  );
  const mapper = {
    name,
    takes: takes.map((each) => ({ name: each.name, type: each.column.type })),
    gives: columns.map((column) => ({ name: column.name, type: column.type })),
  };
  return start({ kind: "mapped", pipeline, mapper, columns });
}
