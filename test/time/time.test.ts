// One process and one artifact serve all tests of time, decimals, casts and ranges, as compiling is their main cost.
import { beforeAll, describe } from "vitest";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { instructionSets, isThorough } from "../support/settings.js";
import { declareFrameTests, FRAMES } from "./frames.js";
import { declareMistakeTests, TYPED_SOURCE } from "./mistakes.js";
import { moments, SHARED } from "./moments.js";
import { numbers } from "./numbers.js";
import { declarePeerTests } from "./peers.js";
import { declareWindowTests, WINDOWS } from "./windows.js";

const SOURCE = `// @ts-nocheck
import { cast, dayOfMonth, day, dec, dt, hash, instant, month, query, range, t, table, time, year } from "fuseq";
${[SHARED, moments.source, numbers.source, FRAMES, WINDOWS].join("\n")}`;

const sets = isThorough ? instructionSets : instructionSets.slice(-1);
const builds = [];
let plans;

beforeAll(async () => {
  plans = await planFiles([writeSource(SOURCE), writeSource(TYPED_SOURCE)]);
  const compiled = plans.filter(({ name }) => !name.startsWith("typed"));
  for (const optimize of isThorough ? [true, false] : [true]) {
    const artifact = await loadArtifact(await buildPlans(compiled, { optimize, instructionSets: sets }));
    builds.push(...sets.map((instructionSet) => ({ artifact, tuning: { instructionSet } })));
  }
});

describe("time, as in Node", () => moments.declareTests(() => builds));
describe("decimals, casts and the hash, as in Node", () => numbers.declareTests(() => builds));
describe("ranges as frames, and wall times as input", () => declareFrameTests(() => builds));
describe("time windows", () => declareWindowTests(() => builds));
describe("the helpers in Node", declarePeerTests);
describe("types and mistakes", () => declareMistakeTests(() => plans));
