// What workers are sent of an artifact. The command line has no artifact's folder, so it is put together here.
import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { NOT_FROM_A_BUNDLE } from "../execution/cluster-option.js";
import type { Machine } from "../execution/machine.js";
import { clusterError } from "./dask-process.js";

export interface Shipment {
  /** It has the hash of the files. */
  readonly name: string;
  /** By relative path. worker-main.ts knows their places. */
  readonly files: ReadonlyMap<string, Uint8Array>;
  /** The folder of the runtime's modules on this machine. */
  readonly runtime: string;
}

const shipments = new WeakMap<Machine, Promise<Shipment>>();

async function pack({ home, manifest }: Machine): Promise<Shipment> {
  const { module, addon } = home!;
  const folder = dirname(module.startsWith("file:") ? fileURLToPath(module) : module);
  const runtime = resolve(folder, home!.runtime);
  const files = new Map<string, Uint8Array>([
    ["package.json", Buffer.from('{ "type": "module" }')],
    ["manifest.json", Buffer.from(JSON.stringify(manifest))],
  ]);
  try {
    files.set("native.node", await readFile(resolve(folder, addon)));
    for (const name of (await readdir(runtime, { recursive: true })).sort())
      if (/\.(js|py)$/.test(name)) files.set(join("runtime", name), await readFile(join(runtime, name)));
  } catch (error) {
    const { code, path } = error as NodeJS.ErrnoException;
    const hint =
      code === "ENOENT" ? ` The artifact was bundled, or built again since it was loaded. ${NOT_FROM_A_BUNDLE}` : "";
    throw clusterError(`Cannot read ${path} to send it to the cluster (${code}).${hint}`, error);
  }
  const hash = createHash("sha256");
  for (const [name, bytes] of files) hash.update(`${name}\0${bytes.length}\0`).update(bytes);
  return { name: `fuseq-${hash.digest("hex").slice(0, 32)}`, files, runtime };
}

export function shipmentOf(machine: Machine): Promise<Shipment> {
  if (!shipments.has(machine)) {
    const packing = pack(machine);
    shipments.set(machine, packing);
    packing.catch(() => shipments.delete(machine));
  }
  return shipments.get(machine)!;
}
