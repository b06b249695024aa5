import { expect, it } from "vitest";
import { generateProgram } from "../../codegen-cpu/program.js";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { lowerQuery } from "../../ir/passes/index.js";
import { nodesOf } from "../../ir/plan/traverse.js";
import { untangle } from "../../ir/plan/untangle.js";
import { withStatistics } from "../../ir/statistics/attach.js";
import { plansOfFrames } from "./outline.js";

const PRELUDE = `const data = table("data", { k: t.i32, x: t.f64 });
const repeat = (times, step) => Array.from({ length: times }).reduce((frame, _, turn) => step(frame, turn), data);
const ladder = (rungs) => {
  const steps = [data];
  for (let turn = 0; turn < rungs; turn++) steps.push(steps.at(-1).filter((r) => r.x !== turn));
  return data.concat(...steps);
};
`;

it("keeps diamonds and ladders about the size that they were written", async () => {
  const queries = await plansOfFrames(PRELUDE, [
    `repeat(40, (frame) => frame.concat(frame.filter((r) => r.x > 0)))`,
    `repeat(40, (frame) => frame.join(frame, { on: "k", how: "semi" }))`,
    `ladder(200)`,
  ]);
  for (const query of queries) {
    const { shared, plan } = untangle(query, { mergeAlike: true });
    expect([...shared, plan].flatMap(nodesOf).length).toBeLessThan(2000);
    expect(lowerQuery(query, true).pipelines.length).toBeLessThan(500);
  }
});

it("lowers the deepest plans that it accepts", async () => {
  const queries = await plansOfFrames(PRELUDE, [
    `repeat(990, (frame) => frame.withColumns((r) => ({ x: r.x * 2 + r.k }))).filter((r) => r.x > 0)`,
    `repeat(495, (frame, turn) => frame.filter((r) => r.x !== turn).limit(5000 - turn))`,
    `repeat(240, (frame) => frame.join(data.select("k"), { on: "k" }))`,
  ]);
  const statistics = new Map([["data", { rows: { value: 10, exact: false }, columns: new Map() }]]);
  for (const query of queries) {
    for (const optimize of [true, false])
      expect(lowerQuery(withStatistics(query, statistics), optimize).result).toHaveLength(2);
  }
  expect(generateProgram(lowerQuery(queries[0], true), TARGETS["x86-64-v3"]).spec.stages).toHaveLength(1);
});

it.each([1100, 20_000])("refuses a chain of %i steps with a build error", async (steps) => {
  const frame = `repeat(${steps}, (frame) => frame.drop()).join(data, { on: "k" })`;
  await expect(plansOfFrames(PRELUDE, [frame])).rejects.toThrow("FQ306: This query chains more than 1000 operators.");
});
