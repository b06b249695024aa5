// Run by `npm run test:arm64`.
import { join } from "node:path";
import { afterAll, beforeAll, describe, it } from "vitest";
import { queryFilesOf } from "../../bench/engines/fuseq.js";
import { tpch } from "../../bench/tpch/dataset.js";
import { TPCH_TABLES } from "../../bench/tpch/generator/index.js";
import { expectAnswer, loadEverywhere } from "../bench/peers.js";
import { DBGEN_DIRECTORY, SMALL_WORKLOADS } from "../bench/tpch-data.js";
import { compileFiles } from "../support/compile.js";
import { isOnArm } from "../support/device.js";

const SETTINGS = [{ threads: 1 }, { threads: 4, tuning: { morselRows: 333 } }];

describe.runIf(isOnArm && DBGEN_DIRECTORY)("TPC-H from Parquet on arm64", () => {
  let artifact, data;

  beforeAll(async () => {
    artifact = await compileFiles(queryFilesOf(SMALL_WORKLOADS));
    data = await loadEverywhere(tpch, TPCH_TABLES, { scale: 0.01, dataDirectory: DBGEN_DIRECTORY });
  });
  afterAll(() => data?.close());

  it.each(SMALL_WORKLOADS)("$name equals DuckDB", async (workload) => {
    const parquet = Object.fromEntries(TPCH_TABLES.map((name) => [name, join(DBGEN_DIRECTORY, `${name}.parquet`)]));
    await expectAnswer(await data.agreedAnswer(workload), artifact, workload, { parquet }, SETTINGS);
  });
});
