import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, it, onTestFinished, vi } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { Builder } from "../../compiler/watch/builder.js";
import { isThorough } from "../support/settings.js";
import { CLI, project, start } from "./project.js";

const QUERY = `import { c, plugin, query, t, table } from "fuseq";
import { factor } from "@/factor";
const shift = plugin("./shift.c").function("shift", [c.f64], c.f64);
export const scaled = query(() => table("data", { x: t.f64 }).select((r) => ({ y: shift(r.x * factor) })));
`;
const SECOND = `import { query, t, table } from "fuseq";
export const same = query(() => table("data", { x: t.f64 }));
`;
const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
const aliases = (folder) => ({ compilerOptions: { paths: { "@/*": [`./${folder}/*`] } } });

it("a bare build with --watch follows all that it read, survives errors, and ends on a signal", async () => {
  const { write, at } = project({
    "fuseq.config.ts": 'export default { files: "src/**/*.query.ts", out: "gen" };',
    "tsconfig.json": aliases("lib"),
    "lib/factor.ts": "export const factor = 2;",
    "src/a.query.ts": QUERY,
    "src/shift.c": '#include "by.h"\ndouble shift(double x) { return x + BY; }\n',
    "src/by.h": "#define BY 1\n",
  });
  const { child, until } = start(at("src"), [CLI, "build", "--watch"], "stderr");
  onTestFinished(() => void child.kill());
  const next = () => until(/^Watching/);
  let loads = 0;
  const load = () => import(`${pathToFileURL(at("gen/index.js"))}?${loads++}`);
  const result = async () => (await (await load()).scaled.rows({ data: [{ x: 10 }] }))[0].y;
  const save = (name, text) => (write(`${name}~`, text), renameSync(at(`${name}~`), at(name)), next());

  expect(await next()).toContain("Built 1 query into ../gen");
  expect(await result()).toBe(21);
  await save("src/by.h", "#define BY 5\n");
  expect(await result()).toBe(25);

  expect(await save("lib/factor.ts", 'export const factor = "3";')).toContain("a.query.ts:4:");
  expect(await save("tsconfig.json", aliases("later/on"))).toContain("TS2307");
  expect(await result()).toBe(25);
  write("later/on/factor.ts", "export const factor = 3;");
  await next();
  expect(await result()).toBe(35);

  expect(await save("src/new/b.query.ts", SECOND)).toContain("Built 2 queries");
  expect(await save("fuseq.stats.json", "{}")).toContain("is not a file of statistics");
  rmSync(at("src/new"), { recursive: true });
  rmSync(at("fuseq.stats.json"));
  expect(await next()).toContain("Built 1 query");

  // This module changes the config while it is being built.
  const config = JSON.stringify('export default { files: "src/*.query.ts", out: "moved" };');
  const change = `import { existsSync, writeFileSync } from "node:fs";
if (!existsSync("done")) for (const name of ["done", "../fuseq.config.ts"]) writeFileSync(name, ${config});`;
  write("later/on/change.js", change);
  expect(await save("later/on/factor.ts", 'import "./change.js";\nexport const factor = 3;')).toContain("up to date");
  expect(await next()).toContain("Built 1 query into ../moved");

  expect(await save("later/on/change.js", "await new Promise(() => {});")).toMatch(/change\.js:1:1.*never settles/);
  expect(await save("later/on/change.js", "")).toContain("up to date");

  // Each of these costs a new process.
  if (isThorough) {
    expect(await save("later/on/change.js", "process.exit(7);")).toContain("ended early (exit code 7)");
    write("later/on/change.js", 'console.log("looping"); for (;;);');
    await until(/looping/);
    expect(await save("later/on/change.js", "")).toContain("up to date");
  }

  const [builder] = readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, "utf8").split(" ");
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([0, null]);
  await vi.waitFor(() => expect(isRunning(builder)).toBe(false), 10_000);
  expect(readdirSync(at("moved")).filter((name) => name.startsWith("."))).toEqual([]);
});

it("a builder reads a required file afresh, and does not outlive its parent while a config loops", async () => {
  const { root } = project({
    "out.json": '"first"',
    "fuseq.config.cjs": `const out = require("./ou" + "t.json");
if (out === "loop") for (require("node:fs").writeSync(2, process.pid + "\\n"); ; );
module.exports = { out };`,
    "main.mjs": `import { writeFileSync } from "node:fs";
import { Builder } from ${JSON.stringify(packagePath("dist/compiler/watch/builder.js"))};
const builder = new Builder();
for (const next of ["second", "loop", ""]) {
  const { value, dependencies } = await builder.run("artifact", { cwd: process.cwd() });
  writeFileSync("out.json", JSON.stringify(next));
  console.error(value.settings.out, dependencies.hasChangedFile());
}`,
  });
  const { child, until } = start(root, ["main.mjs"], "stderr");
  onTestFinished(() => void child.kill());
  expect(await until(/\w/)).toBe("first true");
  expect(await until(/\w/)).toBe("second true");
  const builder = Number(await until(/\w/));
  onTestFinished(() => void (isRunning(builder) && process.kill(builder)));
  expect(isRunning(builder)).toBe(true);
  child.kill("SIGINT");
  await vi.waitFor(() => expect(isRunning(builder)).toBe(false), 10_000);
});

it.runIf(isThorough)("replaces the compiler's process once it has grown", async () => {
  const { root } = project({
    "leak.js": "(globalThis.kept ??= []).push(Buffer.alloc(150 << 20, 1)); export const count = kept.length;",
    "a.query.ts": `import { count } from "./leak.js";\n${SECOND.replace('"data"', "`${count}`")}`,
  });
  const builder = new Builder();
  onTestFinished(() => builder.end());
  const counts = [];
  while (counts.length < 4) {
    const { value } = await builder.run("module", { cwd: root, files: ["a.query.ts"] });
    counts.push(value.compiled.manifest.queries[0].tables[0].name);
  }
  expect(counts).toEqual(["1", "2", "3", "1"]);
});
