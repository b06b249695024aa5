import { ts } from "ts-morph";
import { beforeAll, expect, test } from "vitest";
import * as fuseq from "../../compiler/dsl/index.js";
import { formatType } from "../../runtime/contract/column-type.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { instructionSets, isThorough } from "../support/settings.js";
import { asGiven, asResult, fieldsOf, PRELUDE, recordOf, ROWS } from "./typed-rows.js";

const SHARED = `const NOON = time("12:00"), LIMIT = decimal("-1000000000000000000000000", 6), MAGIC = new Uint8Array([0, 255]);
const ORIGIN = { x: 0, label: "a", n: null, on: true };
const MANY = new Set([...Array.from({ length: 40 }, (_, i) => decimal(String(i), 6)), LIMIT]);`;

const POINT = "t.struct({ x: t.f64, label: t.string.nullable(), n: t.i16.nullable(), on: t.bool })";

/** Each body with the type of its column. */
const CASES = [
  ['r.at >= instant("2025-01-01T01:30:00+01:00", "ms")', "t.bool"],
  ["r.at < p.since && r.clock >= NOON", "t.bool"],
  ['r.price === decimal("12.50", 2) || r.cost > p.least', "t.bool"],
  ["r.huge !== null && r.huge <= LIMIT", "t.bool"],
  ["r.huge !== null && MANY.has(r.huge)", "t.bool"],
  ["r.huge !== null && BigInt(r.huge) < r.x", "t.bool"],
  ['r.seen ?? instant("2000-01-01", "us")', 't.timestamp("us")'],
  ['r.k > 2 ? instant("2000-01-01", "ms") : r.at', 't.timestamp("ms", "Europe/Paris")'],
  ['r.price ?? decimal("0.5", 2)', "t.decimal(10, 2)"],
  ["r.price ?? r.cost", "t.decimal(18, 2)"],
  ["r.huge ?? LIMIT", "t.decimal(38, 6)"],
  ["r.wait ?? 0n", 't.duration("ms")'],
  ['(r.at + (r.wait ?? 0n)) as Instant<"ms">', 't.timestamp("ms", "Europe/Paris")'],
  ['(r.at * 1000n) as Instant<"us", "UTC">', 't.timestamp("us", "UTC")'],
  ["(r.at - p.since) as Duration", 't.duration("ms")'],
  ["(r.clock + 1n) as Time", "t.time"],
  ["(r.cost * BigInt(r.k)) as Decimal<20, 2>", "t.decimal(20, 2)"],
  ["r.huge && ((r.huge * 3n - r.huge / 7n + (r.huge % 1000n)) as Decimal)", "t.decimal(38, 6).nullable()"],
  ["r.at + 1n", "t.i64"],
  ["BigInt(r.cost)", "t.i64"],
  ['null as Duration<"s"> | null', 't.duration("s").nullable()'],
  ["r.price === null ? null : decimalToNumber(r.price, 2)", "t.f64.nullable()"],
  ["decimalToNumber(r.cost, 2)", "t.f64"],
  ["r.huge === null ? null : decimalToNumber(r.huge, 6)", "t.f64.nullable()"],
  ["decimalToNumber(BigInt(r.huge ?? 1n), 38)", "t.f64"],

  ["r.point?.label", "t.string.nullable()"],
  ["r.point?.n", "t.i16.nullable()"],
  ["r.deep.inner", "t.struct({ sum: t.decimal(30, 2).nullable(), big: t.u64, day: t.date })"],
  ["r.deep.inner.sum", "t.decimal(30, 2).nullable()"],
  ["r.deep.path[1]?.label?.length", "t.f64.nullable()"],
  ["r.deep.grid.at(-1)?.[r.k]", "t.u8.nullable()"],
  ["r.ints[r.x]", "t.i32.nullable()"],
  ["r.words.at(r.x)", "t.string.nullable()"],
  ["r.bytes?.at(-2) ?? r.bytes?.length", "t.f64.nullable()"],
  ["r.words.length + (r.reals?.length ?? -1) * r.pair.length", "t.f64"],
  ["r.pair.map((each) => each * 2)", "t.list(t.f64)"],
  ['[Array.isArray(r.ints), Array.isArray(r.bytes), typeof r.deep === "object", "path" in r.deep]', "t.list(t.bool)"],
  ["{ const [first = 9, second] = r.ints; return first + (second ?? 0); }", "t.f64"],
  [
    "{ const { inner: { big, day }, ...rest } = r.deep; return { big, day, grid: rest.grid }; }",
    "t.struct({ big: t.u64, day: t.date, grid: t.list(t.list(t.u8)) })",
  ],
  ["{ let sum = 0; for (let i = 0; i < r.ints.length; i++) sum += r.ints[i]!; return sum; }", "t.f64"],
  [
    "{ let best = r.point; for (let i = 0; i < r.deep.path.length; i++) if (compare(r.deep.path[i], best) < 0) best = r.deep.path[i]!; return best; }",
    `${POINT}.nullable()`,
  ],
  ["r.point && { ...r.point, x: r.id }", `${POINT.replace("t.f64", "t.i32")}.nullable()`],
  ["r.point ?? ORIGIN", POINT],
  ["r.point ?? { ...ORIGIN, n: 0.5 }", POINT.replace("t.i16", "t.f64")],
  ["r.reals ?? []", "t.list(t.f64.nullable())"],
  ["r.k > 1 ? r.ints : [r.k, -5]", "t.list(t.i32)"],
  ["r.bytes ?? MAGIC", "t.binary"],
  ['r.k > 1 ? [r.point?.label, "z"] : []', "t.list(t.string.nullable())"],
  ["[r.price, r.cost]", "t.list(t.decimal(18, 2).nullable())"],
  ["[r.huge, null]", "t.list(t.decimal(38, 6).nullable())"],
  ["[r.pair, null, r.pair]", "t.list(t.array(t.f32, 2).nullable())"],
  ["[] as Day[]", "t.list(t.date)"],
  [
    "({ a: [[r.words], []], b: { at: r.at, single: r.pair[0] }, c: p.tags })",
    't.struct({ a: t.list(t.list(t.list(t.string.nullable()))), b: t.struct({ at: t.timestamp("ms", "Europe/Paris"), single: t.f32 }), c: t.list(t.string.nullable()) })',
  ],
  ["[p.since, p.since]", 't.list(t.timestamp("ms"))'],

  ["p.none?.[r.k]?.label ?? null", "t.string.nullable()"],
  ["equals(r.words, p.tags)", "t.bool"],
  ["equals(r.reals, [0, NaN]) || equals(r.point, ORIGIN)", "t.bool"],
  ["equals(r.deep.path[0], r.deep.path[1])", "t.bool"],
  ["compare(r.deep.path[0], r.point)", "t.f64"],
  ["compare(r.words, p.tags)", "t.f64"],
  ["compare(r.reals, r.ints)", "t.f64"],
  ["compare(r.deep.grid, [[0], [200, 0]])", "t.f64"],
  ["compare(r.deep.grid, r.k > 2 ? [r.ints] : [r.pair])", "t.f64"],
  ["compare(r.bytes, MAGIC)", "t.f64"],
  ["compare({ a: r.price, b: r.point?.label }, { a: r.cost, b: r.words[0] })", "t.f64"],
];

