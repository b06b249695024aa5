import { beforeAll, describe } from "vitest";
import { isThorough } from "../frames/duckdb.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { moments, SHARED } from "./moments.js";
import { numbers } from "./numbers.js";

const SOURCE = `// @ts-nocheck
import { cast, dayOfMonth, dec, dt, hash, month, query, range, t, table, year } from "fuseq";
${SHARED}
${moments.source}
${numbers.source}`;

const sets = isThorough ? instructionSets : instructionSets.slice(-1);
const builds = [];

beforeAll(async () => {
  const plans = await planFiles([writeSource(SOURCE)]);
  for (const optimize of isThorough ? [true, false] : [true]) {
    const artifact = await loadArtifact(await buildPlans(plans, { optimize, instructionSets: sets }));
    builds.push(...sets.map((instructionSet) => ({ artifact, tuning: { instructionSet } })));
  }
});

describe("time, as in Node", () => moments.declareTests(() => builds));
describe("decimals, casts and the hash, as in Node", () => numbers.declareTests(() => builds));
