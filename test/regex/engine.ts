import { Dictionary, Int32, Table, Utf8, vectorFromArray } from "apache-arrow";
import { beforeAll, expect, test } from "vitest";
import { regexOf } from "../../ir/regex/regex.js";
import { writeSource } from "../support/compile.js";
import { printedByNode } from "../platforms/emulator.js";
import { inArtifact } from "./harness.js";

const SOURCE = String.raw`import { query, t, table } from "fuseq";
const rows = table("rows", { s: t.string.nullable() });
const SLOW = /^(a+)+$/;
export const slow = query(() => rows.filter((r) => r.s !== null && SLOW.test(r.s)));
export const guarded = query(() =>
  rows.select((r) => ({ found: r.s !== null && r.s.length < 9 ? (SLOW.exec(r.s)?.[1] ?? null) : null })));
export const restarts = query(() => rows.select((r) => ({ at: r.s?.search(/(?:a|b)[ab]*\d/) })));
export const linear = query(() => rows.select((r) => ({ at: r.s?.search(/<[^>]*>/), end: r.s?.search(/<+$/) })));
export const deep = query(() => rows.select((r) => ({ length: r.s?.match(/^(?:a|(é)|bc)*(b*)?/)?.[0].length })));`;

const artifact = inArtifact(writeSource(SOURCE));
let out, q;
beforeAll(async () => void ({ out, queries: q } = await artifact()));

const rowsOf = (...texts) => ({ rows: texts.map((s) => ({ s })) });
const HOPELESS = `${"a".repeat(50)}!`;

test("patterns that need no backtracking are inline, and bounded ones never give up", () => {
  for (const text of [
    "/cat|dog/",
    "/\\w+ing\\b/",
    "/^(\\d+)-(\\w+)$/",
    "/<[^>]*>/",
    "/^Subject: (.*)$/m",
    "/<.*?>/",
    "/\\b\\w+\\b/i",
  ])
    expect(regexOf(text).steps, text).toBeDefined();
  expect(regexOf("/cat|cats/")).toMatchObject({ pcre: expect.anything(), mayGiveUp: false });
  expect(regexOf("/.*a/")).toMatchObject({ pcre: expect.anything(), mayGiveUp: true });
});

test("a pathological pattern fails at its call, on the first of many rows", async () => {
  await expect(q.slow.rows(rowsOf(...Array(2000).fill(HOPELESS)), { threads: 1 })).rejects.toMatchObject({
    name: "QueryError",
    message: expect.stringContaining("/^(a+)+$/ backtracks too much"),
    position: { line: 4, column: 68 },
  });
});

test("rows that do not get to the call cannot fail it", async () => {
  expect(await q.guarded.rows(rowsOf("aaa", HOPELESS, null))).toEqual([
    { found: "aaa" },
    { found: null },
    { found: null },
  ]);
});

test("nor can an entry of a dictionary that no row has", async () => {
  const s = vectorFromArray([HOPELESS, "aa", null, "b"], new Dictionary(new Utf8(), new Int32()));
  expect(await q.slow.rows({ rows: new Table({ s }).slice(1) })).toEqual([{ s: "aa" }]);
});

test("a search that starts anew at each position can be cancelled", async () => {
  const running = q.restarts.rows(rowsOf("a".repeat(3e6)), { signal: AbortSignal.timeout(20) });
  await expect(running).rejects.toMatchObject({ name: "TimeoutError" });
});

test("an inline search does not read a run twice", async () => {
  expect(await q.linear.rows(rowsOf(`${"<".repeat(1e7)}x`))).toEqual([{ at: -1, end: -1 }]);
});

test("choices are remembered on the heap, within the memory limit", async () => {
  const input = rowsOf("a".repeat(200_000), "aé".repeat(50_000));
  expect(await q.deep.rows(input)).toEqual([{ length: 200_000 }, { length: 100_000 }]);
  await expect(q.deep.rows(input, { memoryLimit: 4e6 })).rejects.toMatchObject({ code: "FUSEQ_MEMORY" });
});

test("the interpreter gives the same", async () => {
  const input = rowsOf("abca", "aébcbb!", "", `${"a".repeat(20_000)}b`);
  const script = `const { deep } = await import(${JSON.stringify(`${out}/index.js`)});
    console.log(JSON.stringify(await deep.rows(${JSON.stringify(input)})));`;
  const env = { ...process.env, FUSEQ_REGEX_JIT: "0" };
  const printed = printedByNode(["--input-type=module", "-e", script], env);
  expect(JSON.parse(printed)).toEqual([4, 6, 0, 20_001].map((length) => ({ length })));
});
