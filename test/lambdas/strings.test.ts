import { describe, expect, test } from "vitest";
import { compileSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { matchesNode } from "./oracle.js";

matchesNode("strings", [
  ...["===", "!==", "<", "<=", ">", ">="].map((operator) => `r.s ${operator} r.z`),
  ...[
    'r.s < "\\uffff"',
    'r.s >= "😀"',
    'r.ms === "abcdefgh"',
    "r.ms == r.s",
    "r.s.length",
    "r.ms?.length",
    "r.ms.length",
  ],
  ...["startsWith", "endsWith", "includes"].flatMap((method) =>
    ["r.z", '"😀"', '""', "r.ms", "r.z, r.u8 % 4", '"", r.u8 % 4', '"x", 1', '"a", r.mx', '"b", r.mi ?? undefined'].map(
      (args) => `r.s.${method}(${args})`,
    ),
  ),
  ...[
    "!r.s",
    "r.s || r.z",
    "r.ms ?? r.s",
    "r.ms && r.z",
    'r.p ? "yes" : r.q ? "no" : null',
    "typeof r.mx",
    "String(r.mp)",
  ],
  ...[
    'r.p ? "\\ud83d" : "ok"',
    '("a" + 1 + null + `${2n}`).toUpperCase() < r.s',
    '"a,b".split(",").includes(r.s)',
    "`${r.s}`",
  ],
]);

matchesNode("indexOf", [
  ...["r.z", '"x"', '""', "r.ms", "r.z, r.i8 % 4", '"", r.u8 % 5', '"b", r.mx', '"o", r.mi ?? undefined'].map(
    (args) => `r.s.indexOf(${args})`,
  ),
  '"a😀b😀x".indexOf(r.s, r.u8 % 6)',
  "r.s.includes(r.z, r.s.indexOf(r.z) + 1)",
  "r.s.slice(r.s.indexOf(r.z) < 0 ? 0 : r.s.indexOf(r.z) + r.z.length)",
]);

describe("slice and substring", async () => {
  const long = "0123456789".repeat(3);
  const texts = ["", "abc", "é日x", "😀", "a😀😁b", `${long}é😀${long}z`, `${long}12345${long}日😀x`];
  const positions = [NaN, Infinity, -Infinity, 2 ** 32, -0.5, 1.9, -1.9, 0, 1, 2, 3, 4, -1, -2, -3, 31, 32, 33, 66, 67];
  const rows = texts.flatMap((s) => positions.flatMap((a) => positions.map((b) => ({ s, a, b }))));
  const cuts = {
    slice: (r) => r.s.slice(r.a, r.b),
    substring: (r) => r.s.substring(r.a, r.b),
    tail: (r) => r.s.slice(r.a | 0),
    head: (r) => r.s.slice(undefined, 2),
  };
  const artifact = await compileSource(
    `// @ts-nocheck
    import { query, t, table } from "fuseq";
    const rows = table("rows", { s: t.string, a: t.f64, b: t.f64 });
    ${Object.entries(cuts)
      .map(([name, cut]) => `export const ${name} = query(() => rows.select((r) => ({ cut: (${cut})(r) })));`)
      .join("\n")}
    export const grouped = query(() =>
      rows.filter((r) => !r.s.includes("😀")).select((r) => ({ cut: r.s.slice(1, 2) })).groupBy("cut").agg(() => ({})).sort("cut"));`,
    { instructionSets },
  );

  test.each(Object.entries(cuts))("%s gives Node's string, or fails where that has half a pair", async (name, cut) => {
    const whole = rows.filter((row) => cut(row).isWellFormed());
    for (const instructionSet of instructionSets) {
      const result = await artifact[name].rows({ rows: whole }, { tuning: { instructionSet } });
      expect(result).toEqual(whole.map((row) => ({ cut: cut(row) })));
    }
    const broken = rows.filter((row) => !cut(row).isWellFormed());
    expect(broken.length).toBeGreaterThan(0);
    for (const row of broken) {
      await expect(artifact[name].rows({ rows: [row] })).rejects.toMatchObject({
        thrown: "RangeError",
        message: expect.stringContaining("surrogate pair"),
      });
    }
  });

  test("make keys, and do not fail for rows that were filtered out", async () => {
    expect(await artifact.grouped.rows({ rows })).toEqual([{ cut: "" }, { cut: "b" }, { cut: "日" }]);
  });
});
