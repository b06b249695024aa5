import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { pairedRatio } from "../../bench/tracing/paired.js";
import { formatProfile } from "../../compiler/cli/format-profile.js";
import { profile } from "../../compiler/cli/profile.js";
import { packagePath } from "../../compiler/package-root.js";
import { folder, notesOf, queries, sales, shops, slicesOf } from "./queries.js";

describe("fuseq profile", () => {
  it("prints figures, and writes the result, a trace and a page", () => {
    writeFileSync(join(folder, "sales.csv"), "id,shop,x\n1,1,1\n2,1,1\n3,1,1\n");
    const line = "profile test.query.ts#late --input sales=sales.csv --param first=2 --format json";
    const args = `${line} --output late.csv --trace trace.json --html page.html`.split(" ");
    const env = { ...process.env, FUSEQ_CACHE_DIR: packagePath(".build", "cache") };
    const main = packagePath("dist/compiler/cli/main.js");
    const { stdout, stderr } = spawnSync(process.execPath, [main, ...args], { cwd: folder, env, encoding: "utf8" });
    const read = (name) => readFileSync(join(folder, name), "utf8");
    expect(stderr).toBe("");
    expect(JSON.parse(stdout)).toMatchObject({ query: "late", rows: 2, nodes: [{ rowsIn: 3, rowsOut: 2 }] });
    expect(read("late.csv").trim().split(/\r?\n/)).toEqual(["id,shop,x", "2,1,1", "3,1,1"]);
    const activities = slicesOf(JSON.parse(read("trace.json")).traceEvents).map(({ cat }) => cat);
    expect(activities).toEqual(expect.arrayContaining(["run", "node", "prepare", "input", "pipeline", "write"]));
  });

  it("refuses a wrong command line", async () => {
    await expect(profile(["a.ts", "--format", "csv"])).rejects.toThrow("--format is table or json.");
    await expect(profile(["a.ts", "--output", "-"])).rejects.toThrow("give --output a file");
  });

  it("has a table in which no name can steer the terminal", async () => {
    const text = formatProfile((await queries.top.profile({ sales, shops }, { params: { least: -1 } })).profile);
    expect(text).toMatch(/^1 .* 100 +30 +17\? +800 B +120 B/m);
    expect(text).toContain("filter on size  (test.query.ts:8)");
    expect(text).toContain("a bitmap filter from node 2 dropped 14,000 of 20,000 rows");
    expect(text).toContain("share its time");
    const odd = formatProfile((await queries.checked.profile({ notes: notesOf(["a"]) })).profile);
    expect(odd).toContain("[2J");
    expect(odd.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  });
});

it("gives the benchmark the ranks of the sign test", () => {
  const base = Array.from({ length: 100 }, (_, round) => 2 ** (round % 5));
  const times = base.map((time, round) => time * (round + 1));
  expect(pairedRatio(times, base)).toEqual({ ratio: 50.5, low: 40, high: 61 });
});
