import { beforeAll, expect, it } from "vitest";
import { buildPlans, loadArtifact } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { plansOfFrames } from "./outline.js";

const PRELUDE = `
const a = table("a", { k: t.i32.nullable(), x: t.f64 }, { rows: 1 });
const b = table("b", { j: t.i32.nullable(), y: t.f64 }, { rows: 1e9, columns: { y: { min: 100, max: 200 } } });
const c = table("c", { z: t.i32 }, { rows: 0 });
function positive(x) { if (x <= 0) throw new Error("not positive"); return x; }
function countDown(x) { let turns = 0; for (let n = x; n !== 0; n--) turns++; return turns; }
`;
const a = [1, 2, null, 3, 4, 4].map((k, at) => ({ k, x: [0, NaN, 2, -1, 5, 2][at] }));
const b = [1, 2, null, 4].map((j, at) => ({ j, y: [-0, NaN, 2, 2][at] }));
const c = [{ z: 1 }, { z: 4 }];
const pairs = a.flatMap((left) => b.map((right) => ({ ...left, ...right })));

/** A query, and its rows or its error. */
const CASES = {
  "=== as keys": [
    `a.join(b, { how: "cross" }).filter((r) => r.k === r.j && r.x === r.y)`,
    pairs.filter((r) => r.k === r.j && r.x === r.y),
  ],
  "a reordered and narrowed join": [
    `a.join(c, { how: "cross" }).join(b, { leftOn: "k", rightOn: "j", how: "left" }).filter((r) => r.j === r.z && r.x >= 0)`,
    pairs.flatMap((r) => c.map((z) => ({ ...r, ...z }))).filter((r) => r.k === r.j && r.j === r.z && r.x >= 0),
  ],
  "a loop and a guard behind a join": [
    `a.join(c, { leftOn: "k", rightOn: "z" }).filter((r) => countDown(r.x) > 2 && positive(r.x + 1) > 0).select("x")`,
    [{ x: 5 }],
  ],
  "a guard before a filter": [
    `a.withColumns((r) => ({ x: positive(r.x + 1) })).join(c, { leftOn: "k", rightOn: "z" }).filter((r) => r.z > 3)`,
    /not positive/,
  ],
  "a limit that is met before a shared plan fails": [
    `[1, 2].map(() => a.concat(a.filter((r) => positive(r.x) > 0))).reduce((p, q) => p.concat(q)).limit(1)`,
    [a[0]],
  ],
  "the first rows of partitions": [
    `a.window({ partitionBy: ["k"], orderBy: ["x"] }, (w) => ({ n: w.rowNumber() })).filter((r) => r.n <= 1 && r.k === 4)`,
    [{ k: 4, x: 2, n: 1 }],
  ],
};

let artifacts;
beforeAll(async () => {
  const frames = Object.values(CASES).map(([frame]) => frame);
  const plans = await plansOfFrames(PRELUDE, frames);
  const build = (optimize) => buildPlans(plans, { optimize, instructionSets: instructionSets.slice(-1) });
  artifacts = [await loadArtifact(await build(true)), await loadArtifact(await build(false))];
});

it.each(Object.entries(CASES).map(([name, [, expected]], index) => [name, expected, index]))(
  "%s, with and without the optimizer",
  async (_, expected, index) => {
    for (const artifact of artifacts) {
      const rows = artifact[`q${index}`].rows({ a, b, c });
      if (expected instanceof RegExp) await expect(rows).rejects.toThrow(expected);
      else
        expect((await rows).toSorted((p, q) => p.x - q.x || p.k - q.k)).toEqual(
          expected.toSorted((p, q) => p.x - q.x || p.k - q.k),
        );
    }
  },
);
