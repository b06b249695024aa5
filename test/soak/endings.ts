import { spawnSync } from "node:child_process";
import { closeSync, openSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { loadArtifact, scratchFolder } from "../support/compile.js";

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

  it("writes to no other file once its own is closed, as a worker's is before its runs stop", async () => {
    const { made } = await loadArtifact(artifactOf());
    const [own, other] = ["own", "other"].map((name) => join(scratchFolder(), name));
    let descriptor = openSync(own, "w");
    function* data() {
      closeSync(descriptor);
      descriptor = openSync(other, "w");
      yield { id: 1 };
    }
    await made.write(`/proc/self/fd/${descriptor}`, { data: data() }, { format: "csv", header: false });
    closeSync(descriptor);
    expect([own, other].map((path) => readFileSync(path, "utf8"))).toEqual(["1,1,a longer name 1\r\n", ""]);
  });
}
