// Builds dist/: the JavaScript, and the native runtime that every artifact links.
import { spawnSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const args = [tsc, "--noCheck", "--incremental", "--tsBuildInfoFile", "dist/.tsbuildinfo"];
if (spawnSync(process.execPath, args, { stdio: "inherit" }).status !== 0) process.exit(1);
chmodSync("dist/compiler/cli/main.js", 0o755);

// Imported late, as it reads the contract that was just built.
const { buildNative } = await import("./build-native.js");
await buildNative();
