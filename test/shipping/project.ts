import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { expect } from "vitest";
import { writeArtifact } from "../../compiler/driver/artifact.js";
import { buildQueries } from "../../compiler/driver/build.js";
import { resolveSettings } from "../../compiler/driver/settings.js";
import { packagePath } from "../../compiler/package-root.js";
import { scratchFolder } from "../support/compile.js";

export const CLI = packagePath("dist/compiler/cli/main.js");
export const CACHE = packagePath(".build", "cache");
const env = () => ({ ...process.env, FUSEQ_CACHE_DIR: CACHE, NO_COLOR: "1" });

/** A folder with these files, by relative path. An object is written as JSON. */
export function project(files, root = scratchFolder()) {
  const write = (name, text) => {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), typeof text === "string" || ArrayBuffer.isView(text) ? text : JSON.stringify(text));
  };
  for (const [name, text] of Object.entries(files)) write(name, text);
  return { root, write, at: (...names) => join(root, ...names) };
}

/** As `fuseq build` in that folder, but with this process's warm compiler. */
export async function buildIn(cwd, flags = {}) {
  const settings = await resolveSettings({ cwd, ...flags });
  writeArtifact(await buildQueries(settings), settings.out);
}

/** What a run of Node prints. It must succeed, with no warning. */
export function node(cwd, args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, env: env(), encoding: "utf8" });
  expect(status, stdout + stderr).toBe(0);
  expect(stderr).toBe("");
  return stdout;
}

/** Starts Node. `until` gives the lines of `stream` up to the next one that matches. */
export function start(cwd, args, stream, more = {}) {
  const child = spawn(process.execPath, args, { cwd, env: { ...env(), ...more } });
  const lines = createInterface({ input: child[stream] })[Symbol.asyncIterator]();
  const until = async (pattern) => {
    const seen = [];
    while (!pattern.test(seen.at(-1) ?? "")) {
      const { value, done } = await lines.next();
      if (done) throw new Error(`It ended after:\n${seen.join("\n")}`);
      seen.push(value);
    }
    return seen.join("\n");
  };
  return { child, until };
}
