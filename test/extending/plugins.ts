import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";

const SOURCE = `
import { c, plugin, query, t, table } from "fuseq";
const own = plugin("./plugin.c");
const [i8, i16, i32, u8, u16, u32] = (["i8", "i16", "i32", "u8", "u16", "u32"] as const).map((name) =>
  own.function("previous_" + name, [c[name]], c[name]));
const i64 = own.function("previous_i64", [c.i64], c.i64);
const u64 = own.function("previous_u64", [c.u64], c.u64);
const negate = own.function("negate", [c.bool], c.bool);
const third = own.function("third", [c.f32], c.f32);
const mix = own.function("mix", [c.i8, c.f32, c.u16, c.f64, c.i32, c.i32, c.i32, c.i32, c.i8, c.bool], c.f64);
const positive = own.function("positive", [c.i32], c.i32);
const [inflate, nextBlock] = ["inflate", "fq_nextBlock"].map((name) => own.function(name, [c.i32], c.i32));
const [live, made] = ["live_count", "made_count"].map((name) => own.function(name, [], c.i32));
const quoted = own.function("quoted", [c.cString.nullable()], c.cString.nullable().freedBy("give_back"));
const reversedText = own.function("reversed", [c.string.nullable()], c.string.freedBy("give_back"));
const reversed = own.function("reversed", [c.bytes.nullable()], c.bytes.freedBy("give_back").nullable());
const endless = own.function("endless", [], c.string);
const label = own.function("label", [c.i32, own.state("labeller_new", "give_back", ["é", -1])], c.cString);
const stateless = own.function("label", [c.i32, own.state("labeller_new", "give_back", ["", 0])], c.cString);
const ldexp = plugin().function("ldexp", [c.f64, c.i32], c.f64);
const strdup = plugin("c").function("strdup", [c.cString], c.cString.freedBy("free"));

// @ts-expect-error: a state is not passed, and a bigint is no number.
() => label(1n);
// @ts-expect-error: the result may be null.
(): string => quoted("");

const data = table("data", { x: t.i32 });
const texts = table("texts", { s: t.string.nullable(), b: t.binary.nullable() });
export const numbers = query(() => table("data", { x: t.f64, big: t.i64 }).select(({ x, big }) => ({
  i8: i8!(x), i16: i16!(x), i32: i32!(x), u8: u8!(x), u16: u16!(x), u32: u32!(x), i64: i64(big), u64: u64(big),
  not: negate(x > 0), third: third(x + 0.1), mix: mix(-1, 0.5, 65535, x, 1, 2, 3, 4, -5, true), scaled: ldexp(x, 3),
  clashing: inflate!(x) + nextBlock!(x),
})));
export const strings = query(() => texts.select(({ s, b }) => ({ q: quoted(s), r: reversed(b), d: strdup(s ?? "") })));
export const halves = query(() => texts.select(({ s }) => ({ s: strdup(s + "\\ud83d") })));
export const faults = query({ which: t.i32 }, (p) => texts.select(({ s }) => ({
  s: p.which === 0 ? reversedText(s) : p.which === 1 ? endless() : stateless(1),
})));
export const labels = query(() => data.select(({ x }) => ({ a: label(x), b: label(-x) })));
export const counts = query(() => data.select(() => ({ live: live!(), made: made!() })));
export const guarded = query({ n: t.i32 }, (p) => data
  .withColumns(({ x }) => {
    let sum = 0;
    for (let i = x; i > 0; i--) sum += positive(i) + positive(x);
    return { sum, a: x > 0 ? positive(x) : x < -100 ? positive(p.n) + positive(0) : 0 };
  })
  .filter(({ x }) => x < -1 || x > 0)
  .filter(({ x }) => x < -1 || positive(x) !== 2));
export const listed = query(() => table("data", { xs: t.list(t.i32) }).select(({ xs }) => {
  const kept = xs.filter((x) => x > 0).map((x) => x & 7);
  return {
    sum: xs.filter((x) => x > 0).map(positive).reduce((a, b) => a + b, 0),
    first: kept.map((x) => positive(x))[0] ?? null,
    found: xs.some((x) => x <= 0 || positive(x) > 2),
    labels: kept.toSorted((a, b) => positive(a) - positive(b)).map(label).join(),
  };
}));
export const joined = query(() => data
  .join(table("keys", { x: t.i32 }), { on: "x" })
  .filter(({ x }) => positive(x) > 1)
  .agg((g) => ({ sum: g.sum(({ x }) => positive(x - 1)) })));
export const checked = query(() => data.select(({ x }) => {
  if (x === 0) throw new Error("zero");
  return { y: positive(x) };
}));
export const scanned = query(() => data.filter(({ x }) => x > 0).filter(({ x }) => positive(x) === 3));
`;

