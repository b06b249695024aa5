import { beforeAll, describe, expect, it } from "vitest";
import { isThorough } from "../support/settings.js";
import { MiB, runSpilled } from "./limited.js";
import { expectColumns, LIMITS, prepare, streamSpilled } from "./ordered.js";

const SHOWN = `.select((r) => ({ id: r.id, end: r.note.slice(-8) }))`;
const shown = (rest) => `SELECT id, right(note, 8) FROM t ORDER BY ${rest}`;

const CASES = {
  byFloat: [`all.sort(desc("x"))${SHOWN}`, shown("x DESC NULLS LAST, id")],
  byString: [`all.sort(asc("s", { nulls: "first" }), desc("at"))${SHOWN}`, shown(`s NULLS FIRST, "at" DESC, id`)],
  byLongString: [`all.sort(desc("note"))${SHOWN}`, shown("note DESC, id")],
  twice: [`all.sort(desc("s")).sort("part")${SHOWN}`, shown("part NULLS LAST, s DESC NULLS LAST, id")],
  largeLimit: [`all.sort("at").limit(21001)${SHOWN}`, shown(`"at", id LIMIT 21001`)],
};

const DATASETS = {
  "awkward floats": { x: "[NULL, 'NaN', 'Infinity', '-Infinity', '-0.0', '0', i::TEXT][1 + (hash(i) % 7)::INT]" },
  "equal keys": { part: "1", at: "1", x: "1", s: "'the same long string'", note: "repeat('n', 150)" },
  "rows in order": { part: "i", at: "i", x: "i", s: "printf('%09d', i)" },
  "a few huge strings": { note: "repeat('n', CASE WHEN i % 2500 = 7 THEN 90000 ELSE 99 END) || hash(i)" },
};

let artifact, load, columnsOf;
beforeAll(async () => {
  ({ artifact, load, columnsOf } = await prepare({
    ...Object.fromEntries(Object.entries(CASES).map(([name, [text]]) => [name, text])),
    lateSlice: `all.sort("s").slice(25000, 25010)${SHOWN}`,
    smallLimit: `all.sort("s").limit(10)${SHOWN}`,
    ids: `all.sort("at").select("id")`,
  }));
});

describe("a sort that does not fit", () => {
  it.each(Object.keys(DATASETS))("keeps its order on %s", async (dataset) => {
    const inputs = await load(DATASETS[dataset]);
    for (const [name, [, sql]] of Object.entries(CASES)) {
      const wanted = await columnsOf(sql);
      for (const options of LIMITS)
        expectColumns(await streamSpilled(artifact[name], inputs, options), wanted, { name, ...options });
    }
  });

  it("spills for a late slice, and not for a small limit", async () => {
    const inputs = await load({});
    const { result } = await runSpilled(artifact.lateSlice, inputs, LIMITS[0]);
    expect([...result.getChild("id")]).toEqual((await columnsOf(shown("s NULLS LAST, id LIMIT 10 OFFSET 25000")))[0]);
    const first = await artifact.smallLimit.run(inputs, { ...LIMITS[0], spillLimit: 0 });
    expect([...first.getChild("id")]).toEqual((await columnsOf(shown("s NULLS LAST, id LIMIT 10")))[0]);
  });

  it("merges in several passes if there are many runs", async () => {
    const inputs = await load({ rows: isThorough ? 8_000_000 : 800_000, s: "NULL", note: "''" });
    const wanted = await columnsOf(`SELECT id FROM t ORDER BY "at", id`);
    const settings = [
      { memoryLimit: MiB, threads: 1 },
      ...[1, 2, 8].map((threads) => ({ memoryLimit: 16 * MiB, threads })),
    ];
    for (const options of settings) expectColumns(await streamSpilled(artifact.ids, inputs, options), wanted, options);
  });
});
