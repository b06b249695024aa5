import { readdirSync, readlinkSync, realpathSync } from "node:fs";
import { expect } from "vitest";
import { scratchFolder } from "../support/compile.js";

export const MiB = 1 << 20;

/** What a process has open in a folder. Spill files have no names, so only this shows them. */
export function openFilesIn(folder, pid = "self") {
  const targets = readdirSync(`/proc/${pid}/fd`).map((descriptor) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${descriptor}`);
    } catch {
      return "";
    }
  });
  return targets.filter((target) => target.startsWith(`${realpathSync(folder)}/`));
}

export async function expectNothingLeft(folder) {
  expect(readdirSync(folder)).toEqual([]);
  // A large file is closed by another thread.
  await expect.poll(() => openFilesIn(folder), { timeout: 20_000 }).toEqual([]);
}

/**
 * Profiles a query under a memory limit, of 16 MiB unless the options have one. It asserts that the run spilled, stayed
 * under the limit and left nothing behind, and gives `{ result, profile, spilledBytes }`.
 */
export async function runSpilled(query, inputs, { memoryLimit = 16 * MiB, ...options } = {}) {
  const spillDirectory = scratchFolder();
  const { result, profile } = await query.profile(inputs, { ...options, memoryLimit, spillDirectory });
  const spilledBytes = profile.nodes.reduce((sum, node) => sum + node.spilledBytes, 0);
  expect(spilledBytes).toBeGreaterThan(0);
  expect(profile.peakBytes).toBeLessThanOrEqual(memoryLimit);
  await expectNothingLeft(spillDirectory);
  return { result, profile, spilledBytes };
}
