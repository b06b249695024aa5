import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as esbuild from "esbuild";
import { rollup } from "rollup";
import { ts } from "ts-morph";
import * as vite from "vite";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import webpack from "webpack";
import forEsbuild from "../../compiler/bundlers/esbuild.js";
import forRollup from "../../compiler/bundlers/rollup.js";
import { Session } from "../../compiler/bundlers/session.js";
import forVite from "../../compiler/bundlers/vite.js";
import forWebpack from "../../compiler/bundlers/webpack.js";
import { types } from "../../compiler/cli/types.js";
import { packagePath } from "../../compiler/package-root.js";
import { isThorough } from "../support/settings.js";
import { buildIn, CACHE, node, project } from "./project.js";

const DATA = '[{ name: "a", x: 1 }, { name: "b", x: 2.5 }]';
const { root, at, write } = project({
  "tsconfig.json": { compilerOptions: { strict: true, paths: { "@/*": ["./lib/*"] } } },
  "lib/factor.js": "export const factor = 3;",
  "scale.query.ts": `import { query, t, table } from "fuseq";
import { factor } from "@/factor";
export const scale = (x: number): number => x * factor;
export const q = query({ least: t.f64 }, (p) =>
  table("data", { name: t.string, x: t.f64 }).filter((r) => r.x > p.least).select((r) => ({ y: scale(r.x) })));`,
  "copy.query.ts": `import { query, t, table } from "fuseq";
export const unused: number = Number("only at build time");
export const q = query(() => table("data", { name: t.string, x: t.f64 }));
export const odd = query(() => table("line\\u2028end", { x: t.f64 }));`,
  "bad.query.ts": `import { query, t, table } from "fuseq";
export const q = query(() => table("data", { x: t.f64 }).filter((r) => r.z > 1));`,
  "bad.js": 'export { q } from "./bad.query";',
  "main.js": `import { q as copy } from "./copy.query.js";
import { q, scale } from "./scale.query";
copy.write("data.parquet", { data: ${DATA} }).then(async () => {
  const rows = await q.rows({ data: "data.parquet" }, { params: { least: 1 } });
  const { name, code } = await q.rows({ data: [] }).catch((error) => error);
  const table = process.argv[2] && (await copy.run({ data: "data.parquet" }));
  console.log(JSON.stringify([rows, scale(2), name, code, table?.getChild("x").get(1)]));
});`,
});
const printed = (fromTable = null) => [[{ y: 7.5 }], 6, "ParameterError", "FUSEQ_PARAMETER", fromTable];

// Outside the project, so that neither fuseq nor any other package can be found.
const outside = mkdtempSync(join(tmpdir(), "fuseq-bundles-"));
beforeAll(() => void vi.stubEnv("FUSEQ_CACHE_DIR", CACHE));
afterAll(() => (vi.unstubAllEnvs(), rmSync(outside, { recursive: true })));

/** Moves a bundle away, and runs it from yet another folder. */
function runElsewhere(folder, main, ...args) {
  const moved = mkdtempSync(join(outside, "a b#"));
  cpSync(at(folder), moved, { recursive: true });
  const names = readdirSync(moved, { recursive: true });
  expect(names.filter((name) => name.endsWith(".node"))).toHaveLength(1);
  const code = names.filter((name) => /js$/.test(name)).map((name) => readFileSync(join(moved, name), "utf8"));
  for (const word of ["ts-morph", "llvm", "only at build time", root])
    expect(code.join().includes(word), word).toBe(false);
  // Without the plugin, a bundler follows the artifact's own import of the cluster's code.
  if (!folder.startsWith("index.cjs")) expect(code.join().includes("dask_adapter")).toBe(false);
  return JSON.parse(node(outside, [join(moved, main), ...args]));
}

describe("esbuild", () => {
  const options = { absWorkingDir: root, bundle: true, minify: true, platform: "node", logLevel: "silent" };
  const build = (main, more) => esbuild.build({ ...options, entryPoints: [main], plugins: [forEsbuild()], ...more });

  it("makes one minified CommonJS file that holds apache-arrow too", async () => {
    expect((await build("main.js", { outfile: "es-cjs/main.cjs" })).warnings).toEqual([]);
    expect(runElsewhere("es-cjs", "main.cjs", "table")).toEqual(printed(2.5));
  });

  it.runIf(isThorough)("makes split ES modules in memory", async () => {
    const more = { format: "esm", splitting: true, outExtension: { ".js": ".mjs" }, external: ["apache-arrow"] };
    const { outputFiles } = await build("main.js", { ...more, outdir: "es-esm", write: false });
    for (const { path, contents } of outputFiles) write(path.slice(root.length), contents);
    expect(runElsewhere("es-esm", "main.mjs")).toEqual(printed());
  });

  it("reports errors with their place, and refuses a browser", async () => {
    const location = { file: "bad.query.ts", line: 2, column: 73, length: 1, lineText: expect.stringContaining("r.z") };
    await expect(build("bad.js", { outdir: "none" })).rejects.toMatchObject({ errors: [{ location }] });
    await expect(build("bad.js", { outdir: "none", platform: "browser" })).rejects.toThrow("not in a browser");
    expect(() => forEsbuild({ target: "cuda" }).setup({})).toThrow('no option "target". Did you mean "targets"?');
  });
});