const FAILURES = [
  ["(r.cost * 10n) as Decimal<10, 2>", /-?\d+e-2 does not fit column "c0", a t.decimal\(10, 2\)/],
  ["(r.clock - 1n) as Time", /-1 does not fit column "c1", a t.time/],
  ["(r.huge ?? 0n) * (r.huge ?? 0n) > 0n", /more than 38 digits/],
  ["r.deep.path[0]!.x", /Cannot read properties of undefined/],
];

const PARAMETERS = { since: 1735689900000n, least: 100000n, tags: ["a", null], none: null };
const PER_QUERY = 33;

const lambdaOf = (body) => `(r: Row) => ${body.startsWith("{") ? body : `(${body})`}`;

let plans, artifacts, input, inNode;

beforeAll(async () => {
  const select = (bodies) =>
    `query({ since: t.timestamp("ms"), least: t.decimal(12, 2), tags: t.list(t.string.nullable()), none: t.list(point).nullable() }, (p) =>
      rows.select((row) => ({ ${bodies.map(([name, body]) => `${name}: (${lambdaOf(body)})(row)`).join(",\n")} })))`;
  const named = CASES.map(([body], index) => [`c${index}`, body]);
  const queries = [];
  for (let first = 0; first < named.length; first += PER_QUERY)
    queries.push(select(named.slice(first, first + PER_QUERY)));
  const source = `${PRELUDE}${SHARED}
    type Row = RowOf<typeof rows>;
    ${queries.map((query, index) => `export const q${index} = ${query};`).join("\n")}
    export const fails = query({ only: t.i32 }, (p) => rows.select((r) => ({
      ${FAILURES.map(([body], index) => `c${index}: p.only === ${index} ? ${body} : null`).join(",\n")} })));
    export const all = query(() => rows);`;
  plans = await planFiles([writeSource(source)]);
  const sets = isThorough ? instructionSets : instructionSets.slice(-1);
  const builds = (isThorough ? [true, false] : [true]).map((optimize) =>
    buildPlans(plans, { optimize, instructionSets: sets }),
  );
  artifacts = await Promise.all(builds.map(async (out) => loadArtifact(await out)));
  const record = recordOf(fieldsOf(plans.at(-1)));
  input = { rows: await artifacts[0].all.run({ rows: ROWS.map((row) => asGiven(record, row)) }) };

  const code = ts.transpile(`${SHARED}\nconst all = [${CASES.map(([body]) => lambdaOf(body))}];`, {
    target: ts.ScriptTarget.ES2023,
  });
  inNode = new Function("p", ...Object.keys(fuseq), `${code}\nreturn all;`)(PARAMETERS, ...Object.values(fuseq));
});