const ONE_SET = { instructionSets: ["x86-64-v2"] };
const rowsOf = (values) => values.map((x) => ({ x }));
let q, variants;

beforeAll(async () => {
  const files = { "plugin.c": readFileSync(new URL("plugin.c", import.meta.url)) };
  const plans = await planFiles([writeSource(SOURCE, files), packagePath("examples", "stemming", "stemming.query.ts")]);
  q = await loadArtifact(await buildPlans(plans, ONE_SET));
  const careful = plans.filter(({ name }) => name === "guarded" || name === "joined");
  variants = [q];
  if (process.env.FUSEQ_SEED) variants.push(await loadArtifact(await buildPlans(careful, { optimize: false })));
});

const counts = async () => (await q.counts.rows({ data: [{ x: 0 }] }))[0];

test("the example stems, from its cache and past it", async () => {
  const stems = {
    ...{ hopelessly: "hopeless", amazingly: "amaz", beautifully: "beauti", "": "", a: "a", "a\0": "a\0" },
    ...{ naïvely: "naïv", "😀": "😀", generalizations: "general", internationalizations: "internation" },
  };
  const rows = Array.from({ length: 1000 }, () => Object.entries(stems).map(([word, stem]) => ({ word, stem }))).flat();
  expect(await q.stems.rows({ words: rows }, { threads: 2 })).toEqual(rows);
});

describe("numbers", () => {
  test("pass at every width, beside symbols that the runtime has too", async () => {
    const data = { source: gzipSync("x,big\n0,0\n127,9223372036854775807\n"), format: "csv" };
    const common = (x) => ({
      ...{ i8: x - 1, i16: x - 1, i32: x - 1, not: !(x > 0), third: Math.fround(Math.fround(x + 0.1) / 3) },
      ...{ mix: 3 * 65535 + 4 * x + 5 + 12 + 21 + 32 - 45 + 10, scaled: x * 8, clashing: 2 * x + 3000 },
    });
    expect(await q.numbers.rows({ data })).toEqual([
      { ...common(0), u8: 255, u16: 65535, u32: 2 ** 32 - 1, i64: -1n, u64: 2n ** 64n - 1n },
      { ...common(127), u8: 126, u16: 126, u32: 126, i64: 2n ** 63n - 2n, u64: 2n ** 63n - 2n },
    ]);
  });

  test.each([
    [128, 0n, "128 does not fit argument 1 of previous_i8, a c.i8"],
    [-1, 0n, "-1 does not fit argument 1 of previous_u8"],
    [1.5, 0n, "1.5 does not fit"],
    [NaN, 0n, "NaN does not fit"],
    [1e300, 0n, "1e+300 does not fit"],
    [1, -1n, "-1 does not fit argument 1 of previous_u64"],
  ])("%s and %s are out of range", async (x, big, message) => {
    await expect(q.numbers.rows({ data: [{ x, big }] })).rejects.toThrow(message);
  });
});

