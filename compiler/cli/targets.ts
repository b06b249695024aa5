import type { QuerySpec } from "../../runtime/contract/manifest.js";
import { obstaclesOf } from "../../runtime/contract/placement.js";
import { escapeControls } from "./terminal-text.js";

export function notePartlyOnCpu(queries: readonly QuerySpec[]): void {
  for (const { name, gpu } of queries) {
    const obstacles = gpu ? obstaclesOf(gpu) : [];
    if (obstacles.length > 0)
      console.error(escapeControls(`${name} cannot run wholly on the GPU: ${obstacles.join("; ")}`));
  }
}
