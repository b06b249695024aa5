// What can be checked without an arm64 runtime. `npm run test:arm64` runs the code.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { compileObject } from "../../codegen-cpu/object.js";
import { generateProgram } from "../../codegen-cpu/program.js";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { Cache } from "../../compiler/driver/cache.js";
import { LIBRARIES } from "../../compiler/driver/native-libraries.js";
import { readRecipe, runtimeFor, unpackSources } from "../../compiler/driver/native-runtime.js";
import { lowerQuery } from "../../ir/passes/index.js";
import { thisPlatform } from "../../runtime/execution/platform.js";
import { loadQueries } from "../../runtime/index.js";
import { plansOf } from "../frontend/project.js";
import { buildPlans, scratchFolder } from "../support/compile.js";

const CROSS_COMPILER = "aarch64-linux-gnu-g++";
const hasCrossCompiler = spawnSync(CROSS_COMPILER, ["--version"]).status === 0;

afterEach(() => void vi.unstubAllEnvs());

it("kernels become NEON code in which no multiplication is fused with an addition", async () => {
  const [query] = await plansOf(`export const q = query(() => rows.filter((r) => r.x * r.x - 1 > r.n).agg((g) => ({
    vector: g.sum((r) => r.x * r.n + 2), spread: g.variance((r) => r.x),
    scalar: g.max((r) => { let y = 0; for (let i = 0; i < r.n; i++) y = 1 - y * r.x; return Math.tanh(y); }) })));`);
  const [target, object] = [TARGETS["armv8-a"], join(scratchFolder(), "q.o")];
  await compileObject(generateProgram(lowerQuery(query, true), target).kernels, target, "q_", object);
  const code = execFileSync("llvm-objdump-14", ["--disassemble", object], { encoding: "utf8" });
  expect(code).toContain("elf64-littleaarch64");
  expect(code).toMatch(/\bfmul\s+v\d+\.2d/);
  expect(code).toMatch(/\bfmul\s+d\d+/);
  expect(code.match(/\bf(n?m(add|sub)|ml[as])\b.*/g)).toBeNull();
});

it.skipIf(!hasCrossCompiler)("the runtime's files with platform code compile for arm64", () => {
  const [recipe, folder] = [readRecipe(), scratchFolder()];
  const flags = [...unpackSources(recipe, "linux-arm64", folder), "-Werror", "-fsyntax-only"];
  const files = Object.keys(recipe.texts).filter((name) =>
    /_mm_|__m128|intrin\.h|__x86_64__|__builtin_cpu/.test(recipe.texts[name]),
  );
  expect(files).toContain("files/text/masks.cc");
  // Each run takes seconds to read the standard headers, so files are apart only where their names would clash.
  const isLibrary = (name) => name.startsWith("library/");
  for (const group of [files.filter(isLibrary), files.filter((name) => !isLibrary(name))]) {
    writeFileSync(join(folder, "all.cc"), group.map((name) => `#include "${name}"\n`).join(""));
    const { status, stderr } = spawnSync(CROSS_COMPILER, [...flags, join(folder, "all.cc")], { encoding: "utf8" });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  }
});

describe("a cross build names the packages that are missing", () => {
  const build = () => runtimeFor("linux-arm64", new Cache(".", scratchFolder()));

  it("without a compiler", async () => {
    vi.stubEnv("PATH", scratchFolder());
    await expect(build()).rejects.toThrow(
      /compiler was not found[^]*apt-get install g\+\+-aarch64-linux-gnu libsnappy/,
    );
  });

  it.skipIf(!hasCrossCompiler || existsSync("/usr/lib/aarch64-linux-gnu/libz.a"))("without a library", async () => {
    const folder = scratchFolder();
    for (const name of LIBRARIES.flatMap(({ archives }) => archives))
      if (name !== "libz.a") symlinkSync("/dev/null", join(folder, name));
    vi.stubEnv("FUSEQ_SYSROOT", "").stubEnv("LIBRARY_PATH", folder);
    await expect(build()).rejects.toThrow(/--add-architecture arm64 .* apt-get install zlib1g-dev:arm64\n/);
  });
});

describe("on the wrong platform", () => {
  it("an artifact names both before it loads native code", () => {
    const loadAddon = vi.fn();
    expect(() => loadQueries({ platform: "linux-arm64", queries: [] }, loadAddon)).toThrow(
      expect.objectContaining({
        code: "FUSEQ_PLATFORM",
        message:
          "This artifact was built for linux-arm64, but this machine is linux-x64. Build it again with --platform linux-x64.",
      }),
    );
    expect(loadAddon).not.toHaveBeenCalled();
  });

  it("musl is told from glibc by what the process has mapped", () => {
    const mapping = (path) => `7f3a1c000000-7f3a1c014000 r--p 00000000 00:2f 1234    ${path}\n`;
    const [musl, glibc] = [mapping("/lib/ld-musl-x86_64.so.1"), mapping("/usr/lib/x86_64-linux-gnu/libc.so.6")];
    expect([musl, glibc, musl + glibc, ""].map((text) => thisPlatform(text))).toEqual([
      "linux-x64-musl",
      ...Array(3).fill("linux-x64"),
    ]);
  });
});

it("an artifact has the licence of each library in it", async () => {
  const notices = readFileSync(join(await buildPlans([]), "THIRD-PARTY-NOTICES.txt"), "utf8");
  const [, ...parts] = notices.split(/^=+ (\w+) =+$/m);
  expect(parts.filter((_, index) => index % 2 === 0)).toEqual("fuseq snappy zstd zlib lz4 brotli pcre2".split(" "));
  for (const text of parts.filter((_, index) => index % 2 === 1)) expect(text).toMatch(/copyright[^]*\bas.is\b/i);
});
