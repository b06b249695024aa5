import { relative, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { givenInputs } from "../../compiler/cli/inputs.js";
import { planFiles } from "../../compiler/driver/build.js";
import { resolveSettings } from "../../compiler/driver/settings.js";
import { project } from "./project.js";

describe("the config", () => {
  const { root, at } = project({
    "fuseq.config.ts": `import { defineConfig } from "fuseq";
import { out } from "./places";
export default defineConfig({
  files: ["src/**/*.query.ts", "!**/old/*"], out, targets: ["cuda"], optimize: false, threads: 3,
  inputs: { a: "data/*.csv", b: ["https://example.com/b.csv"] },
});`,
    "places.ts": 'export const out: string = "build/gen";',
    "other/plain.json": { files: "../src/a.query.ts", statistics: "figures.json" },
    "other/common.cjs": 'module.exports = { device: "auto" };',
    ...Object.fromEntries(
      ["a", "a.d", "deep/b", "old/c", "node_modules/d"].map((name) => [`src/${name}.query.ts`, ""]),
    ),
  });
  const place = (path) => relative(root, resolve(path));

  it("is found above the working folder, and its paths start from its own", async () => {
    const settings = await resolveSettings({ cwd: at("src/deep") });
    expect(settings).toMatchObject({ root, targets: ["cuda"], optimize: false, threads: 3, device: "cpu" });
    expect(settings.files.map(place)).toEqual(["src/a.query.ts", "src/deep/b.query.ts"]);
    expect([settings.out, settings.statistics.path].map(place)).toEqual(["build/gen", "fuseq.stats.json"]);
    expect(settings.inputs.get("a").map(place)).toEqual(["data/*.csv"]);
    expect([...givenInputs([{ name: "a" }, { name: "b" }], ["a=own.csv"], [], settings.inputs)]).toEqual([
      ["a", { source: ["own.csv"] }],
      ["b", { source: ["https://example.com/b.csv"] }],
    ]);
  });

  it("gives way to flags, whose paths start from the working folder", async () => {
    const flags = { files: ["*.query.ts"], out: "here", targets: ["cpu"], optimize: true };
    const { files, out, ...rest } = await resolveSettings({ cwd: at("src/deep"), ...flags });
    expect([...files, out].map(place)).toEqual(["src/deep/b.query.ts", "src/deep/here"]);
    expect(rest).toMatchObject({ targets: ["cpu"], optimize: true, threads: 3 });
  });

  it("does not let a glob on the command line match nothing", async () => {
    const { files } = await resolveSettings({ cwd: root, config: false, files: ["src/a.query.ts", "scr/*.ts"] });
    await expect(planFiles(files, root)).rejects.toThrow("scr/*.ts does not exist");
  });

  it("may be named, and be JSON or CommonJS", async () => {
    const { files, statistics, out } = await resolveSettings({ cwd: root, config: "other/plain.json" });
    expect([...files, statistics.path].map(place)).toEqual(["src/a.query.ts", "other/figures.json"]);
    expect([statistics.isOptional, out]).toEqual([false, undefined]);
    expect((await resolveSettings({ cwd: root, config: "other/common.cjs" })).device).toBe("auto");
    await expect(resolveSettings({ cwd: root, config: "none.ts" })).rejects.toThrow("none.ts: there is no such config");
  });

  it.each([
    [{ json: '{ "target": ["cpu"] }' }, 'fuseq.config.json: there is no option "target". Did you mean "targets"?'],
    [{ json: '{ "targets": "cuda" }' }, 'targets must be a list of any of "cpu", "cuda", but is the string "cuda"'],
    [{ json: '{ "files": [1] }' }, "files must be a path, a glob or a list of them"],
    [{ json: "[]" }, "the config must be an object, but is an array"],
    [{ json: "{" }, "fuseq.config.json: this is not JSON"],
    [{ json: "{}", mjs: "" }, "there are several configs"],
    [{ ts: 'export const out = "gen";' }, "it has no default export"],
    [{ ts: "export default {\n  out: };" }, "fuseq.config.ts:2:8: error TS1109"],
    [{ ts: '\nthrow new Error("no");' }, /fuseq.config.ts:2:.*Error: no/],
  ])("refuses %j", async (configs, message) => {
    const files = Object.entries(configs).map(([extension, text]) => [`fuseq.config.${extension}`, text]);
    await expect(resolveSettings({ cwd: project(Object.fromEntries(files)).root })).rejects.toThrow(message);
  });
});

it("follows the paths and baseUrl of each file's own tsconfig, through extends and references", async () => {
  const { at } = project({
    "configs/base.json": {
      compilerOptions: { strict: true, paths: { "@/*": ["../app/src/*"], lib: ["../lib/index.ts"] } },
    },
    "app/tsconfig.json": { files: [], references: [{ path: "./tsconfig.app.json" }] },
    "app/tsconfig.app.json": { extends: "../configs/base.json", include: ["src"] },
    "app/src/name.ts": 'export const name = "app" as const;',
    "app/src/a.query.ts": `import { query, t, table } from "fuseq";
import { name } from "@/name";
import { others } from "lib";
const names: ["app", "lib", "base"] = [name, ...others];
export const q = query(() => table(names.join(), { x: t.f64 }));`,
    "lib/tsconfig.json": { compilerOptions: { baseUrl: "inner", paths: { "@/*": ["./*"] } } },
    "lib/index.ts":
      'import { name } from "@/name"; import { base } from "base"; export const others = [name, base] as const;',
    "lib/inner/name.ts": 'export const name = "lib" as const;',
    "lib/inner/base.ts": 'export const base = "base" as const;',
  });
  const [{ plan }] = await planFiles(["src/a.query.ts"], at("app"));
  expect(plan.table.name).toBe("app,lib,base");
});
