// Makes an artifact's queries run on the GPU, for tests that do not know of it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, TestRunner } from "vitest";
import { ARCHITECTURES, assemble, ptxas } from "../../bench/gpu/ptxas.js";
import { packagePath } from "../../compiler/package-root.js";
import { obstaclesOf } from "../../runtime/contract/placement.js";
import { isSlice } from "../support/device.js";
import { isThorough } from "../support/settings.js";
import { double } from "./support.js";

/** These must run on the GPU. Any other test is skipped, with the reason, if its query needs the CPU. */
const REQUIRED = /test\/(operators\/|gpu\/|frames\/joins)/;

/** The queries of an artifact's manifest, each with the file of its PTX. */
export function queriesIn(out: string) {
  const { queries } = JSON.parse(readFileSync(join(out, "manifest.json"), "utf8"));
  const pathOf = (code) => code && packagePath(".build", "cache", `fuseq-${code}.ptx`);
  return queries.map((query) => ({ ...query, ptxPath: pathOf(query.gpu?.code) }));
}

/** Small morsels become small chunks, with tables and buffers that must grow. */
function optionsForGpu({ tuning = {}, ...options } = {}) {
  const { morselRows } = tuning;
  const small = morselRows && {
    chunkRows: 8 * morselRows + (isSlice() ? 301 : 1),
    streams: 1 + (morselRows % 3),
    firstCapacity: 16,
  };
  return { ...options, device: "gpu", tuning: { ...small, ...tuning } };
}

function redirectQuery(query, spec) {
  const obstacles = obstaclesOf(spec.gpu).join("; ");
  const redirect = (method: string, optionsAt: number) =>
    function (...args) {
      expect(double.problems()).toEqual([]);
      const test = TestRunner.getCurrentTest();
      // What a hook computes is only the input of tests.
      if (obstacles && !test) return query[method](...args);
      if (obstacles && !REQUIRED.test(test.file.filepath)) test.context.skip(obstacles);
      args[optionsAt] = optionsForGpu(args[optionsAt]);
      return query[method](...args);
    };
  return {
    run: redirect("run", 1),
    rows: redirect("rows", 1),
    stream: redirect("stream", 1),
    write: redirect("write", 2),
  };
}

export async function redirectToGpu(artifact, out: string) {
  double.reset();
  const queries = queriesIn(out);
  for (const { ptxPath } of isThorough && ptxas ? queries : []) {
    if (ptxPath) await Promise.all(ARCHITECTURES.map((architecture) => assemble(ptxPath, architecture)));
  }
  return Object.fromEntries(queries.map((spec) => [spec.name, redirectQuery(artifact[spec.name], spec)]));
}
