import { readFileSync } from "node:fs";
import { isAllOnGpu, isOnArm } from "./device.js";

const flags = new Set(/^flags\s*:(.*)$/m.exec(readFileSync("/proc/cpuinfo", "utf8"))[1].split(" "));
const NEEDS = {
  "x86-64-v2": ["sse4_2"],
  "x86-64-v3": ["avx2", "bmi2"],
  "x86-64-v4": ["avx512f", "avx512bw", "avx512dq", "avx512vl"],
};

/** Those that this CPU runs. One is enough where queries run on the GPU or on arm64. */
export const instructionSets = Object.keys(NEEDS)
  .filter((name) => NEEDS[name].every((flag) => flags.has(flag)))
  .slice(isAllOnGpu || isOnArm ? -1 : 0);

/** A run with FUSEQ_SEED is a hunt for faults, so it also compiles the combinations that are left out for time. */
export const isThorough = process.env.FUSEQ_SEED !== undefined;

/** A build with the optimizer and one without. For time they have one instruction set each: the two widest. */
export const builds = [
  { optimize: true, instructionSets: isThorough ? instructionSets : instructionSets.slice(-1) },
  { optimize: false, instructionSets: isThorough ? instructionSets : instructionSets.slice(-2).slice(0, 1) },
];

const SCHEDULES = [
  { threads: 2 },
  { threads: 1, morselRows: 2 },
  { threads: 3, morselRows: 37 },
  { threads: 2, morselRows: 1000 },
];

/** Run options that must all give the same result. */
export const settings = instructionSets.flatMap((instructionSet) =>
  SCHEDULES.map(({ threads, morselRows }) => ({ threads, tuning: { instructionSet, morselRows } })),
);
