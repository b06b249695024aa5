import { describe } from "vitest";
import { KINDS, randomRows } from "./data.js";
import { itMatchesNode } from "./sweep.js";

const DIRECTIONS = [
  (name) => `"${name}"`,
  (name) => `desc("${name}")`,
  (name) => `asc("${name}", { nulls: "first" })`,
  (name) => `desc("${name}", { nulls: "first" })`,
];

const byOneKey = KINDS.flatMap((kind, index) => {
  const directions = ["string", "i64", "f64"].includes(kind) ? [0, 1, 2, 3] : [index % 4];
  return directions.map((each) => [
    `${kind}_${each}`,
    `all.select("id", "${kind}N").sort(${DIRECTIONS[each](`${kind}N`)})`,
  ]);
});

describe("sort and limit", () => {
  itMatchesNode(
    {
      ...Object.fromEntries(byOneKey),
      carriesEveryType: `all.sort(desc("u64"), "string")`,
      manyKeys: `all.sort("bool", desc("stringN"), "f32N", desc("u64N"), "date").select("id")`,
      sortedTwice: `all.sort(desc("id")).sort("u8").select("id")`,
      top: `all.sort(desc("f64N"), "i8").limit(7).select("id", "stringN")`,
      topOfStrings: `all.sort(desc("stringN"), desc("id")).limit(40).select("id", "string")`,
      topAgainstTheOrder: `all.sort(desc("id")).select("id", "string").limit(3)`,
      topOfMoreThanAll: `all.sort("i16N").limit(100000).select("id")`,
      limit: `all.filter((r) => r.bool).limit(700).select("id", "stringN", "boolN")`,
      limitOfSharedColumns: `all.limit(777)`,
      limitZero: `all.sort("id").limit(0)`,
      limitThenFilter: `all.limit(1000).filter((r) => r.u8 > 1).limit(30).select("id")`,
    },
    [randomRows(2600, 3), randomRows(1, 4), []],
  );
});
