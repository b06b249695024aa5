import { beforeAll, expect, it } from "vitest";
import { fileOf } from "../operators/data.js";
import { compile, randomOf, settingsFor } from "./duckdb.js";
const PRELUDE = `import { query, t, table } from "fuseq";
const docs = table("docs", { id: t.i32, s: t.string.nullable(), words: t.list(t.string).nullable(), ns: t.list(t.i32.nullable()) });`;
const { below, pick } = randomOf(1);
const docs = Array.from({ length: 1500 }, (_, id) => {
  const length = id === 700 ? 3000 : pick([0, 0, 1, 3, 20]);
  return {
    id,
    s: pick([null, "a", "long string " + below(3)]),
    words: length === 0 && id % 2 ? null : Array.from({ length }, () => pick(["", "x", "a long word " + below(9)])),
    ns: Array.from({ length }, () => pick([null, below(9)])),
  };
});
it("explodes", async () => {
  const q = await compile(
    fileOf(
      {
        a: `docs.explode("words", "ns").withRowIndex()`,
        b: `docs.explode("words").filter(r => r.s === "a" || r.words === "x").select("id", "words")`,
      },
      PRELUDE,
    ),
  );
  const all = docs.flatMap((r) => r.ns.map((ns, at) => ({ ...r, ns, words: r.words[at] })));
  for (const options of settingsFor()) {
    expect(
      JSON.stringify(await q.a.rows({ docs }, options)) === JSON.stringify(all.map((r, index) => ({ ...r, index }))),
    ).toBe(true);
    expect(await q.b.rows({ docs }, options)).toEqual(
      all.filter((r) => r.s === "a" || r.words === "x").map(({ id, words }) => ({ id, words })),
    );
  }
});