describe("Rollup", () => {
  const build = (main) =>
    rollup({ input: at(main), plugins: [forRollup()], onwarn: (warning) => expect.fail(warning.message) });

  it("makes both formats with no other plugin, and watches what the queries import", async () => {
    const bundle = await build("main.js");
    expect(bundle.watchFiles).toEqual(expect.arrayContaining([at("lib/factor.js"), at("tsconfig.json")]));
    await bundle.write({ file: at("rollup-cjs/main.cjs"), format: "cjs" });
    expect(runElsewhere("rollup-cjs", "main.cjs")).toEqual(printed());
    await bundle.write({ dir: at("rollup-esm"), entryFileNames: "bin/main.mjs", chunkFileNames: "lib/[hash].mjs" });
    expect(runElsewhere("rollup-esm", "bin/main.mjs")).toEqual(printed());
  });

  it("reports errors with their place", async () => {
    const loc = { file: at("bad.query.ts"), line: 2, column: 73 };
    await expect(build("bad.js")).rejects.toMatchObject({ loc, frame: expect.stringContaining("r.z") });
  });
});

describe("webpack", () => {
  const build = (main, more) =>
    new Promise((resolve, reject) => {
      const options = { context: root, entry: main, mode: "production", target: "node20", plugins: [forWebpack()] };
      // Terser would take longer than all these tests.
      webpack(
        { ...options, optimization: { minimize: false }, externals: ["apache-arrow"], ...more },
        (error, stats) => (error ? reject(error) : resolve(stats.compilation)),
      );
    });

  it.each(isThorough ? ["cjs", "mjs"] : ["cjs"])("makes .%s files", async (kind) => {
    const output = { path: at(`webpack-${kind}`), filename: `[name].${kind}`, module: kind === "mjs" };
    const externals = { "apache-arrow": "import apache-arrow" };
    const done = await build("./main.js", { output, externals, experiments: { outputModule: output.module } });
    expect([...done.errors, ...done.warnings]).toEqual([]);
    expect(done.fileDependencies.has(at("tsconfig.json"))).toBe(true);
    expect(runElsewhere(`webpack-${kind}`, `main.${kind}`)).toEqual(printed());
  });

  it("reports errors with their place, and refuses a browser", async () => {
    expect((await build("./bad.js")).errors[0].message).toContain("bad.query.ts:2:74: error TS2339");
    expect((await build("./bad.js", { target: "web" })).errors[0].message).toContain("not in a browser");
  });
});

describe("Vite", () => {
  const options = () => ({ root, configFile: false, logLevel: "silent", plugins: [forVite()] });

  it("builds for a server, minified, and refuses a browser", async () => {
    const rolldownOptions = { output: { entryFileNames: "main.mjs", chunkFileNames: "[hash].mjs" } };
    await vite.build({ ...options(), build: { ssr: "main.js", outDir: "vite", minify: true, rolldownOptions } });
    expect(runElsewhere("vite", "main.mjs")).toEqual(printed());
    expect(readdirSync(at("vite")).filter((name) => name.endsWith(".node.NOTICES.txt"))).toHaveLength(1);
    const forBrowser = vite.build({ ...options(), build: { rolldownOptions: { input: at("bad.js") } } });
    await expect(forBrowser).rejects.toThrow("not in a browser");
  });

  it.runIf(isThorough)("serves, and compiles again when an imported file changes", async () => {
    const server = await vite.createServer({ ...options(), server: { middlewareMode: true, ws: false, watch: null } });
    onTestFinished(() => (write("lib/factor.js", "export const factor = 3;"), server.close()));
    const result = async () =>
      (await server.ssrLoadModule("/scale.query.ts")).q.rows({ data: [{ name: "", x: 2 }] }, { params: { least: 0 } });
    expect(await result()).toEqual([{ y: 6 }]);
    write("lib/factor.js", "export const factor = 4;");
    server.watcher.emit("change", at("lib/factor.js"));
    await vi.waitFor(async () => expect(await result()).toEqual([{ y: 8 }]), 60_000);
    await expect(server.ssrLoadModule("/bad.js")).rejects.toMatchObject({ loc: { line: 2, column: 73 } });
  });
});

