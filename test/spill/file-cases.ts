import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { afterAll, beforeAll, expect, it } from "vitest";
import { scratchFolder } from "../support/compile.js";
import { limitsArtifact } from "./artifact.js";
import { MiB } from "./limited.js";

const ROWS = 1_000_000;
const tight = { memoryLimit: 16 * MiB, threads: 8, spillLimit: 0 };

export function fileCases() {
  let folder, instance, duck, queries;
  const totalOf = async (from) => {
    const [[x, s]] = (await duck.runAndReadAll(`SELECT sum(x), sum(length(s)) FROM ${from}`)).getRows();
    return [{ x: Number(x), s: Number(s) }];
  };

  beforeAll(async () => {
    ({ queries } = await limitsArtifact());
    folder = scratchFolder();
    instance = await DuckDBInstance.create(":memory:", { threads: "1" });
    duck = await instance.connect();
    await duck.run(`CREATE TABLE data AS SELECT range::INT AS x, 'row ' || range % 1000 AS s FROM range(${ROWS})`);
    await duck.run(`COPY data TO '${folder}/group.parquet' (ROW_GROUP_SIZE ${2 * ROWS})`);
  });
  afterAll(() => {
    duck?.closeSync();
    instance?.closeSync();
  });

  it.each(["parquet", "csv", "ndjson", "csv.gz", "ndjson.zst", "arrow"])(
    "go from a row group of a million rows to %s, and are read again",
    async (extension) => {
      const data = join(folder, `out.${extension}`);
      const options = { ...tight, params: { width: 20 } };
      expect((await queries.padded.write(data, { data: join(folder, "group.parquet") }, options)).rows).toBe(ROWS);
      expect(await queries.total.rows({ data }, tight)).toEqual([{ x: (ROWS * (ROWS - 1)) / 2, s: 20 * ROWS }]);
    },
  );

  it("have long strings, in a dictionary or not", async () => {
    const long = `(SELECT x, repeat(s, 300) AS s FROM data LIMIT 20000)`;
    await duck.run(`COPY ${long} TO '${folder}/long.parquet'`);
    const options = { ...tight, params: { width: 0 } };
    let data = join(folder, "long.parquet");
    for (const name of ["a.parquet", "b.arrow", "c.csv", "d.parquet"]) {
      await queries.padded.write(join(folder, name), { data }, options);
      data = join(folder, name);
    }
    expect(await totalOf(`'${data}'`)).toEqual(await totalOf(long));
  });
}
