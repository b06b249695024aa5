import { readFileSync } from "node:fs";
import { afterAll, describe, expect, it } from "vitest";
import { DuckDb } from "../../bench/engines/duckdb.js";
import { fuseqMode, querySource } from "../../bench/engines/fuseq.js";
import { loadPolars } from "../../bench/engines/polars.js";
import { findDifference } from "../../bench/harness/compare.js";
import { generateTpch, TPCH_TABLES } from "../../bench/tpch/generator/index.js";
import { WORKLOADS } from "../../bench/workloads.js";
import { compileFiles, compileSource } from "../support/compile.js";

const THREADS = 2;
// Other suites sweep the instruction sets. One keeps these builds short.
const instructionSets = ["x86-64-v2"];
const tables = generateTpch(TPCH_TABLES, { scale: 0.012 });
const encoded = { lineitem: ["l_returnflag", "l_linestatus"] };
const duckDb = await DuckDb.load(tables, encoded, THREADS);
const polars = await loadPolars(tables, encoded, THREADS);
const artifact = await compileFiles([...new Set(WORKLOADS.map(({ fuseq }) => querySource(fuseq.file)))], {
  instructionSets,
});

afterAll(() => duckDb.close());

describe("the benchmark's workloads", () => {
  it.each(WORKLOADS)("$name has one answer in every engine and mode", async (workload) => {
    const peers = [await duckDb.prepare(workload), await polars.prepare(workload)].flatMap(({ modes }) => modes);
    const expected = await peers[0]!.answer();
    expect(expected.numRows).toBeGreaterThan(0);
    for (const mode of [fuseqMode(artifact, workload, tables, THREADS), ...peers.slice(1)]) {
      expect(findDifference(expected, await mode.answer(), workload.sortedBy), mode.name).toBeUndefined();
    }
  });

  it("declare every column of the eight TPC-H tables", async () => {
    const source = `
      import { query } from "fuseq";
      import * as tables from "./tables.js";
      ${TPCH_TABLES.map((name) => `export const ${name} = query(() => tables.${name});`).join("\n")}`;
    const files = { "tables.ts": readFileSync(querySource("tpch/tables.ts"), "utf8") };
    const scans = await compileSource(source, { files, instructionSets });
    for (const name of TPCH_TABLES) {
      expect(findDifference(tables[name], await scans[name].run({ [name]: tables[name] })), name).toBeUndefined();
    }
  });
});
