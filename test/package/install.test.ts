import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { packagePath } from "../../compiler/package-root.js";

// Compiling llvm-bindings and the native runtime takes minutes for each install, so by default this clone's builds serve.
const FULL = !!process.env.FUSEQ_FULL_INSTALL;
const TIMEOUT = 900_000;

// Outside the project, so that none of its packages can be found.
const root = mkdtempSync(join(tmpdir(), "fuseq-install-"));
afterAll(() => rmSync(root, { recursive: true, force: true }));
const emptyFolder = () => mkdtempSync(join(root, "folder-"));

const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|FUSEQ_|NODE_PATH)/.test(name)));

function attempt(cwd, command, ...args) {
  return spawnSync(command, args, { cwd, env, encoding: "utf8" });
}

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = attempt(cwd, command, ...args);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

const copyAddon = `mkdir -p build && cp -r '${packagePath("node_modules/llvm-bindings/build/Release")}' build/`;
const shortcut = join(root, "shell");
const script = `#!/bin/sh
[ "$2" != "node scripts/build.js" ] || { mkdir -p .build && ln -sfn '${packagePath(".build/native")}' .build/native; }
if [ "$2" = "cmake-js compile" ]; then ${copyAddon}; else exec sh "$@"; fi
`;
writeFileSync(shortcut, script, { mode: 0o755 });
if (!FULL) env.npm_config_script_shell = shortcut;

function install(...what) {
  const folder = emptyFolder();
  writeFileSync(join(folder, "package.json"), "{}");
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...what);
  return folder;
}

/** The README's block that starts with this text. */
function snippet(start) {
  const blocks = [...readFileSync(packagePath("README.md"), "utf8").matchAll(/^```\w*\n([^]*?)^```/gm)];
  return blocks.map(([, text]) => text).find((text) => text.startsWith(start));
}

function followReadme(folder) {
  run(folder, "npx", "fuseq", "doctor");
  for (const name of ["sales.query.ts", "main.mjs"]) writeFileSync(join(folder, name), snippet(`// ${name}`));
  expect(run(folder, "sh", "-ec", snippet("npx fuseq build"))).toBe(snippet("[\n"));
}

const SQL_QUERY = `import { query, sql, t, table } from "fuseq";
export const sum = query(() => sql\`SELECT sum(x) AS total FROM \${table("data", { x: t.f64 })}\`);`;

