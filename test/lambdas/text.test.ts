import { execFileSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { Dictionary, Int32, Table, Utf8, vectorFromArray } from "apache-arrow";
import { describe, expect, test } from "vitest";
import { str } from "../../compiler/dsl/index.js";
import { packagePath } from "../../compiler/package-root.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { expectColumnOfNode, lambdaInNode, queryOf, SWEEP } from "./text-oracle.js";
import { alphabets, documents, numbers, NUMBERS, texts, TEXTS } from "./text-rows.js";

/** `half` may begin and end within a pair. `exact` shows halves that storing would replace. */
const SHARED = `
  const half = (r) => r.z.slice(r.i & 1, 1 + (r.j & 3));
  const exact = (text) => text + "|\\ud83e" + text + "\\udd8a";
  const WORDS = ["a", "ab", "b, ", "ba", "quick brown", "k b", "é", "😀😁", "aba"];
  const HALVES = new Set(Array.from({ length: 62 }, (_, n) => String.fromCharCode(0xd800 + n)));
  const MANY = new Set([...WORDS, ...Array.from({ length: 99 }, (_, n) => n + " ")]);`;

const GROUPS = {
  building: [
    "`${r.s},${r.x}${r.ms}` + r.i + (r.i > 0) + r.z.concat(r.w, 1)",
    "`${r.z.split('')}` + [r.ms, [r.i]] + String([r.x])",
    "r.s.slice(0, r.i) + r.z.slice(9) + r.s.slice(r.i)",
    "String.fromCharCode(0xd83d + r.i, r.x, 0xde00) + String.fromCodePoint(r.j + 3, 0x1f600 + r.i, 0xd83d, 0xde00)",
    '{ let out = ""; for (let k = 0; k < r.j; k++) { out += k; if (k % 3) { out += r.s; if (k % 2) out += ";"; } } return out; }',
    '{ let out = r.z, last = ""; for (let k = 0; k < r.j; k++) { last = out; out = k + out + half(r); } return last + out; }',
    "exact(r.s.padStart(r.j, half(r))) + r.z.padEnd(r.i) + r.z.padStart(5, '0') + r.z.padEnd(r.j, r.w)",
    "half(r).repeat(r.i & 3) + r.s.repeat(r.j + 3) + (r.z.slice(1) + r.z[0]).repeat(2)",
  ],
  positions: [
    "[r.s[r.i], r.s[r.x], r.s[0], r.s.at(r.x), r.s.at(-1), r.s.charAt(r.x), r.ms?.[1]]",
    "[r.s.length, [...r.s].length, r.i ^ r.s.charCodeAt(r.j), r.s.charCodeAt(r.x), r.s.charCodeAt(r.j), r.s.codePointAt(r.i), r.s.codePointAt(r.x)]",
    "[r.s.slice(r.x, r.j), exact(r.s.slice(r.i, r.x)), r.s.substring(r.j, r.x), r.s.substr(r.x, r.i), r.s.slice(-2)]",
    '[r.s[r.i] === "a", r.s[1] >= "a", r.s[0] === r.z[0], half(r) < r.s, r.s.slice(1) <= r.z.slice(1), half(r).isWellFormed(), HALVES.has(r.s[r.i])]',
    '{ let out = "", sum = 0; for (let k = 0; k < r.s.length; k++) { out += r.s[k]; sum = (sum * 31 + r.s.charCodeAt(k)) | 0; } return out + sum; }',
    '{ let out = ""; for (const each of r.s.slice(r.i)) out = each + "." + out; return out; }',
    "{ const back = (n) => (n < 0 ? '' : back(n - 1) + r.s.charAt(n)); return back(r.j); }",
    "({ all: [...r.s.slice(0, r.j)], parts: [{ text: half(r), n: 0xa0ed }] })",
  ],
  searches: [
    '[r.s.indexOf(r.z, r.x), r.s.indexOf(half(r), r.i), r.s.indexOf(","), r.s.indexOf("\\ude00")]',
    '[r.s.lastIndexOf(r.z, r.x), r.s.lastIndexOf(half(r), r.j), r.s.lastIndexOf(" ")]',
    "[r.s.startsWith(half(r), r.i), r.s.endsWith(half(r), r.i), r.s.includes(half(r), r.i), r.s.endsWith(r.z, r.x)]",
    "[r.s.trim(), r.s.trimStart(), r.s.trimEnd(), r.ms?.trim().toUpperCase()]",
  ],
  pieces: [
    "r.s.split(half(r), r.x)",
    "r.ms?.split(r.i < 0 ? undefined : r.z)",
    '[r.s.split(r.z, r.i).length, r.s.split(" ").filter((word) => word.length > 1).length, r.s.split(r.z).length]',
    'r.s.split("").toReversed().toReversed().join("") + r.s.split(", ")[1]',
    '[r.s.replace(half(r), r.w), r.s.replaceAll(half(r), r.w), r.s.replaceAll(" ", "_"), r.s.replaceAll("a", "")]',
    "exact(r.s.replaceAll(r.z, half(r))) + r.s.replace(r.z, r.ms)",
    "r.s.replace(half(r), (match, at, all) => `<${match}${at}${all.length}$&>`)",
    "{ let n = 0; return r.s.replaceAll(half(r), (match, at) => (n++ % 2 ? match : at)) + n; }",
  ],
  helpers: [
    '[str.byteLength(r.s.slice(r.i)), str.charLength(r.s.slice(r.i)), str.countMatches(r.s, half(r)), str.countMatches(r.s, " ")]',
    '[str.strip(r.s, r.z + " a"), str.stripStart(r.s, half(r)), str.stripEnd(r.s, "\\u0301😀b"), str.titleCase(r.s)]',
    "[str.stripPrefix(r.s, half(r)), str.stripSuffix(r.s, half(r)), r.s.toLowerCase()]",
    '[str.includesAny(r.s, ["fox", "😁", "A"]), str.includesAny(r.s, ["QUICK", "É"], { ignoreAsciiCase: true }), str.includesAny(r.s, [])]',
    "str.findAll(r.s.repeat(r.i & 7), WORDS, { ignoreAsciiCase: true, overlapping: r.j > 18 })",
    "str.findAll(r.s, MANY, { overlapping: r.j > 18 })",
  ],
  cases: ["r.s.toLowerCase()", "r.s.toUpperCase()", "str.titleCase(r.s)"],
  numerals: [
    "[Number(r.n), +r.n, r.n * 2, parseFloat(r.n), parseInt(r.n), parseInt(r.n, r.radix), parseInt(r.n, r.digits - 1)]",
    "[r.n == r.a, r.n < r.a, r.a <= r.n, r.n == r.i, r.n > r.x]",
    "[String(r.x), `${r.i} ${r.a} ${r.u}`, r.x.toString(r.radix), r.i.toString(r.radix), r.a.toString(16), r.u.toString(r.radix)]",
    "[r.x.toFixed(r.digits), r.x.toFixed(), r.x.toFixed(2), r.i.toFixed(1)]",
    "BigInt(` ${r.a}\\n`) ^ BigInt('0x' + (r.u >> 1n).toString(16))",
  ],
  json: ["$", "$.a", "$.b", "$.a.b[0]", "$[1].a", '$["é x"].a'].map((path) => `str.jsonPath(r.s, '${path}')`),
};
const INPUTS = { cases: ["lines", alphabets], json: ["lines", documents], numerals: ["numbers", numbers] };
const inputOf = (name: string) => INPUTS[name] ?? ["texts", texts];

const LONG = [
  '{ let out = ""; for (let k = 0; k < r.s.length; k++) out += r.s[k]; return out === r.s; }',
  "{ let n = 0; for (let k = r.s.indexOf('b'); k >= 0; k = r.s.indexOf('b', k + 1)) n += r.s.slice(k, k + 2).length; return n; }",
  '{ let a = "", b = ""; for (const c of r.s) { a = c + a; if (c < "b") { b += a.slice(0, 1); if (c) b += 1; } } return (a + b).length; }',
];

/** Each throws for some rows, and runs only where `only` is its index. */
const THROWING = [
  ["r.s.repeat(r.x)", [-1, Infinity, 2 ** 28, 2 ** 40]],
  ["r.s.padStart(r.x)", [2 ** 29 - 23, Infinity]],
  ["String.fromCodePoint(r.x)", [-1, 0.5, 0x110000, NaN]],
  ["r.x.toFixed(r.x)", [-1, 101]],
  ["r.x.toString(r.x)", [1, 37, NaN]],
  ["String(BigInt(`${r.x}`))", [0.5, NaN]],
  ['r.s.repeat(r.x).replaceAll("", "$`")', [2 ** 16]],
  ["{ const long = r.s.repeat(r.x); return `" + "${long}".repeat(40) + "`; }", [2 ** 23]],
] as const;

const source = writeSource(
  `// @ts-nocheck
  import { query, str, t, table } from "fuseq";
  const texts = table("texts", { ${TEXTS} }), numbers = table("numbers", { ${NUMBERS} });
  const lines = table("lines", { s: t.string });
  ${SHARED}
  ${Object.entries(GROUPS)
    .map(([name, bodies]) => queryOf(name, inputOf(name)[0], bodies))
    .join("\n")}
  ${queryOf("long", "lines", LONG)}
  export const throwing = query(() => table("rows", { only: t.i8, s: t.string, x: t.f64 }).select((row) => {
    ${THROWING.map(([body], at) => `if (row.only === ${at}) return { out: ((r) => ${body})(row) };`).join("\n")}
    return { out: String(BigInt(row.s)) };
  }));
  export const joined = query(() => lines
    .join(table("others", { z: t.string }), { how: "semi", where: (a, b) => a.s[0] === b.z.toLowerCase().slice(0, 1) }));
  export const keys = query(() => lines
    .filter((r) => r.s.trim().toLowerCase().replaceAll("x", "").padEnd(2) !== "no")
    .withColumns((r) => ({ key: r.s[0] ?? "" }))
    .groupBy("key").agg((g) => ({ rows: g.count(), last: g.max((r) => r.s.slice(1)) })).sort("key"));`,
);
const folder = await buildPlans(await planFiles([source, packagePath("examples/weather/weather.query.ts")]), SWEEP);
const artifact = await loadArtifact(folder);

describe.each(Object.entries(GROUPS))("%s", (name, bodies) => {
  const [table, rows] = inputOf(name);
  let results;

  test.each(bodies.map((body, index) => [body, index]))("%s", async (body, index) => {
    results ??= Promise.all(
      SWEEP.instructionSets.map((instructionSet) =>
        artifact[name].rows({ [table]: rows }, { tuning: { instructionSet } }),
      ),
    );
    for (const each of await results) expectColumnOfNode(each, index, rows, lambdaInNode(body, SHARED));
  });
});

test("loops over long strings take memory in proportion", async () => {
  const lines = ["ab", "aé😀b"].map((piece) => ({ s: piece.repeat(40_000) }));
  const results = await artifact.long.rows({ lines }, { memoryLimit: 32 << 20, threads: 1 });
  expect(results).toEqual([
    { c0: true, c1: 79_999, c2: 160_000 },
    { c0: true, c1: 79_999, c2: 280_000 },
  ]);
});

describe("errors", () => {
  const run = (only: number, s: string, x: number, options = {}) =>
    artifact.throwing.rows({ rows: [{ only, s, x }] }, options);

  test.each(THROWING.map(([body, values], only) => [body.slice(0, 60), body, values, only]))(
    "%s throws as in Node",
    async (_, body, values, only) => {
      for (const x of values) {
        const thrown = await run(only, "ab", x).catch((error) => error);
        expect(thrown).toMatchObject({ code: "FUSEQ_QUERY", position: { file: "test.query.ts" } });
        // Node would take long to find that this one is too long.
        if (body.includes("replaceAll")) expect(thrown.thrown).toBe("RangeError");
        else expect(() => lambdaInNode(body)({ s: "ab", x })).toThrow(globalThis[thrown.thrown]);
      }
    },
  );

  test("a row that does not reach a call pays nothing for it", async () => {
    expect(await run(-1, "12", 2 ** 27, { memoryLimit: 8 << 20 })).toEqual([{ out: "12" }]);
    await expect(run(0, "12", 2 ** 27, { memoryLimit: 8 << 20 })).rejects.toMatchObject({ code: "FUSEQ_MEMORY" });
  });

  test.each([
    ["9223372036854775808", "RangeError"],
    ["9".repeat(60), "RangeError"],
    ["-0x1", "SyntaxError"],
    ["-", "SyntaxError"],
  ])("BigInt of %s is a %s", (text, thrown) => expect(run(-1, text, 0)).rejects.toMatchObject({ thrown }));
});

test("halves are U+FFFD in keys and aggregates, also from a dictionary", async () => {
  const values = ["😀a", " NxO ", "🦊b", "\ufffd", "no", "a", "😀a"];
  for (const type of [new Utf8(), new Dictionary(new Utf8(), new Int32())]) {
    expect(await artifact.keys.rows({ lines: new Table({ s: vectorFromArray(values, type) }) })).toEqual([
      { key: "a", rows: 1, last: "" },
      { key: "\ufffd", rows: 4, last: "\ufffdb" },
    ]);
  }
});

test("the helpers mean the same outside lambdas", () => {
  expect([str.byteLength("é😀"), str.charLength("é😀"), str.countMatches("aaa1", "aa")]).toEqual([6, 2, 1]);
  expect(str.countMatches("a1b22", /\d+/)).toBe(2);
  expect(str.titleCase("éCOLE de\u0301ja-VU")).toBe("École De\u0301ja-Vu");
  expect([str.strip("-😀a-b-", "😀-"), str.stripPrefix("aab", "a"), str.stripSuffix("ab", "")]).toEqual([
    "a-b",
    "ab",
    "ab",
  ]);
  expect(str.findAll("ushers", ["he", "she", "hers"])).toEqual(["she"]);
  expect(str.findAll("uSHErs", ["he", "she", "hers"], { overlapping: true, ignoreAsciiCase: true })).toEqual([
    "SHE",
    "HE",
    "HErs",
  ]);
  const json = '{"a": {"b": ["x\\n", 1.50, null, {"c": []}]}}';
  const found = [0, 1, 2, 3, 4].map((index) => str.jsonPath(json, `$.a.b[${index}]`));
  expect(found).toEqual(["x\n", "1.50", null, '{"c": []}', null]);
  expect(() => str.jsonPath(json, "$..a")).toThrow(SyntaxError);
});

test("a join's condition tells halves apart", async () => {
  const lines = ["😀", "🦊", "\ufffd", "ab", "Ab"].map((s) => ({ s }));
  const found = await artifact.joined.rows({ lines, others: [{ z: "😁" }, { z: "A" }] });
  expect(found.map(({ s }) => s).sort()).toEqual(["ab", "😀"]);
});

test("the weather example", () => {
  const main = join(folder, "..", "main.mjs");
  copyFileSync(packagePath("examples/weather/main.mjs"), main);
  const lines = execFileSync(process.execPath, [main], { encoding: "utf8" }).trim().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toEqual([
    { station: "Harbour", entries: 10, errors: 1 },
    { station: "Ridge", entries: 13, errors: 4 },
    { station: "Harbour", ranks: [0.33, 1, 0.67] },
    { station: "Ridge", ranks: [0.75, 0.38, 0.38, 1] },
  ]);
});