const params = { ...PARAMETERS, least: "1000.00" };
const results = new Map();

test.each(CASES.map((each, index) => [...each, index]))("%s is what Node gives, as %s", async (_, declared, index) => {
  const query = Math.floor(index / PER_QUERY);
  const { name, type } = fieldsOf(plans[query])[index % PER_QUERY];
  expect(formatType(type)).toBe(declared);
  if (!results.has(query))
    results.set(query, await Promise.all(artifacts.map((artifact) => artifact[`q${query}`].rows(input, { params }))));
  const expected = ROWS.map((row) => asResult(type, inNode[index](row)));
  for (const rows of results.get(query)) expect(rows.map((row) => row[name])).toEqual(expected);
});

test.each(FAILURES.map((each, index) => [...each, index]))("%s fails", async (_, message, index) => {
  const thrown = await artifacts[0].fails.rows(input, { params: { only: index } }).catch((error) => error);
  expect(thrown.message).toMatch(message);
});

test("the helpers give the integers that columns store", () => {
  expect(fuseq.instant("1970-01-01T01:00:00.000001+01:00", "us")).toBe(1n);
  expect(fuseq.time("00:01:00.5")).toBe(60_500_000_000n);
  expect(fuseq.decimal("-12.5", 2)).toBe(-1250n);
  expect(fuseq.decimalToNumber(-1250n, 2)).toBe(-12.5);
  expect([fuseq.compare([1], [1, 0]), fuseq.compare([null], [NaN]), fuseq.compare("\uffff", "😀")]).toEqual([
    -1, 1, -1,
  ]);
  expect(fuseq.equals({ a: [-0, NaN] }, { a: [0, NaN] })).toBe(true);
});
