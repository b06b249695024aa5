import { beforeAll, describe, expect, test } from "vitest";
import { allocates } from "../../ir/expr/cost.js";
import { postOrder } from "../../ir/expr/traverse.js";
import { exprsOfPlan } from "../../ir/plan/traverse.js";
import { formatType } from "../../runtime/contract/column-type.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { isSimulated } from "../support/device.js";
import { instructionSets } from "../support/settings.js";
import { CASES, CORNERS, SHARED } from "./array-cases.js";
import { matchesNodeOnLists } from "./list-oracle.js";

matchesNodeOnLists("arrays", process.env.FUSEQ_SEED ? [...CASES, ...CORNERS] : CASES, SHARED);

const SOURCE = `
  import { desc, list, query, range, t, table } from "fuseq";
  const rows = table("rows", { n: t.i32, s: t.string, xs: t.list(t.i32) });
  const fib = (n: number): number => (n < 2 ? n : fib(n - 1) + fib(n - 2));
  const keyed = rows.withColumns((r) => ({ key: { odd: r.n % 2 === 1, of: { small: r.xs.filter((x) => x < 3).map((x) => x * 0) } } }));

  export const counted = query(() => rows.select((r) => ({ out: r.s.split(" ").filter((w) => w.length > r.n).length })));
  export const summed = query(() => rows.select((r) => ({ out: list.sum(r.xs.slice(1).map((x) => x * x).filter((x) => x > r.n)) })));
  export const second = query(() => rows.select((r) => ({ out: r.s.split(",").map((w) => w.trim())[1] })));
  export const typed = query(() => rows.select((r) => ({ kept: r.xs.toSorted((a, b) => a - b), made: r.xs.map((x) => x + 1), ranks: list.rank(r.xs) })));

  export const among = query({ wanted: t.list(t.i32) }, (p) => rows.filter((r) => p.wanted.some((x) => r.xs.includes(x))).select("n"));
  export const grouped = query(() => keyed.groupBy("key").agg((g) => ({ n: g.max((r) => r.n), total: g.sum((r): any => list.sum(r.xs)) })).sort(desc("key")));
  export const ranked = query(() =>
    keyed.join(keyed.select("key"), { on: "key" }).window({ orderBy: "key" }, (w) => ({ place: w.denseRank() })).select("n", "place").sort("n"));
  export const slow = query(() => rows.select((r) => ({ out: fib(r.n) })));
  export const long = query(() => rows.select((r) => {
    const xs: number[] = [];
    for (let i = 0; i < r.n; i++) if (i % 3 > 0) xs.push((i * 7919) % 1000);
    for (let i = 1; i < xs.length; i++) xs[i] = Math.max(xs[i]!, xs[i - 1]! - 500);
    return { count: xs.length, distinct: list.unique(xs).length, last: xs.toSorted((a, b) => (a < b ? -1 : 0)).at(-1) };
  }));
  export const guarded = query(() => rows.select((r) => {
    if (r.n > 1000) return { sum: null };
    const [ones, down] = [new Array<number>(r.n).fill(1), range.integerList(0, r.n).toReversed()];
    for (let i = 1; i < r.n; i++) down[i] = down[i]! + (ones[i] = ones[i - 1]! + 1);
    return { sum: down.at(-1)! + ones.at(-1)! };
  }));
  export const wasteful = query(() => rows.select((r) => {
    let line = [1];
    for (let i = 0; i < r.n; i++) line = [...line.map((x, at) => (x + (line[at - 1] ?? 0)) % 1000), 1];
    return { s: r.s, second: line[1]! };
  }));
  export const aliased = query(() => rows.select((r) => {
    const item = { n: 0 }, items = [];
    for (const x of r.xs) { item.n = x; if (x > 5) items.push(item); }
    return { items };
  }));`;

const rows = [
  { n: 1, s: "", xs: [1, -2, 7] },
  { n: 2, s: "", xs: [] },
  { n: 3, s: "", xs: [-1, 2] },
  { n: 5, s: "", xs: [2] },
];

let plans, queries;
const planOf = (wanted) => plans.find(({ name }) => name === wanted);

beforeAll(async () => {
  plans = await planFiles([writeSource(SOURCE)]);
  const run = plans.filter(({ name }) => !["counted", "summed", "second", "typed"].includes(name));
  queries = await loadArtifact(await buildPlans(run, { instructionSets: instructionSets.slice(-1) }));
});

describe("arrays in queries", () => {
  test.each(["counted", "summed", "second"])("the chain of %s is one loop that allocates nothing", (name) => {
    const exprs = exprsOfPlan(planOf(name).plan);
    expect([postOrder(exprs).filter(({ kind }) => kind === "loop").length, allocates(exprs)]).toEqual([1, false]);
  });

  test("an element that passes through keeps its type", () => {
    const types = planOf("typed").outputs.map(({ column }) => formatType(column.type));
    expect(types).toEqual(["t.list(t.i32)", "t.list(t.f64)", "t.list(t.f64)"]);
  });

  test("a list parameter has the methods", async () => {
    expect(await queries.among.rows({ rows }, { params: { wanted: [2, 9] } })).toEqual([{ n: 3 }, { n: 5 }]);
  });

  test("a computed object with a computed list in it is a key to group, sort, join and rank", async () => {
    const groups = await queries.grouped.rows({ rows });
    expect(groups.map(({ n, total }) => [n, total])).toEqual([
      [3, 7],
      [5, 2],
      [2, 0],
    ]);
    const places = await queries.ranked.rows({ rows });
    expect(places.map(({ n, place }) => [n, place])).toEqual([
      [1, 3],
      [1, 3],
      [2, 1],
      [3, 3],
      [3, 3],
      [5, 2],
    ]);
  });

  test("a signal stops a recursion", async () => {
    const running = queries.slow.rows({ rows: [{ ...rows[0], n: 200 }] }, { signal: AbortSignal.timeout(20) });
    await expect(running).rejects.toMatchObject({ name: expect.stringMatching(/Abort|Timeout/) });
  });

  test("pushing and assigning take linear memory, which counts against the limit", async () => {
    const input = { rows: [{ ...rows[0], n: 150_000 }] };
    expect(await queries.long.rows(input, { memoryLimit: 2 ** 27 })).toMatchObject([{ count: 100_000, last: 999 }]);
    await expect(queries.long.rows(input, { memoryLimit: 2 ** 22 })).rejects.toThrow(/memory/i);
  });

  test("a long array is not made for a row that does not get to it", async () => {
    const input = { rows: [3, 100_000_000].map((n) => ({ ...rows[0], n })) };
    expect(await queries.guarded.rows(input, { memoryLimit: 2 ** 24 })).toEqual([{ sum: 6 }, { sum: null }]);
  });

  test("what a row's loops allocate on the way to a number is freed before the next row", async () => {
    // A GPU has room for only a few of these rows at once, and the simulator takes as long for those as for a warp.
    const length = isSimulated ? 60 : 600;
    const many = Array.from({ length }, (_, at) => ({ ...rows[0], n: 150 + (at % 7), s: `row ${at}` }));
    const result = await queries.wasteful.rows({ rows: many }, { memoryLimit: 2 ** 24, threads: 1 });
    expect(result).toEqual(many.map(({ n, s }) => ({ s, second: n })));
  });

  test("changing an object fails only once an array holds a copy of it", async () => {
    expect(await queries.aliased.rows({ rows: rows.slice(0, 1) })).toEqual([{ items: [{ n: 7 }] }]);
    await expect(queries.aliased.rows({ rows: [{ ...rows[0], xs: [7, 1] }] })).rejects.toThrow(/holds a copy/);
  });
});
