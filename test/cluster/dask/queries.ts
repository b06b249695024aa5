import { writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { findDifference } from "../../../bench/harness/compare.js";
import { tpch } from "../../../bench/tpch/dataset.js";
import { TPCH_TABLES } from "../../../bench/tpch/generator/index.js";
import { duckDbWith, SMALL_WORKLOADS } from "../../bench/tpch-data.js";
import { scratchFolder } from "../../support/compile.js";
import { dataOf, failureOf, world } from "./setup.js";

/** Small enough that the large tables have several partitions, and are shuffled. */
const TUNING = { partitionBytes: 2 ** 20, mostPartitions: 3, broadcastBytes: 8000, treeBytes: 20_000 };

export function queryTests() {
  describe("TPC-H from Parquet", () => {
    const folder = scratchFolder();
    const choices = [];
    beforeAll(async () => {
      const connection = await duckDbWith(await tpch.load(TPCH_TABLES, { scale: 0.01 }));
      for (const name of TPCH_TABLES)
        await connection.run(`COPY ${name} TO '${join(folder, name)}.parquet' (ROW_GROUP_SIZE 2048)`);
      connection.closeSync();
    });

    it.each(SMALL_WORKLOADS)("$name has the answer of one machine", async ({ fuseq, tables, sortedBy }) => {
      const { query, params } = fuseq;
      const inputs = Object.fromEntries(tables.map((name) => [name, join(folder, `${name}.parquet`)]));
      const expected = await world.artifact[query].run(inputs, { params });
      const options = { params, cluster: world.cluster, tuning: TUNING };
      const { result, profile } = await world.artifact[query].profile(inputs, options);
      expect(expected.numRows).toBeGreaterThan(0);
      expect(findDifference(expected, result, sortedBy)).toBeUndefined();
      expect(profile.cluster.bytesSent).toBe(0);
      expect(profile.cluster.tasks).toBeGreaterThan(1);
      choices.push(...profile.cluster.exchanges);
    });

    it("took real shuffles, broadcasts and trees", () => {
      const count = (wanted) => choices.filter(({ choice, bytes }) => choice === wanted && bytes > 0).length;
      const shuffles = choices.filter(({ choice, partitions }) => choice === "shuffle" && partitions > 1);
      expect(shuffles.length).toBeGreaterThan(3);
      expect(count("broadcast")).toBeGreaterThan(9);
      expect(count("tree")).toBeGreaterThan(4);
    });
  });

  it("uploads a table, streams and writes the result, and raises a lambda's error", async () => {
    const { copy, odd } = world.artifact;
    const [data, options] = [dataOf(0, 50_000), { cluster: world.cluster, tuning: { partitionBytes: 600_000 } }];
    const ids = [];
    for await (const batch of copy.stream({ data }, options)) ids.push(...batch.getChild("id").toArray());
    expect(ids).toEqual([...data.getChild("id")]);
    const path = join(scratchFolder(), "out.parquet");
    expect(await copy.write(path, { data }, options)).toMatchObject({ rows: 50_000 });
    expect(findDifference(data, await copy.run({ data: path }), ["id"])).toBeUndefined();
    const params = { bad: 43_210, turns: 1 };
    const [here, there] = await Promise.all(
      [{}, options].map((more) => failureOf(odd.run({ data }, { params, ...more }))),
    );
    expect(there).toEqual(here);
    expect(there).toMatchObject({ code: "FUSEQ_QUERY", position: here.position });
  });

  it("says which worker cannot see a file", async () => {
    const path = join(scratchFolder(), "data.csv");
    writeFileSync(path, "id,key\n1,2\n");
    // The workers have another working folder.
    const data = join("/proc/self/cwd", relative(process.cwd(), path));
    expect(await failureOf(world.artifact.sums.run({ data }, { cluster: world.cluster }))).toMatchObject({
      code: "FUSEQ_INPUT",
      file: data,
      message: expect.stringMatching(/The worker at tcp:\S+ must be able to read it at the same path.$/),
    });
  });
}
