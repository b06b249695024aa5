import type { QuerySpec } from "../../runtime/contract/manifest.js";
import { isFixedZone, zonesIn, zoneText } from "../../runtime/values/zones.js";

/** The rules of each zone in which these queries may have to read a wall time. */
export function zoneTextsOf(queries: readonly QuerySpec[]): Record<string, string> {
  const fields = queries.flatMap(({ parameters, tables }) => [
    ...parameters,
    ...tables.flatMap(({ columns, reads }) => reads.map((read) => columns[read]!)),
  ]);
  const names = new Set(fields.flatMap(({ type }) => zonesIn(type)).filter((name) => !isFixedZone(name)));
  return Object.fromEntries([...names].map((name) => [name, zoneText(name)]));
}
