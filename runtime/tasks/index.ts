import { realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Manifest } from "../contract/manifest.js";
import { blobCount, TASK_VERSION } from "../contract/task.js";
import { Machine } from "../execution/machine.js";
import { adoptZones } from "../values/zones.js";
import type { Stages } from "./api.js";
import { queryNamed } from "./check-task.js";
import { describeQuery } from "./describe.js";
import { encodeInput } from "./encode-input.js";
import { paramsToJson } from "./params.js";
import { runTask } from "./run-task.js";
import { serve } from "./serve.js";
import { listSplits } from "./splits.js";

function isMain(url: string): boolean {
  try {
    return realpathSync(process.argv[1]!) === realpathSync(fileURLToPath(url));
  } catch {
    return false;
  }
}

/** What an artifact's stages.js calls, with its URL. If Node was started with that file, it becomes a worker. */
export function loadStages(manifest: Manifest, loadAddon: () => unknown, url: string): Stages {
  adoptZones(manifest.zones ?? {});
  const machine = new Machine(manifest, loadAddon);
  if (isMain(url)) void serve(machine);
  return {
    version: TASK_VERSION,
    queries: manifest.queries.map(({ name }) => name),
    describe: (query) => describeQuery(queryNamed(manifest, query)),
    listSplits: async (query, ...rest) => listSplits(machine, queryNamed(manifest, query), ...rest),
    encodeInput: (query, ...rest) => encodeInput(machine, queryNamed(manifest, query), ...rest),
    paramsToJson: (query, params) => paramsToJson(queryNamed(manifest, query), params),
    blobCount,
    runTask: (task, blobs = [], options) => runTask(machine, task, blobs, options),
  };
}
