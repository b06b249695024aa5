import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { memoryOptionsOf } from "../../compiler/cli/memory-flags.js";
import { machineMemory } from "../../runtime/execution/container.js";
import { scratchFolder } from "../support/compile.js";
import { limitsArtifact, sumsOf } from "./artifact.js";
import { runChild } from "./child.js";
import { MiB } from "./limited.js";

const PHYSICAL = 1e10;
const V1 = "36 30 0:31 /docker/a /sys/fs/cgroup/memory rw,nosuid shared:9 - cgroup cgroup rw,memory\n";
const V2 = "30 23 0:26 / /sys/fs/my\\040groups rw - cgroup2 cgroup2 rw,nsdelegate\n";

/** A machine of 128 MiB, whose default limit is 32 MiB. */
const SMALL_MACHINE = `import os from "node:os"; import { syncBuiltinESMExports } from "node:module";
  os.totalmem = () => 128 << 20; syncBuiltinESMExports();`;

export function limitCases() {
  it.each([
    ["no control group", "", "", {}, PHYSICAL],
    ["no limit", "0::/a\n", V2, { "my groups/a/memory.max": "max\n" }, PHYSICAL],
    ["a group above", "0::/a/b\n", V2, { "my groups/a/b/memory.max": "900\n", "my groups/a/memory.max": "700\n" }, 700],
    ["memory.high", "0::/\n", V2, { "my groups/memory.max": "900\n", "my groups/memory.high": "600\n" }, 600],
    ["version 1", "4:cpu,memory:/docker/a/b\n0::/\n", V2 + V1, { "cgroup/memory/b/memory.limit_in_bytes": "500" }, 500],
    ["a name from outside", "4:memory:/other\n", V1, { "cgroup/memory/memory.limit_in_bytes": "400\n" }, 400],
    [
      "version 1 without one",
      "4:memory:/docker/a\n",
      V1,
      { "cgroup/memory/memory.limit_in_bytes": "9223372036854771712" },
      PHYSICAL,
    ],
  ])("follow the container: %s", (_, groups, mounts, files, bytes) => {
    const proc = { "/proc/self/cgroup": groups, "/proc/self/mountinfo": mounts };
    const read = (path) => proc[path] ?? files[path.replace("/sys/fs/", "")] ?? "";
    expect(machineMemory(read, PHYSICAL)).toEqual({ bytes, isContainer: bytes < PHYSICAL });
  });

  it("are shared by default, also among artifacts", async () => {
    const copy = join(scratchFolder(), "gen");
    cpSync((await limitsArtifact()).out, copy, { recursive: true, dereference: true });
    const seen = await runChild(
      `const other = await import(${JSON.stringify(join(copy, "index.js"))});
      const params = { n: 300000 };
      const spills = async (options) =>
        (await other.summed.profile({}, { params, ...options })).profile.nodes.some((node) => node.spilledBytes > 0);
      const alone = await spills();
      const stream = queries.twice.stream({}, { params });
      for (let rows = 0; rows < 280000; ) rows += (await stream.next()).value.numRows;
      const [beside, own, unlimited] = [await spills(), await spills({ memoryLimit: 32 << 20 }), await spills({ memoryLimit: Infinity })];
      await stream.return();
      const ten = await Promise.all(Array.from({ length: 10 }, () => queries.summed.rows({}, { params })));
      const { message } = await queries.twice.run({}, { params: { n: 2e6 } }).catch((error) => error);
      print({ alone, beside, own, unlimited, ten, after: await spills(), message });`,
      { before: SMALL_MACHINE },
    );
    expect(seen).toEqual({
      ...{ alone: false, beside: true, own: false, unlimited: false, after: false },
      ten: Array(10).fill([sumsOf(300_000)]),
      message: expect.stringContaining(
        "default memory limit of 33554432 bytes (32.0 MiB), which follows from the machine's memory",
      ),
    });
  });

  it("keep an aggregate's groups while its part of the default changes", async () => {
    const sizes = [1_500_000, 600_000, 200_000];
    const seen = await runChild(
      `print(await Promise.all([${sizes}].map((n) => queries.paired.rows({}, { params: { n }, threads: 1 }))));`,
      { before: SMALL_MACHINE },
    );
    expect(seen).toEqual(sizes.map((n) => [{ groups: n / 2, least: 2 }]));
  });

  it("bound resident memory", async () => {
    const limit = 96 * MiB;
    const { growth, rows } = await runChild(
      `await queries.summed.rows({}, { params: { n: 1000 } });
      const before = process.memoryUsage.rss();
      const rows = await queries.summed.rows({}, { params: { n: 4e6 }, memoryLimit: ${limit} });
      const [, peak] = /VmHWM:\\s*(\\d+)/.exec((await import("node:fs")).readFileSync("/proc/self/status", "utf8"));
      print({ growth: peak * 1024 - before, rows });`,
    );
    expect(rows).toEqual([sumsOf(4e6)]);
    expect(growth).toBeLessThan(1.2 * limit);
  });

  it("are sizes on the command line", () => {
    const sizes = { 1000: 1000, "1GiB": 2 ** 30, "1.5g": 1.5 * 2 ** 30, "512Mi": 2 ** 29, "2 GB": 2e9, none: Infinity };
    for (const [text, bytes] of Object.entries(sizes))
      expect(memoryOptionsOf({ "memory-limit": text, "spill-limit": "0" })).toEqual({
        memoryLimit: bytes,
        spillLimit: 0,
      });
    for (const text of ["", "0", "-1", "1XB", "GiB", "1e3"])
      expect(() => memoryOptionsOf({ "memory-limit": text })).toThrow(/^--memory-limit must be a size/);
  });
}
