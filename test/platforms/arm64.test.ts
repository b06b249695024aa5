// Run by `npm run test:arm64`. Whole processes use what the command line built, and arm64 must agree with x86-64.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { deserialize } from "node:v8";
import { beforeAll, describe, expect, it } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { scratchFolder } from "../support/compile.js";
import { isOnArm } from "../support/device.js";
import { ARM_NODE, QEMU, QEMU_FLAGS } from "./emulator.js";

const env = { ...process.env, FUSEQ_CACHE_DIR: packagePath(".build", "cache") };
const run = (command, ...args) => promisify(execFile)(command, args, { env, cwd: import.meta.dirname });

const X64 = [process.execPath];
const arm64 = (...flags) => [QEMU, ...QEMU_FLAGS, ...flags, ARM_NODE];

async function build(platform, ...flags) {
  const [fuseq, out] = [packagePath("dist", "compiler", "cli", "main.js"), join(scratchFolder(), "gen")];
  await run(...X64, fuseq, "build", "arm64.query.ts", "--out", out, "--platform", platform, ...flags);
  return out;
}

async function play(node, artifact) {
  const folder = scratchFolder();
  await run(...node, "scenario.js", artifact, folder);
  return deserialize(readFileSync(join(folder, "seen")));
}

describe.runIf(isOnArm)("linux-arm64", () => {
  let forX64, forArm, expected;

  beforeAll(async () => {
    [forX64, forArm] = [await build("linux-x64"), await build("linux-arm64", "--target", "cpu,cuda")];
    expected = await play(X64, forX64);
  });

  it("is compared with a run that meets the cases", () => {
    expect(expected.plugged[2].sum).toBeLessThan(0);
    expect(new Set(expected.plugged.map(({ residue }) => residue))).toEqual(new Set([0]));
    expect(expected.nanGroups.at(-1)).toMatchObject({ y: NaN, least: NaN });
    expect(expected.joined[0]).toHaveLength(1244);
    expect(expected.joined[1]).toEqual(expected.joined[0]);
    expect(expected.files["a.csv"].last.at(-1).n).toBe(3999);
    expect(expected.thrown).toMatchObject({ thrown: "RangeError", message: expect.stringContaining("at the bottom") });
    expect(expected.overflow.message).toMatch(/stack/);
    expect(expected.aborted.name).toMatch(/Abort|Timeout/);
    expect(expected.tooLarge).toMatch(/MEMORY/);
  });

  it.each([4, 64])("gives the values, files and errors of x86-64, with pages of %i KiB", async (kib) => {
    expect(await play(arm64("-p", String(kib * 1024)), forArm)).toEqual({ ...expected, arch: "arm64" });
  });

  it("and linux-x64 refuse each other's artifacts", async () => {
    await expect(play(X64, forArm)).rejects.toThrow("built for linux-arm64, but this machine is linux-x64");
    await expect(play(arm64(), forX64)).rejects.toThrow("built for linux-x64, but this machine is linux-arm64");
  });

  it("has NEON forms that give what the SSE instructions do", async () => {
    const [x64, arm] = ["x64", "arm"].map((name) => join(scratchFolder(), name));
    const flags = ["-std=c++20", "-O1", `-I${packagePath("runtime", "native")}`, "sse-probe.cc", "-o"];
    await run("g++", "-march=x86-64-v2", ...flags, x64);
    await run("aarch64-linux-gnu-g++", "-fsigned-char", ...flags, arm);
    const { stdout } = await run(x64);
    expect(stdout).toContain("_mm_movemask_epi8");
    expect((await run(QEMU, ...QEMU_FLAGS, arm)).stdout).toBe(stdout);
  });
});
