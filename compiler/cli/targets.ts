import type { QuerySpec } from "../../runtime/contract/manifest.js";
import { obstaclesOf } from "../../runtime/contract/placement.js";
import { UsageError } from "./usage.js";

/** Whether a value of `--target` asks for GPU code. CPU code is made in any case, as the device "auto" needs it. */
export function wantsCuda(list: string): boolean {
  const targets = list.split(",");
  const unknown = targets.find((target) => target !== "cpu" && target !== "cuda");
  if (unknown !== undefined)
    throw new UsageError(`There is no target ${JSON.stringify(unknown)}. There are cpu and cuda.`);
  return targets.includes("cuda");
}

export function notePartlyOnCpu(queries: readonly QuerySpec[]): void {
  for (const { name, gpu } of queries) {
    const obstacles = gpu ? obstaclesOf(gpu) : [];
    if (obstacles.length > 0) console.error(`${name} cannot run wholly on the GPU: ${obstacles.join("; ")}`);
  }
}
