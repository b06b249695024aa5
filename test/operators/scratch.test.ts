import { expect, it } from "vitest";
import { commonSpec, generateProgram } from "../../codegen-cpu/program.js";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { lowerQuery } from "../../ir/passes/index.js";
import { planFiles, writeSource } from "../support/compile.js";
import { fileOf } from "./data.js";

it("gives a stage the scratch memory of its most demanding instruction set", async () => {
  const [query] = await planFiles([writeSource(fileOf({ q: `all.groupBy("i8").agg((g) => ({ n: g.count() }))` }))]);
  const variants = Object.values(TARGETS).map((target, index) => {
    const { kernels, spec } = generateProgram(lowerQuery(query, true), target);
    return {
      kernels,
      spec: { ...spec, stages: spec.stages.map((stage) => ({ ...stage, scratchBytes: index === 1 ? 256 : 64 })) },
    };
  });
  expect(commonSpec(variants).stages.map(({ scratchBytes }) => scratchBytes)).toEqual([256]);
  expect(() => commonSpec([variants[0], { ...variants[1], spec: { ...variants[1].spec, loops: true } }])).toThrow(
    "disagree",
  );
});
