import type { Manifest } from "./contract/manifest.js";
import { Machine, type Home } from "./execution/machine.js";
import { createQuery } from "./query.js";
import { arrowLoader } from "./results/index.js";
import { adoptZones } from "./values/zones.js";

/** What an artifact's module calls. It gives the queries in the manifest's order. */
export function loadQueries(
  manifest: Manifest,
  loadAddon: () => unknown,
  requireArrow?: () => unknown,
  home?: Home,
): object[] {
  adoptZones(manifest.zones ?? {});
  const machine = new Machine(manifest, loadAddon, requireArrow && arrowLoader(requireArrow), home);
  return manifest.queries.map((query) => createQuery(machine, query));
}
