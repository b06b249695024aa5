// Compiles the TypeScript into dist/, unless that is current.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

const STAMP = "dist/.sources";
const ADAPTER = "runtime/cluster/dask_adapter.py";

function hashOfSources() {
  const { include } = JSON.parse(readFileSync("tsconfig.json", "utf8"));
  const files = include.flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)));
  const hash = createHash("sha256");
  for (const path of ["tsconfig.json", "package.json", ADAPTER, ...files.filter((each) => each.endsWith(".ts")).sort()])
    hash.update(`${path}\0`).update(readFileSync(path));
  return hash.digest("hex");
}

export function buildJavaScript() {
  const hash = hashOfSources();
  if (existsSync(STAMP) && readFileSync(STAMP, "utf8") === hash) return;
  rmSync(STAMP, { force: true });
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  const args = [
    tsc,
    "-p",
    "tsconfig.build.json",
    "--noCheck",
    "--incremental",
    "--tsBuildInfoFile",
    "dist/.tsbuildinfo",
  ];
  if (spawnSync(process.execPath, args, { stdio: "inherit" }).status !== 0) throw new Error("tsc failed");
  copyFileSync(ADAPTER, join("dist", ADAPTER));
  chmodSync("dist/compiler/cli/main.js", 0o755);
  writeFileSync(STAMP, hash);
}
