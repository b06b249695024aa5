import { spawnSync } from "node:child_process";
import { dirname } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { cudaHeader } from "./toolkit.js";

it.skipIf(!cudaHeader)("declares the driver's symbols, parameters and constants as cuda.h does", () => {
  const includes = [`-I${packagePath("runtime", "native")}`, "-isystem", dirname(cudaHeader)];
  const source = packagePath("test", "gpu", "declarations.cc");
  const { stderr } = spawnSync("g++", ["-std=c++20", "-fsyntax-only", "-DWRONG", ...includes, source], {
    encoding: "utf8",
    env: { ...process.env, LC_ALL: "C" },
  });
  // Only the three that are wrong on purpose.
  expect(stderr.match(/(?<=error: ).*/g)).toEqual([
    "static assertion failed: cuMemAlloc has a later version",
    "static assertion failed: cuMemFree_v2 has other parameters",
    "static assertion failed: CU_STREAM_NON_BLOCKING has another value",
  ]);
});
