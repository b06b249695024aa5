import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { queryFilesOf } from "../../bench/engines/fuseq.js";
import { FUNCTION_WORKLOADS } from "../../bench/functions/workloads.js";
import { GROUP_BY_WORKLOADS } from "../../bench/h2o/group-by.js";
import { JOIN_WORKLOADS } from "../../bench/h2o/join.js";
import { findDifference } from "../../bench/harness/compare.js";
import { OPERATOR_WORKLOADS } from "../../bench/operators/workloads.js";
import { benchPath } from "../../bench/paths.js";
import { generateTpch, TPCH_TABLES } from "../../bench/tpch/generator/index.js";
import { compileFiles, compileSource, planFiles } from "../support/compile.js";
import { expectAnswer, loadEverywhere } from "./peers.js";

// Other suites sweep the instruction sets. One keeps these builds short.
const instructionSets = ["x86-64-v2"];

// The 10,000 groups of the ninth group-by question need this many rows for each to have a correlation.
const GROUPS = [
  { title: "single operators", workloads: OPERATOR_WORKLOADS, scale: 0.003 },
  { title: "functions", workloads: FUNCTION_WORKLOADS, scale: 0.001 },
  { title: "H2O's group-by questions", workloads: GROUP_BY_WORKLOADS.slice(0, -1), scale: 0.025 },
  { title: "H2O's large answers", workloads: GROUP_BY_WORKLOADS.slice(-1), scale: 0.0005 },
  { title: "H2O's join questions", workloads: JOIN_WORKLOADS, scale: 0.0003 },
];

const artifact = await compileFiles(queryFilesOf(GROUPS.flatMap(({ workloads }) => workloads)), { instructionSets });

describe.each(GROUPS)("$title", ({ workloads, scale }) => {
  let data;
  beforeAll(async () => {
    const names = [...new Set(workloads.flatMap(({ tables }) => tables))];
    data = await loadEverywhere(workloads[0].dataset, names, { scale });
  });
  afterAll(() => data?.close());

  it.each(workloads)("$name has one answer in every engine and mode", async (workload) => {
    await expectAnswer(await data.agreedAnswer(workload), artifact, workload, data.forms, [{ threads: 2 }]);
  });
});

it("every column of the eight TPC-H tables is declared", async () => {
  const source = `
    import { query } from "fuseq";
    import * as tables from "./tables.js";
    ${TPCH_TABLES.map((name) => `export const ${name} = query(() => tables.${name});`).join("\n")}`;
  const files = { "tables.ts": readFileSync(benchPath("tpch/tables.ts"), "utf8") };
  const scans = await compileSource(source, { files, instructionSets });
  for (const [name, table] of Object.entries(generateTpch(TPCH_TABLES, { scale: 0.001 }))) {
    expect(findDifference(table, await scans[name].run({ [name]: table })), name).toBeUndefined();
  }
});

it("the query that times the type checker is valid, and wide", async () => {
  const [query] = await planFiles([benchPath("operators/wide.query.ts")]);
  expect(query.outputs.length).toBeGreaterThanOrEqual(200);
});