describe("strings and bytes", () => {
  test("are copied and freed", async () => {
    const values = [
      null,
      ...Array.from({ length: 18 }, (_, length) => "abcdefghijklmnopq".slice(0, length)),
      "é😀e\u0301",
      "long".repeat(50_000),
    ];
    const texts = values.map((s) => ({ s, b: s === null ? null : new TextEncoder().encode(`${s}\0`) }));
    const expected = texts.map(({ s, b }) => ({
      q: s === null ? null : `<${s}>`,
      r: b?.toReversed() ?? null,
      d: s ?? "",
    }));
    const digestible = (rows) => rows.map((row) => ({ ...row, r: row.r && Buffer.from(row.r).toString("hex") }));
    expect(digestible(await q.strings.rows({ texts }))).toEqual(digestible(expected));
    expect((await counts()).live).toBe(0);
  });

  test.each([
    [0, null, /^reversed gave NULL, but its result is not declared nullable \(TypeError thrown at test.query.ts:\d+/],
    [0, "é", "reversed gave text that is not UTF-8"],
    [0, "abcdeé", "not UTF-8"],
    [0, "abcdefghijé", "not UTF-8"],
    [1, "", "endless gave a length of 2 GiB or more"],
    [2, "", "labeller_new gave NULL for a state"],
  ])("fault %s of %s is an error", async (which, s, message) => {
    await expect(q.faults.rows({ texts: [{ s }] }, { params: { which } })).rejects.toThrow(message);
    expect((await counts()).live).toBe(0);
  });

  test("half of a pair is passed as U+FFFD", async () => {
    expect(await q.halves.rows({ texts: [{ s: "😀" }] })).toEqual([{ s: "😀\ufffd" }]);
  });

  test("a NUL cannot be in a C string", async () => {
    await expect(q.strings.rows({ texts: [{ s: "a\0b" }] })).rejects.toThrow("argument 1 of quoted holds a NUL");
  });
});

test("each thread makes a state once, which ends with the run", async () => {
  const data = rowsOf(Array.from({ length: 5000 }, (_, x) => x + 1));
  const options = { threads: 3, tuning: { morselRows: 50 } };
  const before = await counts();
  expect(await q.labels.rows({ data }, options)).toEqual(data.map(({ x }) => ({ a: `é-1:${x}`, b: `é-1:${-x}` })));
  expect([1, 2, 3]).toContain((await counts()).made - before.made);
  for await (const batch of q.labels.stream({ data }, options)) if (batch.numRows > 0) break;
  expect((await counts()).live).toBe(0);
});

describe("a function that aborts on other rows sees only those that reach it", () => {
  const data = rowsOf([-2, -1, 0, 1, 2, 3]);

  test("in branches, loops, filters and after a join", async () => {
    for (const { guarded, joined } of variants) {
      expect(await guarded.rows({ data }, { params: { n: 0 } })).toEqual([
        { x: -2, sum: 0, a: 0 },
        { x: 1, sum: 2, a: 1 },
        { x: 3, sum: 15, a: 3 },
      ]);
      expect(await joined.rows({ data, keys: rowsOf([1, 2, 3]) })).toEqual([{ sum: 3 }]);
    }
  });

  test("in the callbacks of arrays", async () => {
    expect(await q.listed.rows({ data: [{ xs: [] }, { xs: [0] }, { xs: [-1, 3, 0, 1] }] })).toEqual([
      { sum: 0, first: null, found: false, labels: "" },
      { sum: 0, first: null, found: true, labels: "" },
      { sum: 4, first: 3, found: true, labels: "é-1:1,é-1:3" },
    ]);
  });

  test("after a throw", () => expect(q.checked.rows({ data: rowsOf([1, 0]) })).rejects.toThrow("zero"));

  test("when parts of a file are tested by their bounds", async () => {
    const path = writeSource("").replace("test.query.ts", "data.parquet");
    await q.guarded.write(path, { data }, { params: { n: 0 }, rowGroupRows: 1 });
    expect(await q.scanned.rows({ data: path })).toEqual([{ x: 3 }]);
  });
});