/** Bundles the README's program and a SQL query, with this clone's esbuild and the installed plugin. */
function bundleWithPlugin(folder) {
  const [imports, ...body] = snippet("// main.mjs").split(/(?<=gen\/index\.js";)/);
  const main = `${imports.replace("./gen/index.js", "./sales.query")}
import { sum } from "./sum.query";
(async () => { ${body.join("")}; console.log(await sum.rows({ data: [{ x: 1 }, { x: 2 }] })); })();`;
  const build = `require(${JSON.stringify(packagePath("node_modules/esbuild"))}).build({
  entryPoints: ["app.js"], outfile: "bundle/main.cjs", bundle: true, minify: true, platform: "node",
  plugins: [require("fuseq/esbuild")()],
});`;
  for (const [name, text] of Object.entries({ "sum.query.ts": SQL_QUERY, "app.js": main }))
    writeFileSync(join(folder, name), text);
  run(folder, "node", "-e", build);
  expect(readFileSync(join(folder, "sum.d.query.ts"), "utf8")).toContain("{ total: number | null }");
  expect(run(folder, "npx", "fuseq", "explain", "sales.query.ts")).toContain("topCustomers");
}

const STAGES = `import { readdirSync, writeFileSync } from "node:fs";
import { tableFromIPC } from "apache-arrow";
import { topCustomers } from "./gen/index.js";
import { listSplits, runTask, version } from "./gen/stages.js";

const params = { since: "2025-01-01" };
const lines = Array.from({ length: 400_000 }, (_, id) => \`customer \${id},2025-03-02,\${id + 1000},\\n\`);
writeFileSync("many.csv", "customer,placed,amount,coupon\\n" + lines.join(""));
const { result, profile } = await topCustomers.profile({ orders: "many.csv" }, { params, memoryLimit: 2 ** 24 });
console.log(result.get(0).revenue, profile.nodes.some(({ spilledBytes }) => spilledBytes > 0));

const feeds = [{ pipeline: 0, kind: "splits", splits: await listSplits("topCustomers", "orders", "many.csv") }];
const task = { version, query: "topCustomers", params, root: 0, gives: "states", feeds };
const { blobs } = await runTask({ ...task, outputs: [{ kind: "whole" }] });
const root = (await import("./gen/manifest.json", { with: { type: "json" } })).default.queries[0].stages.length - 1;
const states = [{ pipeline: 0, kind: "states", blobs: [{ blob: 0 }] }];
const last = await runTask({ ...task, root, gives: "result", feeds: states, outputs: [{ kind: "whole" }] }, blobs);
console.log(tableFromIPC(last.blobs[0]).get(0).revenue);
const runtime = readdirSync("gen").find((name) => name.startsWith("runtime-"));
console.log(readdirSync("gen/" + runtime + "/cluster").includes("dask_adapter.py"));`;

function spillAndRunStages(folder) {
  writeFileSync(join(folder, "stages.mjs"), STAGES);
  expect(run(folder, "node", "stages.mjs")).toBe("400999 true\n400999\ntrue\n");
}

it(
  "the packed package runs the README's example, and the artifact needs only apache-arrow",
  { timeout: TIMEOUT },
  () => {
    const packed = emptyFolder();
    run(packagePath(), "npm", "pack", "--ignore-scripts", "--pack-destination", packed);
    const folder = install(join(packed, readdirSync(packed)[0]), "--ignore-scripts");
    expect(attempt(folder, "npx", "fuseq", "doctor").stdout).toMatch(
      /missing +llvm-bindings .*\n.*npm rebuild llvm-bindings/,
    );
    run(folder, "npm", "rebuild", "llvm-bindings");
    followReadme(folder);
    expect(
      ["@duckdb", "nodejs-polars", "vitest"].filter((name) => existsSync(join(folder, "node_modules", name))),
    ).toEqual([]);

    bundleWithPlugin(folder);
    spillAndRunStages(folder);

    const elsewhere = install("apache-arrow@21");
    for (const name of ["gen", "bundle", "main.mjs"]) renameSync(join(folder, name), join(elsewhere, name));
    rmSync(folder, { recursive: true });
    expect(run(elsewhere, "node", "main.mjs")).toBe(snippet("[\n"));
    expect(run(elsewhere, "node", "bundle/main.cjs")).toBe(snippet("[\n") + "[ { total: 3 } ]\n");
    const asTable = `import("./gen/index.js").then((m) => m.topCustomers.run({ orders: [] }, { params: { since: 0 } })).then((t) => console.log(t.numCols))`;
    expect(run(elsewhere, "node", "-e", asTable)).toBe("3\n");
    expect(run(elsewhere, "sh", "-c", "ldd gen/*.node")).not.toMatch(
      /llvm|not found|zstd|lz4|snappy|brotli|libz\.|pcre/i,
    );
  },
);

it.runIf(FULL || process.env.FUSEQ_SEED)("a git URL runs the README's example", { timeout: TIMEOUT }, () => {
  const repository = emptyFolder();
  const files = run(packagePath(), "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const name of files.filter((each) => each && existsSync(packagePath(each))))
    cpSync(packagePath(name), join(repository, name));
  run(
    repository,
    "sh",
    "-ec",
    "git init -q; git add .; git -c user.name=test -c user.email=test@example.com commit -qm test",
  );
  followReadme(install(`git+file://${repository}`));
});