describe("a plain artifact", () => {
  beforeAll(async () => {
    await buildIn(root, { files: ["copy.query.ts"], out: "gen" });
  });

  it("loads from CommonJS and ES modules at once, with either copy of apache-arrow", () => {
    write(
      "both.cjs",
      `const { q } = require("./gen/index.cjs");
Promise.all([require("apache-arrow"), import("apache-arrow"), import("./gen/index.js")]).then(async ([cjs, esm, module]) => {
  for (const [query, arrow] of [[q, cjs], [module.q, esm]]) for (const maker of [cjs, esm]) {
    const table = await query.run({ data: maker.tableFromJSON(${DATA}) });
    const copied = arrow.tableFromIPC(arrow.tableToIPC(new arrow.Table(table.batches).concat(table)));
    console.log(table instanceof arrow.Table, copied.getChild("name").toArray().join(""));
  }
});`,
    );
    expect(node(root, ["both.cjs"])).toBe("true abab\n".repeat(4));
  });

  it.each([
    ["index.js", { plugins: [forEsbuild()] }],
    ["index.cjs", { loader: { ".node": "copy" } }],
  ])("is bundled from %s", async (name, more) => {
    const contents = `import { q } from "./gen/${name}"; q.rows({ data: ${DATA} }).then((rows) => console.log(rows[1].x));`;
    const options = { bundle: true, minify: true, platform: "node", external: ["apache-arrow"], absWorkingDir: root };
    await esbuild.build({
      ...options,
      ...more,
      stdin: { contents, resolveDir: root },
      outfile: `${name}-out/main.cjs`,
    });
    expect(runElsewhere(`${name}-out`, "main.cjs")).toBe(2.5);
  });

  it("is built around the user's own CommonJS wrapper, but not over an index.js", async () => {
    write("wrapped/index.cjs", "// mine");
    await buildIn(root, { files: ["copy.query.ts"], out: "wrapped" });
    expect(
      readdirSync(at("wrapped"))
        .filter((name) => name.startsWith("index"))
        .sort(),
    ).toEqual(["index.cjs", "index.d.ts", "index.js"]);
    expect(readFileSync(at("wrapped/index.cjs"), "utf8")).toBe("// mine");
    write("wrapped/index.js", "// mine");
    await expect(buildIn(root, { files: ["copy.query.ts"], out: "wrapped" })).rejects.toThrow(
      "index.js was not written",
    );
  });

  it("gets from fuseq types what the plugin writes, and nothing for a file with no query left", async () => {
    const log = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    await Object.assign(new Session(), { cwd: root }).load(at("scale.query.ts"), "import.meta.url");
    const fromPlugin = readFileSync(at("scale.d.query.ts"), "utf8");
    renameSync(at("scale.d.query.ts"), at("emptied.d.query.ts"));
    write("emptied.query.ts", "export const q = 1;");
    await types([at("scale.query.ts"), at("emptied.query.ts")]);
    expect(readFileSync(at("scale.d.query.ts"), "utf8")).toBe(fromPlugin);
    expect(existsSync(at("emptied.d.query.ts"))).toBe(false);
  });

  it("has exact types for CommonJS, as an imported query file has", () => {
    write(
      "use.mts",
      `import { q, scale } from "./scale.query";
export const rows: { y: number }[] = await q.rows({ data: [{ name: "a", x: scale(1) }] }, { params: { least: 1 } });
// @ts-expect-error
await q.rows({ other: [] }, { params: { least: 1 } });
// @ts-expect-error
await q.rows({ data: [{ name: "a", x: "1" }] }, { params: { least: 1 } });
// @ts-expect-error
await q.rows({ data: [] });`,
    );
    write(
      "use.cts",
      `import gen = require("./gen/index.cjs");
export const rows: Promise<{ name: string; x: number }[]> = gen.q.rows({ data: [] });
// @ts-expect-error
gen.q.rows({});`,
    );
    const options = { strict: true, skipLibCheck: true, allowArbitraryExtensions: true, allowJs: true, noEmit: true };
    const paths = { "@/factor": [at("lib/factor.js")] };
    const settings = { ...options, paths, module: ts.ModuleKind.Node16, lib: ["lib.es2022.d.ts"], types: [] };
    const host = {
      ...ts.createCompilerHost(settings),
      getDefaultLibLocation: () => packagePath("node_modules/typescript/lib"),
    };
    const program = ts.createProgram([at("use.mts"), at("use.cts")], settings, host);
    const errors = ["use.mts", "use.cts"].flatMap((name) =>
      program.getSemanticDiagnostics(program.getSourceFile(at(name))),
    );
    expect(errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))).toEqual([]);
  });
});
