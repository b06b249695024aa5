import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { scratchFolder } from "../support/compile.js";

export function endings(artifactOf) {
  it.each([
    ["process.exit", "exit", { status: 7, stderr: "" }],
    ["an uncaught error", "throw", { status: 1, stderr: expect.stringContaining("nobody catches this") }],
    ["a signal", "SIGTERM", { signal: "SIGTERM", stderr: "" }],
    ["terminating a worker", "worker", { status: 0, stderr: "", stdout: '{"native":0,"handles":0}\n' }],
  ])("%s is clean", (_, way, ending) => {
    const [artifact, folder] = [artifactOf(), scratchFolder()];
    const script = ["--expose-gc", packagePath("test/soak/ending.js"), JSON.stringify({ artifact, folder, way })];
    const options = { encoding: "utf8", timeout: 300_000, killSignal: "SIGKILL" };
    const { status, signal, stdout, stderr } = spawnSync(process.execPath, script, options);
    expect({ status, signal, stdout, stderr }).toMatchObject(ending);
    // What may stay is empty folders and a hidden draft, which the next spill or write there removes.
    const spilled = readdirSync(join(folder, "spill"), { recursive: true, withFileTypes: true });
    expect(spilled.filter((entry) => way === "worker" || !entry.isDirectory())).toEqual([]);
    expect(readdirSync(join(folder, "outputs")).filter((name) => !name.startsWith(".fuseq-"))).toEqual([]);
  });
}
