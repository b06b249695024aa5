import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { queryFilesOf } from "../../bench/engines/fuseq.js";
import { ARCHITECTURES, assemble, ptxas } from "../../bench/gpu/ptxas.js";
import { findDifference } from "../../bench/harness/compare.js";
import { tpch } from "../../bench/tpch/dataset.js";
import { TPCH_TABLES } from "../../bench/tpch/generator/index.js";
import { packagePath } from "../../compiler/package-root.js";
import { SMALL_WORKLOADS } from "../bench/tpch-data.js";
import { buildPlans, loadArtifact, planFiles } from "../support/compile.js";
import { instructionSets, isThorough } from "../support/settings.js";
import { queriesIn } from "./redirect.js";
import { double, isRealGpu } from "./support.js";

const plans = await planFiles(queryFilesOf(SMALL_WORKLOADS));
const out = await buildPlans(plans, { instructionSets: instructionSets.slice(-1), cuda: true });
const artifact = await loadArtifact(out);

describe("TPC-H on the GPU, with no fallback", () => {
  const RUNS = [
    { strings: "utf8", threads: 1 },
    { strings: "dictionary", threads: 3, tuning: { chunkRows: 5000, morselRows: 3000, firstCapacity: 64 } },
    { strings: "dictionary", threads: 2 },
    { strings: "utf8", threads: 2, tuning: { chunkRows: 777, streams: 2, firstCapacity: 1 } },
  ];
  const forms = {};
  beforeAll(async () => {
    double.reset();
    for (const strings of ["utf8", "dictionary"])
      forms[strings] = await tpch.load(TPCH_TABLES, { scale: 0.02, strings });
  });

  it.each(SMALL_WORKLOADS.map((workload, index) => ({ ...workload, index })))(
    "$name equals the CPU's result",
    async ({ fuseq: { query, params }, tables, sortedBy, index }) => {
      for (const { strings, ...options } of isThorough || isRealGpu ? RUNS : [RUNS[index % 2]]) {
        const inputs = Object.fromEntries(tables.map((name) => [name, forms[strings][name]]));
        const expected = await artifact[query].run(inputs, { params });
        expect(expected.getChildAt(0).get(0) ?? null, "the first value").not.toBeNull();

        let report;
        const gpu = { onReport: (given) => (report = given) };
        const before = double.counts();
        const actual = await artifact[query].run(inputs, { ...options, params, device: "gpu", gpu });
        expect(findDifference(expected, actual, sortedBy), `${strings}, ${JSON.stringify(options)}`).toBeUndefined();
        expect(report.pipelines.filter(({ on }) => on === "cpu")).toEqual([]);
        if (isRealGpu) continue;
        // The benchmark reports the runtime's own count.
        const launches = report.pipelines.reduce((sum, each) => sum + each.launches, 0);
        expect(launches).toBe(double.counts().cuLaunchKernel - (before.cuLaunchKernel ?? 0));
        expect(double.problems()).toEqual([]);
      }
    },
  );
});

const modules = queriesIn(out).map(({ name, ptxPath }) => {
  const text = readFileSync(ptxPath, "utf8");
  return { name, ptxPath, text, kernels: [...text.matchAll(/\.entry (\w+)/g)].map(([, kernel]) => kernel) };
});

it("leaves the driver's compiler no product and sum that it may fuse", () => {
  for (const { name, text } of modules)
    expect(text.match(/\s(fma\.|(mul|mad|add|sub)(\.ftz)?\.f\d).*/g), name).toBeNull();
});

const WITHOUT_SPILLS = ["q1", "q6"];

/** ptxas is slow, so beside those queries it gets one kernel of each kind: over a chunk, and over a join's rows. */
function withEveryKind() {
  const seen = new Set();
  const rank = ({ name, text }) => (WITHOUT_SPILLS.includes(name) ? 0 : text.length);
  return modules
    .toSorted((a, b) => rank(a) - rank(b))
    .map((module) => {
      const isNew = (kernel) => {
        const [name, stage] = kernel.split("_");
        const probes =
          /Collect|Aggregate|Append|EvaluateInput/.test(name) && module.kernels.includes(`JoinInsert_${stage}`);
        return seen.size < seen.add(`${name.replace(/\d+/, "")} ${probes}`).size;
      };
      return { ...module, kernels: module.kernels.filter((kernel) => isNew(kernel) || rank(module) === 0) };
    })
    .filter(({ kernels }) => kernels.length > 0);
}

describe.skipIf(!ptxas)("ptxas", () => {
  const recorded = [];
  afterAll(() => {
    mkdirSync(packagePath(".build"), { recursive: true });
    writeFileSync(
      packagePath(".build", "gpu-kernels.ndjson"),
      recorded.map((each) => `${JSON.stringify(each)}\n`).join(""),
    );
  });

  describe.each(isThorough || isRealGpu ? modules : withEveryKind())("accepts $name", ({ name, ptxPath, kernels }) => {
    it.each(ARCHITECTURES)("for %s", async (architecture) => {
      const resources = await assemble(ptxPath, architecture, kernels);
      recorded.push(...resources.map((each) => ({ query: name, ...each })));
      expect(resources.map(({ kernel }) => kernel).sort()).toEqual(kernels.toSorted());
      expect(resources.filter(({ registers }) => registers === 0)).toEqual([]);
      if (WITHOUT_SPILLS.includes(name)) expect(resources.filter(({ spillBytes }) => spillBytes > 0)).toEqual([]);
    });
  });

  it("is given the queries that must not spill", () => {
    expect(withEveryKind().map(({ name }) => name)).toEqual(expect.arrayContaining(WITHOUT_SPILLS));
  });
});
