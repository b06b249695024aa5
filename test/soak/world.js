// The queries, tables and files of a soak. Row `id` has k = id % 100 and s = "a longer name " + id.
import { mkdirSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { makeTable } from "apache-arrow";

export const rowAt = (id) => ({ id, k: id % 100, s: `a longer name ${id}` });

export async function openWorld(artifact, folder) {
  const queries = await import(join(artifact, "index.js"));
  const addonName = readdirSync(artifact).find((name) => name.endsWith(".node"));
  const [spillDirectory, outputs] = ["spill", "outputs"].map((name) => join(folder, name));
  for (const each of [spillDirectory, outputs]) mkdirSync(each, { recursive: true });
  const idsOf = (rows) => ({ data: makeTable({ id: new Int32Array(rows).map((_, id) => id) }) });
  return {
    queries,
    addon: createRequire(import.meta.url)(join(artifact, addonName)),
    folder,
    spillDirectory,
    outputs,
    tableOf: (rows, morselRows) => queries.made.run(idsOf(rows), { tuning: { morselRows } }),
    fileOf: async (rows, name) => (await queries.made.write(join(folder, name), idsOf(rows))).files[0],
  };
}
