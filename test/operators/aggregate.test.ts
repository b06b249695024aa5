import { describe } from "vitest";
import { KINDS, randomRows } from "./data.js";
import { itMatchesNode } from "./sweep.js";

const columns = KINDS.flatMap((kind) => [kind, `${kind}N`]);
const measure = (name, column) => `${name}_${column}: g.${name}((r) => r.${column})`;
const extremes = KINDS.flatMap((kind) => [
  measure("min", `${kind}N`),
  measure("max", kind),
  measure("count", `${kind}N`),
]);
const sums = [
  ...["i8", "i16N", "i32", "u8N", "u16", "u32N", "f32", "f64N"].flatMap((column) => [
    measure("sum", column),
    measure("mean", column),
  ]),
  "finite: g.sum((r) => (Number.isFinite(r.f64) ? r.f64 : null))",
  "big: g.sum((r) => (r.i64N === null ? null : r.i64N >> 14n))",
  measure("mean", "i64"),
  measure("mean", "u64N"),
];
const numeric = [...extremes.filter((text) => !text.includes("string")), ...sums];
const byKeys = (keys, measures = ["n: g.count()", "ids: g.sum((r) => r.id)"]) =>
  `all.groupBy(${keys.map((key) => `"${key}"`)}).agg((g) => ({ ${measures} })).sort(${keys.map((key) => `"${key}"`)})`;

describe("aggregates", () => {
  itMatchesNode(
    {
      whole: `all.agg((g) => ({ ${[...extremes, ...sums]} }))`,
      fewRows: `all.filter((r) => r.id % 97 === 5).agg((g) => ({ ${[...extremes, ...sums]} }))`,
      fewGroups: byKeys(["boolN"], numeric),
      manyGroups: byKeys(["stringN", "i8"], [...extremes, ...sums]),
      onlyCount: "all.agg((g) => ({ n: g.count() }))",
      combined: `all.groupBy("u8").agg((g) => ({ spread: g.max((r) => r.i32) - g.min((r) => r.i32) })).sort("u8")`,
      allNaN: `all.filter((r) => Number.isNaN(r.f64)).agg((g) => ({ ${measure("min", "f64")}, ${measure("max", "f64")} }))`,
      ...Object.fromEntries(KINDS.map((kind) => [`by_${kind}`, byKeys([`${kind}N`])])),
      packedKeys: byKeys(["i8N", "u16", "bool", "dateN", "i32", "u32N"]),
      twoStringKeys: byKeys(["string", "stringN"]),
      everyKey: byKeys(columns),
      lateGroups: `all.withColumns((r) => ({ k: r.id >> 8 })).groupBy("k").agg((g) => ({ ${sums.slice(0, 4)} })).sort("k")`,
      computedString: `all.withColumns((r) => ({ k: r.bool ? "a rather long key" : r.stringN })).groupBy("k").agg((g) => ({ n: g.count() })).sort("k")`,
      twice: `all.groupBy("id").agg((g) => ({ v: g.max((r) => r.i8) })).groupBy("v").agg((g) => ({ n: g.count() })).sort("v")`,
    },
    [randomRows(2600, 1), randomRows(1, 2), []],
  );
});
