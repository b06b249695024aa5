import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { compileWithTools } from "../../codegen-cpu/object.js";
import { generateProgram } from "../../codegen-cpu/program.js";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { emitBitcode } from "../../ir/llvm/emit.js";
import { compileWithLibrary } from "../../ir/llvm/library.js";
import { lowerQuery } from "../../ir/passes/index.js";
import { plansOf } from "../frontend/project.js";
import { scratchFolder } from "../support/compile.js";

const folder = scratchFolder();

it("the library and the tools say why they fail", async () => {
  const [bitcode, object] = [join(folder, "damaged.bc"), join(folder, "damaged.o")];
  writeFileSync(bitcode, "no bitcode");
  await expect(compileWithLibrary(bitcode, object)).rejects.toThrow(/LLVM failed on .*damaged\.bc.*expected/);
  await expect(compileWithTools(bitcode, object)).rejects.toThrow(/opt-14 failed.*damaged\.bc/);
});

it("the library gives the very objects that opt and llc do, one after another", async () => {
  const [query] =
    await plansOf(`export const q = query(() => rows.filter((r) => r.s.includes("ab") && r.x * r.x + 1 > r.n)
    .groupBy("d").agg((g) => ({ y: g.sum((r) => { let y = 0; for (let i = 0; i < r.n; i++) y += i * r.x; return y; }) })));`);
  for (const [name, target] of Object.entries(TARGETS)) {
    const path = join(folder, `${name} ü\n.bc`);
    emitBitcode(generateProgram(lowerQuery(query, true), target).kernels, { target, prefix: "q_", path });
    expect(await compileWithLibrary(path, `${path}.a`)).toBe(true);
    await compileWithTools(path, `${path}.b`);
    expect(readFileSync(`${path}.a`).equals(readFileSync(`${path}.b`)), name).toBe(true);
  }
});
