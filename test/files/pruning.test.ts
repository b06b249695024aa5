// Skipping row groups must never change an answer. Node runs the same lambdas on all the rows.
import { join } from "node:path";
import { beforeAll, expect, it, vi } from "vitest";
import { randomOf } from "../frames/duckdb.js";
import { buildPlans, loadAddon, loadArtifact, planFiles, scratchFolder, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";

const ROWS = 600;
const GROUP_ROWS = 20;
const WORDS = ["", "a", "ab", "abc", "b", "m", "ü", "\ufffd", "😀"];
const params = { n: 100, s: "ab", odd: "\ufffd" };

const random = randomOf(Number(process.env.FUSEQ_SEED ?? 1));
const rows = Array.from({ length: ROWS }, (_, id) => {
  const group = Math.floor(id / GROUP_ROWS);
  return {
    id,
    n: group % 7 === 3 || (group % 2 === 0 && id % 5 === 0) ? null : id - 200 + random.below(5),
    x: group % 4 === 1 && id % 9 === 0 ? NaN : group === 10 ? -0 : group - 10,
    s: WORDS[(group + (group % 3 === 0 ? id % 2 : 0)) % WORDS.length],
    b: group % 3 === 0 ? id % 2 === 0 : group % 3 === 1,
    big: BigInt(id - 300) << 50n,
    u: (1n << 63n) - 305n + BigInt(id),
  };
});

/** Each of these lets some row group be skipped. */
const SKIPPING = [
  "r.id < 45 || r.id >= 590",
  "!(r.id <= 300)",
  "r.id + 5 === p.n * 2",
  "r.n === null",
  "r.n !== null && r.n > p.n",
  "(r.n ?? 1000) === 1000 && r.n === null",
  "r.x === 0",
  "r.x <= 5 && r.id > r.x",
  "r.s === p.s",
  'r.s.startsWith("ab") || r.s > "m"',
  "r.b ? r.id < 100 : r.id > 500",
  "r.big < -(1n << 55n)",
  "r.u > 9223372036854775808n",
];
const OTHERS = [
  "r.x !== 5",
  "!(r.x < 100)",
  "r.s < p.odd",
  'r.s >= "😀"',
  "r.s === p.odd",
  "r.id % 100 === 7",
  "(r.n ?? 0) === 0",
];

function randomPredicate(depth) {
  if (depth === 0) return `(${random.pick([...SKIPPING, ...OTHERS].filter((text) => !text.includes("null")))})`;
  const [a, b] = [randomPredicate(depth - 1), randomPredicate(depth - 1)];
  return random.pick([`(${a} && ${b})`, `(${a} || ${b})`, `!(${a} || ${b})`, `(${a} !== ${b})`]);
}
// Each part is a function, so that TypeScript does not narrow one by another.
const RANDOM = Array.from({ length: 8 }, () => randomPredicate(2).replace(/\((r\.[^()]*)\)/g, "(() => $1)()"));
const PREDICATES = [...SKIPPING, ...OTHERS, ...RANDOM];

const SOURCE = `import { equals, query, t, table } from "fuseq";
const data = table("data", { id: t.i32, n: t.i32.nullable(), x: t.f64, s: t.string, b: t.bool, big: t.i64, u: t.u64 });
const keys = table("keys", { id: t.i32 });
const types = { n: t.i32, s: t.string, odd: t.string };
${PREDICATES.map((text, i) => `export const q${i} = query(types, (p) => data.filter((r) => ${text}).select("id"));`).join("\n")}
export const all = query(() => data);
const packed = table("data", { bytes: t.binary, wide: t.decimal(30, 0) });
export const allPacked = query(() => packed);
export const sameBytes = query({ bytes: t.binary }, (p) => packed.filter((r) => equals(r.bytes, p.bytes)));
export const above = query({ wide: t.decimal(30, 0) }, (p) => packed.filter((r) => r.wide > p.wide));
export const numbered = query(() => data.withRowIndex("row").filter((r) => r.id >= 598).select("row"));
export const checked = query(() => data.filter((r) => { if (r.id === 5) throw new Error("five"); return r.id > 500; }));
export const joined = query(() => data.join(keys.filter((k) => k.id > 0), { on: "id" }).select("id").sort("id"));
`;

const data = join(scratchFolder(), "data.parquet");
let artifact;
let mayMatch;

beforeAll(async () => {
  const out = await buildPlans(await planFiles([writeSource(SOURCE)]), { instructionSets: instructionSets.slice(-1) });
  artifact = await loadArtifact(out);
  await artifact.all.write(data, { data: rows }, { rowGroupRows: GROUP_ROWS });
  mayMatch = vi.spyOn(loadAddon(out), "mayMatch");
});

const skipped = () => mayMatch.mock.results.splice(0).filter(({ value }) => !value).length;

it.each(PREDICATES.map((text, index) => [text, index]))("%s", async (text, index) => {
  const passes = new Function("r", "p", `return ${text}`);
  skipped();
  expect(await artifact[`q${index}`].rows({ data }, { params })).toEqual(
    rows.filter((row) => passes(row, params)).map(({ id }) => ({ id })),
  );
  if (SKIPPING.includes(text)) expect(skipped()).toBeGreaterThan(0);
});

it("binary values and wide decimals are skipped in their own order", async () => {
  // As UTF-16 goes, EE and EF would come after F1.
  const packed = [0x00, 0x7f, 0xed, 0xee, 0xf1, 0xf5].map((first, index) => ({
    bytes: Uint8Array.of(first, 0x80),
    wide: String(BigInt(index - 4) * 10n ** 25n),
  }));
  const data = join(scratchFolder(), "packed.parquet");
  await artifact.allPacked.write(data, { data: packed }, { rowGroupRows: 3 });
  for (const [index, { bytes, wide }] of packed.entries()) {
    skipped();
    expect(await artifact.sameBytes.rows({ data }, { params: { bytes } })).toEqual([packed[index]]);
    expect(skipped()).toBe(1);
    expect(await artifact.above.rows({ data }, { params: { wide } })).toEqual(packed.slice(index + 1));
    expect(skipped()).toBe(Math.floor((index + 1) / 3));
  }
});

it("row numbers count the rows that could have been skipped", async () => {
  expect(await artifact.numbered.rows({ data })).toEqual([{ row: 598 }, { row: 599 }]);
});

it("skipping hides no error", async () => {
  await expect(artifact.checked.rows({ data })).rejects.toThrow("five");
});

it("the keys of a join skip the row groups between them too", async () => {
  skipped();
  const keys = [{ id: 19 }, { id: 20 }, { id: 599 }];
  expect(await artifact.joined.rows({ data, keys })).toEqual(keys);
  expect(skipped()).toBe(ROWS / GROUP_ROWS - 3);
});
