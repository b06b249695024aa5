import { TRUE } from "../../expr/build.js";
import { newColumn } from "../../expr/node.js";
import type { Repeat } from "../../plan/operators/repeat.js";
import { schemaOf } from "../../plan/traverse.js";
import { inliner, rowOf, start, type Cutter, type Flow } from "../flow.js";

export function lowerRepeat(cutter: Cutter, repeat: Repeat): Flow {
  const { input, keep, count, index, elements } = repeat;
  const flow = cutter.flowOf(input);
  const added = [
    ...elements.map(({ list }) => ({ ...flow.row.get(list)!, column: newColumn(list.name, list.type) })),
    { column: newColumn("count", index.type), value: inliner(flow.row.values())(count), valid: TRUE },
  ];
  const stored = [...keep, ...added.map(({ column }) => column)];
  const pipeline = cutter.collect({ ...flow, row: rowOf([...flow.row.values(), ...added]) }, stored);
  const columns = [...stored, index, ...elements.map(({ column }) => column)];
  const repeated = start({ kind: "repeat", pipeline, stored, columns });
  return { ...repeated, row: rowOf(schemaOf(repeat).map((each) => repeated.row.get(each)!)) };
}
