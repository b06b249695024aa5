import { TRUE } from "../../expr/build.js";
import { newColumn } from "../../expr/node.js";
import type { Repeat } from "../../plan/operators/repeat.js";
import { inliner, rowOf, start, type Cutter, type Flow } from "../flow.js";

export function lowerRepeat(cutter: Cutter, { input, keep, count, index }: Repeat): Flow {
  const flow = cutter.flowOf(input);
  const column = newColumn("count", index.type);
  const counted = rowOf([...flow.row.values(), { column, value: inliner(flow.row.values())(count), valid: TRUE }]);
  const pipeline = cutter.collect({ ...flow, row: counted }, [...keep, column]);
  const repeated = start({ kind: "repeat", pipeline, columns: [...keep, column, index] });
  return { ...repeated, row: rowOf([...keep, index].map((each) => repeated.row.get(each)!)) };
}
