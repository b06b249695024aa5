import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { compileObject } from "../../codegen-cpu/object.js";
import { generateProgram } from "../../codegen-cpu/program.js";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { generateGpuProgram } from "../../codegen-gpu/program.js";
import { Cache } from "../../compiler/driver/cache.js";
import { obtainPtx } from "../../compiler/driver/ptx.js";
import { placeOf } from "../../compiler/explain/listing.js";
import { loadQueries } from "../../compiler/frontend/index.js";
import { printKernels } from "../../ir/kernel/print.js";
import { lowerQuery } from "../../ir/passes/index.js";
import { isThorough } from "../support/settings.js";
import { explained, lineWith } from "./project.js";

const net = () => explained("net", { cuda: true });

async function placesOf(explanation, level: string, pattern: RegExp) {
  const found = (await explanation.listing(level)).lines.filter(({ text }) => pattern.test(text));
  return [...new Set(found.map(({ origin }) => origin && placeOf(origin)))];
}

describe("source lines", () => {
  it.each([
    ["kernels", /= sqrt /, /f64\w* = div /, /f64\w* = sub /],
    ["llvm", /call .*@llvm\.sqrt/, /= fdiv /, /= fsub /],
    ["asm", /vsqrt[sp]d/, /vdiv[sp]d/, /vsub[sp]d/],
    ["gpu-kernels", /= sqrt /, /f64 = div /, /f64 = sub /],
    ["gpu-llvm", /call .*@llvm\.sqrt/, /= fdiv /, /= fsub /],
    ["ptx", /sqrt\.rn\.f64/, /div\.rn\.f64/, /sub\.rn\.f64/],
  ])("reach known instructions of %s", async (level, root, quotient, difference) => {
    expect(await placesOf(net(), level, root)).toEqual([lineWith("fees.ts", "Math.sqrt")]);
    expect(await placesOf(net(), level, quotient)).toEqual([lineWith("main.ts", "third:")]);
    expect(await placesOf(net(), level, difference)).toEqual([lineWith("main.ts", "net:")]);
  });

  it("are each query's own where two have the same expression", async () => {
    expect(await placesOf(explained("again"), "kernels", /= div /)).toEqual([lineWith("main.ts", "same:")]);
  });

  it("lead into SQL, and on into the functions that it calls", async () => {
    for (const [level, pattern, file, text] of [
      ["kernels", /f64\w* = div /, "main.ts", "age / 7"],
      ["kernels", /f64\w* = mul /, "main.ts", "WHERE"],
      ["kernels", /= sqrt /, "fees.ts", "Math.sqrt"],
      ["logical", /inner join/, "main.ts", "JOIN"],
      ["plan", /aggregate/, "main.ts", "GROUP BY"],
      ["plan", /sort/, "main.ts", "ORDER BY"],
    ] as const)
      expect(await placesOf(explained("typed"), level, pattern), text).toEqual([lineWith(file, text)]);
  });

  it.each([true, false])("cover every instruction of a pipeline, with optimize: %s", async (optimize) => {
    const report = explained("report", { optimize });
    const own = (await report.listing("kernels")).lines.filter(({ symbol }) => /^[A-Z]\w+\d$/.test(symbol));
    expect(own.filter(({ text, origin }) => text.includes(" = ") && !origin)).toEqual([]);
    const steps = ["const orders", "const people", ".join(", "r.placed >=", ".agg(", ".sort("];
    expect(await placesOf(report, "kernels", /./)).toEqual(
      expect.arrayContaining(steps.map((step) => lineWith("main.ts", step))),
    );
  });

  it("leave the code as a build makes it", async () => {
    const target = TARGETS["x86-64-v3"];
    const built = new Map();
    for (const query of (await loadQueries(["main.ts"])).queries) {
      const program = lowerQuery(query, true);
      const { kernels, spec } = generateProgram(program, target);
      expect(printKernels(explained(query.name).generated.cpu.kernels)).toBe(printKernels(kernels));
      built.set(query.name, { program, kernels, spec });
    }

    const { program, kernels, spec } = built.get("net");
    await compileObject(kernels, target, "", "built.o");
    writeFileSync("shown.s", `${(await net().listing("asm")).lines.map(({ text }) => text).join("\n")}\n`);
    execFileSync("llvm-mc-14", ["-triple", target.triple, "-filetype=obj", "shown.s", "-o", "shown.o"]);
    const instructionsOf = (object: string) =>
      String(execFileSync("llvm-objdump-14", ["-d", "--no-show-raw-insn", "--no-leading-addr", object]))
        .split("\n")
        .filter((line) => /^\s/.test(line) && !line.includes("nop"))
        .map((line) => line.replace(/0x\w+ <.*>|#.*/, "").trim());
    expect(instructionsOf("built.o").length).toBeGreaterThan(50);
    expect(instructionsOf("shown.o")).toEqual(instructionsOf("built.o"));

    const gpu = generateGpuProgram(program, spec).kernels;
    expect(printKernels(net().generated.gpu.kernels)).toBe(printKernels(gpu));
    if (!isThorough) return;
    const wordsOf = (text: string) =>
      text
        .replace(/\/\/.*/g, "")
        .trim()
        .split(/\s+/);
    const shown = (await net().listing("ptx")).lines.map(({ text }) => text).join("\n");
    expect(wordsOf(shown)).toEqual(wordsOf(readFileSync((await obtainPtx(gpu, new Cache("."))).path, "utf8")));
  });
});
