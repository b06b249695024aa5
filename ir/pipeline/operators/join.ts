import { and, readColumn, TRUE } from "../../expr/build.js";
import { newColumn, valueTypeOf } from "../../expr/node.js";
import type { Join } from "../../plan/nodes.js";
import { schemaOf } from "../../plan/traverse.js";
import { filterTargetsOf } from "../filter-targets.js";
import { rowOf, start, type Cutter, type Flow } from "../flow.js";
import type { FilterTarget, JoinSide } from "../nodes.js";

type SideName = "left" | "right";

/** One side's keys can filter the other only if that one's rows count for nothing without a match. */
function filtersFrom(join: Join, name: SideName): FilterTarget[] {
  const { how, keys, matchNulls } = join;
  const other = name === "left" ? "right" : "left";
  const dropsUnmatched = how === "inner" || how === "semi" || (how !== "full" && other === "right");
  return keys.flatMap((pair, key) => {
    const { type } = pair[other];
    if (!dropsUnmatched || valueTypeOf(type) !== "int" || (matchNulls && type.nullable)) return [];
    return [...new Set(filterTargetsOf(join[other], pair[other]))].map((column) => ({ key, column }));
  });
}

function lowerSide(cutter: Cutter, join: Join, name: SideName): JoinSide {
  const columns = schemaOf(join[name]);
  return {
    pipeline: cutter.collect(cutter.flowOf(join[name]), columns),
    columns,
    keys: join.keys.map((key) => key[name]),
    present: newColumn(`has_${name}`, { kind: "bool", nullable: false }),
    filters: cutter.optimize ? filtersFrom(join, name) : [],
  };
}

export function lowerJoin(cutter: Cutter, join: Join): Flow {
  const { how, matchNulls, ordered, condition, checks, padded, mark } = join;
  const [left, right] = [lowerSide(cutter, join, "left"), lowerSide(cutter, join, "right")];
  const columns = [...left.columns, ...right.columns, left.present, right.present];
  const flow = start({ kind: "join", how, matchNulls, ordered, condition, checks, left, right, columns });
  const made = rowOf([
    ...padded.map(({ column, source }) => {
      const { present } = left.columns.includes(source) ? left : right;
      return { column, value: readColumn(source), valid: and(readColumn(present), readColumn(source, "valid")) };
    }),
    ...(mark ? [{ column: mark, value: readColumn(right.present), valid: TRUE }] : []),
  ]);
  return { ...flow, row: rowOf(schemaOf(join).map((column) => made.get(column) ?? flow.row.get(column)!)) };
}
