// The process that Dask's workers start, in the folder that shipment.ts describes.
import { createRequire } from "node:module";
import type { Manifest } from "../contract/manifest.js";
import { Machine } from "../execution/machine.js";
import { errorToJson } from "../tasks/failures.js";
import { encodeFrame } from "../tasks/frames.js";
import { serve } from "../tasks/serve.js";
import { adoptZones } from "../values/zones.js";

const require = createRequire(import.meta.url);
const manifest = require("../../manifest.json") as Manifest;

try {
  adoptZones(manifest.zones ?? {});
  const machine = new Machine(manifest, () => require("../../native.node"));
  // It throws if this CPU can run none of the code.
  for (const query of manifest.queries.slice(0, 1)) machine.planOf(query);
  void serve(machine);
} catch (error) {
  process.stdout.write(encodeFrame({ type: "failed", error: errorToJson(error) })[0]!);
}
