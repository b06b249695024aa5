import type { Table } from "apache-arrow";
import { beforeAll, describe, expect, it } from "vitest";
import { encodeDictionaries } from "../../bench/data/dictionary.js";
import { queryToArrow } from "../../bench/data/duckdb-arrow.js";
import { querySource } from "../../bench/engines/fuseq.js";
import { findDifference } from "../../bench/harness/compare.js";
import { tpch } from "../../bench/tpch/dataset.js";
import { q1 } from "../../bench/tpch/q01.js";
import { q6 } from "../../bench/tpch/q06.js";
import { compileFiles } from "../support/compile.js";
import { settings } from "../support/settings.js";
import { DBGEN_DIRECTORY, duckDbWith } from "./tpch-data.js";

const CASES = [
  { title: "Q1", workload: q1() },
  { title: "Q1 of early shipments", workload: q1({ shippedBy: "1993-03-01" }) },
  { title: "Q6", workload: q6() },
  {
    title: "Q6 of another year",
    workload: q6({ from: "1997-01-01", until: "1998-01-01", minDiscount: 0.01, maxDiscount: 0.03, quantity: 25 }),
  },
];

const SOURCES = [
  { source: "generated data", options: { scale: 0.02 }, missing: false },
  { source: "dbgen's files", options: { scale: 0.01, dataDirectory: DBGEN_DIRECTORY }, missing: !DBGEN_DIRECTORY },
];

const files = [...new Set(CASES.map(({ workload }) => querySource(workload.fuseq.file)))];
const optimized = await compileFiles(files, { optimize: true });
const unoptimized = await compileFiles(files, { optimize: false });

for (const { source, options, missing } of SOURCES) {
  describe.skipIf(missing)(`TPC-H on ${source}`, () => {
    let forms: Record<string, Table>;
    let answerOf: (sql: string) => Promise<Table>;

    beforeAll(async () => {
      const tables = await tpch.load(["lineitem"], options);
      const database = await duckDbWith(tables);
      forms = { plain: tables["lineitem"]!, dictionary: encodeDictionaries(tables["lineitem"]!) };
      answerOf = (sql) => queryToArrow(database, sql);
    });

    describe.each([
      { optimizer: "on", artifact: optimized },
      { optimizer: "off", artifact: unoptimized },
    ])("with the optimizer $optimizer", ({ artifact }) => {
      it.each(CASES)("$title equals DuckDB's answer", async ({ workload: { fuseq, sql, sortedBy } }) => {
        const expected = await answerOf(sql);
        expect(expected.numRows).toBeGreaterThan(0);
        for (const [form, lineitem] of Object.entries(forms)) {
          for (const setting of settings) {
            const actual = await artifact[fuseq.query].run({ lineitem }, { ...setting, params: fuseq.params });
            expect(findDifference(expected, actual, sortedBy), `${form}, ${JSON.stringify(setting)}`).toBeUndefined();
          }
        }
      });
    });
  });
}
