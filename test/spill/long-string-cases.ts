import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { scratchFolder } from "../support/compile.js";
import { limitsArtifact } from "./artifact.js";
import { MiB } from "./limited.js";

/** Tasks are small enough for this limit as long as their strings are short. */
const options = { memoryLimit: 48 * MiB, threads: 2, tuning: { morselRows: 4096 } };
const WIDTH = 10_000;

export function longStringCases() {
  it.each(["csv", "arrow"])("are written to %s, though one task's would pass the limit", async (format) => {
    const { queries } = await limitsArtifact();
    const data = Array.from({ length: 6000 }, (_, x) => ({ x, s: "" }));
    const path = join(scratchFolder(), `out.${format}`);
    await queries.padded.write(path, { data }, { ...options, params: { width: WIDTH } });
    expect(statSync(path).size).toBeGreaterThan(options.memoryLimit);
    expect(await queries.total.rows({ data: path })).toEqual([{ x: 3000 * 5999, s: 6000 * WIDTH }]);
    rmSync(path);
  });

  it.each(["rows", "parquet", "arrow"])("may come after many short ones, from %s", async (format) => {
    const { queries } = await limitsArtifact();
    const rows = Array.from({ length: 16_000 }, (_, x) => ({ x, s: "" }));
    const data = format === "rows" ? rows : join(scratchFolder(), `in.${format}`);
    if (data !== rows) await queries.padded.write(data, { data: rows }, { params: { width: 0 } });
    const seen = [];
    let bytes = 0;
    for await (const batch of queries.widening.stream({ data }, { ...options, params: { width: WIDTH } })) {
      seen.push(...batch.getChild("x"));
      bytes += batch.getChild("s").data[0].valueOffsets[batch.numRows];
    }
    expect(seen.join()).toBe(rows.map(({ x }) => x).join());
    expect(bytes).toBe(7000 * WIDTH);
  });

  it("are copied by a join to many rows", async () => {
    const { queries } = await limitsArtifact();
    const data = [0, 0, 1, 1].map((x) => ({ x, s: "s".repeat(WIDTH) }));
    const sums = { rows: 0, x: 0 };
    for await (const batch of queries.fanned.stream({ data }, { ...options, params: { n: 5000 } })) {
      sums.rows += batch.numRows;
      for (const x of batch.getChild("x")) sums.x += Number(x);
    }
    expect(sums).toEqual({ rows: 10_000, x: 5000 });
  });

  it("are sorted by what follows a common start", async () => {
    const { queries } = await limitsArtifact();
    const lengths = [7, 8, 38, 39, 40, 46, 47, 103, 104, 5000];
    const texts = lengths.flatMap((length) => ["", "\0", "a", "z"].map((end) => "m".repeat(length) + end));
    for (let shortest = 0; shortest < texts.length; shortest += 4) {
      const data = [...texts.slice(shortest), ...texts.slice(shortest)].reverse().map((s, x) => ({ x, s }));
      const wanted = data.toSorted((a, b) => Number(a.s > b.s) - Number(a.s < b.s)).map(({ x }) => ({ x }));
      expect(await queries.byText.rows({ data })).toEqual(wanted);
    }
  });
}
