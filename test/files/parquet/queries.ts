import { readFileSync } from "node:fs";
import { formatKey, formatType } from "../../../runtime/contract/column-type.js";
import { memoryBytes } from "../../../runtime/sources/bytes.js";
import { format } from "../../../runtime/sources/parquet/index.js";
import { compileSource } from "../../support/compile.js";
import { instructionSets } from "../../support/settings.js";
import { queryFile } from "../../inputs/declare.js";

export const SCHEDULES = [
  { threads: 1 },
  { threads: 2, tuning: { morselRows: 1000 } },
  { threads: 3, tuning: { morselRows: 3 } },
];

/** Functions that give frames by name. All go into one artifact, as compiling is the main cost. */
export const frames = [];
export const queries = {};

export async function compileFrames() {
  const all = {};
  for (const make of frames) Object.assign(all, await make());
  Object.assign(queries, await compileSource(queryFile(all), { instructionSets: instructionSets.slice(-1) }));
}

export const describeFile = (path) => format.describe({ bytes: memoryBytes(readFileSync(path)), options: {} });

export function tableOf(columns) {
  return `table("data", { ${columns.map(({ name, type }) => `${formatKey(name)}: ${formatType(type)}`).join(", ")} })`;
}
