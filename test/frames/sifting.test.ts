// Scans test their blocks ahead of their turn, as bits or as lists, in an order that they find themselves.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { makeTable, makeVector, Table, Utf8, vectorFromArray } from "apache-arrow";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { buildPlans, loadArtifact, planFiles, scratchFolder, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";

const ROWS = 20_011;
const scatter = (row) => Math.imul(row, 0x9e3779b1) >>> 0;
const rows = Array.from({ length: ROWS }, (_, row) => row);
const chanceOf = (row) => (row >> 12 === 2 ? 999 : scatter(row + 7) % 1000);
const textOf = (row) => (row % 11 === 0 ? null : `${"x".repeat(row % 70)}${row % 3 ? "" : "é"}`);

const ARRAYS = { i32: Int32Array, u32: Uint32Array, i64: BigInt64Array };
const KEYS = {
  "i32 sorted": (row) => (row >> 1) * 3 - 9000,
  "i32 shuffled": (row) => (scatter(row) % 50_000) + 2 ** 31 - 50_000,
  "i32 sparse": (row) => scatter(row) | 0,
  "u32 high": (row) => 2 ** 32 - 1 - (scatter(row) % 30_000),
  "i64 sorted": (row) => 2n ** 63n - 1n - BigInt(ROWS - 1 - row),
  "i64 sparse": (row) => BigInt.asIntN(64, BigInt(scatter(row)) * 0x123456789abcdefn),
};

const joined = (type) => `export const ${type} = query({ below: t.i32 }, (p) =>
  table("facts", { key: t.${type}, row: t.i32, chance: t.i32, text: t.string.nullable() })
    .filter((r) => r.chance < p.below)
    .join(table("wanted", { key: t.${type}, keep: t.i32 }).filter((r) => r.keep > 0), { on: "key", how: "semi" })
    .select("row", "text"));`;
const SOURCE = `import { query, t, table } from "fuseq";
${Object.keys(ARRAYS).map(joined).join("\n")}
export const first = query({ count: t.i32 }, (p) =>
  table("data", { value: t.int }).filter((r) => r.value % 2 === 0 && r.value >= 100).limit(p.count));`;

const artifacts = [];
beforeAll(async () => {
  const built = await buildPlans(await planFiles([writeSource(SOURCE)]), { instructionSets });
  // Each copy of the native runtime picks its own way to test filters as it is loaded.
  for (const name of instructionSets) {
    const copy = join(scratchFolder(), "gen");
    cpSync(built, copy, { recursive: true });
    vi.stubEnv("FUSEQ_INSTRUCTION_SET", name);
    artifacts.push(await loadArtifact(copy));
    vi.unstubAllEnvs();
  }
});

describe("a scan with a run-time filter and a condition of its own", () => {
  const others = {
    row: makeVector(Int32Array.from(rows)),
    chance: makeVector(Int32Array.from(rows, chanceOf)),
    text: vectorFromArray(rows.map(textOf), new Utf8()),
  };

  it.each(Object.keys(KEYS))("keeps the right rows for keys of %s", async (form) => {
    const type = form.slice(0, 3);
    const keys = ARRAYS[type].from(rows, KEYS[form]);
    const facts = new Table({ key: makeVector(keys), ...others });
    for (const [every, below] of [
      [2, 1000],
      [2, 20],
      [3, 600],
      [60, 600],
      [9, 150],
    ]) {
      const chosen = keys.filter((_, row) => row % every === 0 && row > 700);
      const wanted = makeTable({ key: chosen, keep: new Int32Array(chosen.length).fill(1) });
      const isChosen = new Set(chosen);
      const expected = rows.filter((row) => chanceOf(row) < below && isChosen.has(keys[row]));
      for (const [index, artifact] of artifacts.entries()) {
        const options = { params: { below }, threads: 1 + (index % 2), tuning: { morselRows: [3000, 9000][index] } };
        const found = (await artifact[type].rows({ facts, wanted }, options)).sort((a, b) => a.row - b.row);
        expect(found.map(({ row, text }) => `${row} ${text}`).join()).toBe(
          expected.map((row) => `${row} ${textOf(row)}`).join(),
        );
      }
    }
  });

  it("reports bad input only once the rows before it were not enough", async () => {
    const data = makeTable({ value: BigInt64Array.from(rows, (row) => (row === 1500 ? 2n ** 60n : BigInt(row))) });
    const run = (count) => artifacts[0].first.rows({ data }, { params: { count }, threads: 1 });
    expect(await run(2)).toEqual([{ value: 100 }, { value: 102 }]);
    await expect(run(5000)).rejects.toMatchObject({ row: 1500, column: "value" });
  });
});
