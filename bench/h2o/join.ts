import type { Workload } from "../workload.js";
import { h2oJoin } from "./datasets.js";

const IDS = {
  small: ["id1", "id4"],
  medium: ["id1", "id2", "id4", "id5"],
  big: ["id1", "id2", "id3", "id4", "id5", "id6"],
};

/** Gives every column of both tables, with the key once. */
function question(number: number, right: keyof typeof IDS, on: string, how: "inner" | "left"): Workload {
  const others = IDS[right].filter((id) => id !== on).map((id) => `${right}.${id} AS ${id}_right`);
  return {
    name: `h2o-join-${number}`,
    dataset: h2oJoin,
    tables: ["x", right],
    fuseq: { file: "h2o/join.query.ts", query: `join${number}` },
    sql: `SELECT x.*, ${others.join(", ")}, v2 FROM x ${how.toUpperCase()} JOIN ${right} USING (${on})`,
    polars: (_, table) => table("x").join(table(right), { on, how, suffix: "_right" }),
  };
}

export const JOIN_WORKLOADS: readonly Workload[] = [
  question(1, "small", "id1", "inner"),
  question(2, "medium", "id2", "inner"),
  question(3, "medium", "id2", "left"),
  question(4, "medium", "id5", "inner"),
  question(5, "big", "id3", "inner"),
];
