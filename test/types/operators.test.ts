import { DuckDBInstance } from "@duckdb/node-api";
import { tableFromArrays } from "apache-arrow";
import { beforeAll, expect, test } from "vitest";
import { formatType } from "../../runtime/contract/column-type.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { instructionSets, isThorough } from "../support/settings.js";
import { asGiven, asResult, fieldsOf, PRELUDE, recordOf, ROWS } from "./typed-rows.js";

const SQL_TYPES = { bool: "BOOLEAN", f32: "FLOAT", f64: "DOUBLE", string: "VARCHAR", date: "DATE", u64: "UBIGINT" };
const LOGICAL_TYPES = { timestamp: "TIMESTAMP", time: "TIME", duration: "BIGINT", binary: "BLOB" };

function sqlType({ kind, logical }) {
  if (logical?.element) return `${sqlType(logical.element)}[]`;
  if (logical?.fields) return `STRUCT(${logical.fields.map(({ name, type }) => `"${name}" ${sqlType(type)}`)})`;
  if (logical?.name === "decimal") return `DECIMAL(${logical.precision}, ${logical.scale})`;
  return LOGICAL_TYPES[logical?.name] ?? SQL_TYPES[kind] ?? "BIGINT";
}

/** A value from `rows()`, as JSON that DuckDB casts to its type. */
function plain(_, value) {
  if (value instanceof Uint8Array)
    return Array.from(value, (byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("");
  if (Object.is(value, -0)) return "-0.0";
  return typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)) ? String(value) : value;
}

const over = (frame) => `over (partition by k order by ${frame})`;
const LAST_HOUR = over(`"at" range between interval 1 hour preceding and current row`);

/** A frame, the same question in SQL, and the types of some of its columns. */
const CASES = {
  groupsByNestedKeys: [
    `rows.groupBy("reals", "pair").agg((g) => ({ n: g.count(), points: g.countDistinct((r) => r.point), total: g.sum((r) => r.cost), all: g.sum((r) => r.huge), waited: g.sum((r) => r.wait) }))`,
    `select reals, pair, count(*), count(distinct point), sum(cost), coalesce(sum(huge), 0), coalesce(sum(wait), 0) from rows group by all`,
    { total: "t.decimal(38, 2)", all: "t.decimal(38, 6)", waited: 't.duration("ms")' },
  ],
  choosesValues: [
    `rows.groupBy("clock").agg((g) => ({ a: g.min((r) => r.deep), b: g.max((r) => r.words), c: g.max((r) => r.bytes), d: g.min((r) => r.huge), e: g.last((r) => r.seen), f: g.argMax((r) => r.at, (r) => r.reals), g: g.mode((r) => r.pair) }))`,
    `select clock, min(deep), max(words), max(bytes), min(huge), last(seen order by id) filter (seen is not null), first("at" order by reals desc, id) filter (reals is not null),
      (select pair from rows i where i.clock = o.clock group by pair order by count(*) desc, pair limit 1) from rows o group by clock`,
    {
      clock: "t.time",
      d: "t.decimal(38, 6).nullable()",
      f: 't.timestamp("ms", "Europe/Paris").nullable()',
      g: "t.array(t.f32, 2)",
    },
  ],
  takesStatisticsInTrueUnits: [
    `rows.groupBy("k").agg((g) => ({ a: Math.fround(g.mean((r) => r.price)!), b: Math.fround(g.mean((r) => r.huge)!), c: Math.fround(g.stddev((r) => r.cost)!), d: Math.fround(g.median((r) => r.huge)!), e: g.approxCountDistinct((r) => r.reals) }))`,
    `select k, avg(price)::float, avg(huge)::float, stddev(cost)::float, median(huge::double)::float, count(distinct reals) from rows group by k`,
  ],
  foldsTypedStates: [
    `rows.groupBy("ints").agg((g) => g.fold({
      init: () => ({ total: decimal("0", 6), least: null as RowOf<typeof rows>["words"] | null }),
      step: (s, r) => ({ total: (s.total + (r.huge ?? 0n)) as Decimal<38, 6>, least: compare(r.words, s.least) < 0 ? r.words : s.least }),
      merge: (a, b) => ({ total: (a.total + b.total) as Decimal<38, 6>, least: compare(a.least, b.least) < 0 ? a.least : b.least }),
    }))`,
    `select ints, coalesce(sum(huge), 0), min(words) from rows group by ints`,
    { total: "t.decimal(38, 6)", least: "t.list(t.string.nullable()).nullable()" },
  ],
  sorts: [
    `rows.sort(desc("reals"), "deep", asc("bytes", { nulls: "first" })).select("id", "deep").withRowIndex()`,
    `select id, deep, row_number() over (order by reals desc nulls last, deep, bytes nulls first, id) - 1 from rows`,
  ],
  ranksAndShifts: [
    `rows.window({ partitionBy: "pair", orderBy: ["point", desc("huge")] }, (w) => ({ a: w.rank(), b: w.lag((r) => r.words), c: w.forwardFill((r) => r.price), d: w.diff((r) => r.at), e: w.diff((r) => r.price), f: w.countDistinct((r) => r.reals), g: w.max((r) => r.ints, { frame: { rows: [-2, 0] } }) })).select("id", "a", "b", "c", "d", "e", "f", "g")`,
    `select id, rank() over (partition by pair order by point, huge desc), lag(words) over w, last_value(price ignore nulls) over w, epoch_ms("at") - epoch_ms(lag("at") over w), price - lag(price) over w,
      count(distinct reals) over (partition by pair), max(ints) over (w rows 2 preceding) from rows window w as (partition by pair order by point, huge desc, id)`,
    { c: "t.decimal(10, 2).nullable()", d: 't.duration("ms").nullable()', e: "t.decimal(11, 2).nullable()" },
  ],
  framesByTime: [
    `rows.window({ partitionBy: "k", orderBy: "at", frame: { hours: [-1, 0] } }, (w) => ({ a: w.sum((r) => r.price), b: w.count({ frame: { minutes: [0.5, 2.25] } }), c: w.topK((r) => r.cost, 3), d: w.bottomK((r) => r.words, 2), e: w.list((r) => r.id, { frame: { rows: [-3, 1] }, where: (r) => r.x > 0 }), f: w.topK((r) => r.id, 2, { frame: { rows: [-Infinity, 0] } }), g: w.min((r) => r.deep, { frame: { rows: [0, Infinity] } }) })).select("id", "a", "b", "c", "d", "e", "f", "g")`,
    `select id, coalesce(sum(price) ${LAST_HOUR}, 0), count(*) ${over(`"at" range between interval 30 seconds following and interval 135 seconds following`)}, list_reverse_sort(list(cost) ${LAST_HOUR})[:3], list_sort(list(words) ${LAST_HOUR})[:2],
      list(id) filter (x > 0 and not isnan(x)) ${over(`"at", id rows between 3 preceding and 1 following`)}, list_reverse_sort(list(id) ${over(`"at", id`)})[:2], min(deep) ${over(`"at", id rows between current row and unbounded following`)} from rows`,
  ],
  framesByDecimal: [
    `rows.window({ orderBy: "price" }, (w) => ({ n: w.count({ frame: { range: [-0.255, 0.1] } }) })).select("id", "n")`,
    `select id, count(*) over (order by price range between 0.25 preceding and 0.1 following) from rows`,
  ],
  collectsLists: [
    `rows.groupBy("k").agg((g) => ({ a: g.list((r) => r.point), b: g.topK((r) => r.huge, 5), c: g.bottomK((r) => r.id, 4, { by: (r) => r.words[0], where: (r) => r.id > 9 }), d: g.topK((r) => ({ id: r.id, at: r.at }), 3, { by: (r) => r.ints }), e: g.topK((r) => r.x, 1000), f: g.list((r) => r.id, { where: (r) => r.k > 2 }) }))`,
    `select k, list(point order by id) filter (point is not null), list(huge order by huge desc)[:5], (list(id order by words[1], id) filter (id > 9))[:4], list({ id: id, "at": "at" } order by ints desc, id)[:3],
      list(x order by isnan(x), x desc, id), list(id order by id) filter (k > 2) from rows group by k`,
    { b: "t.list(t.decimal(38, 6)).nullable()", e: "t.list(t.f64)", f: "t.list(t.i32).nullable()" },
  ],
  joinsOnNestedKeys: [
    `rows.select("id", "reals", "pair").join(rows.filter((r) => r.id < 40).select("reals", "pair", "bytes"), { on: ["reals", "pair"], how: "full" })`,
    `select a.id, coalesce(a.reals, b.reals), coalesce(a.pair, b.pair), b.bytes from rows a full join (from rows where id < 40) b on a.reals = b.reals and a.pair = b.pair`,
  ],
  joinsByEquals: [
    `rows.select("id", "point").join(rows.select((r) => ({ other: r.id, first: r.deep.path[0] })).dropNulls(), { where: (a, b) => equals(a.point, b.first) }).select("id", "other")`,
    `select a.id, b.id from rows a join rows b on a.point = b.deep.path[1]`,
  ],
  joinsDecimalsOfTwoWidths: [
    `rows.select("price").distinct().join(rows.groupBy("k").agg((g) => ({ price: g.sum((r) => r.price, { where: (r) => r.id < 6 }) })), { on: "price", how: "full" })`,
    `select price, k from (select distinct price from rows) full join (select k, coalesce(sum(price) filter (id < 6), 0) as price from rows group by k) using (price)`,
    { price: "t.decimal(38, 2).nullable()" },
  ],
  joinsAsOf: [
    `rows.select("id", "at").joinAsof(rows.filter((r) => r.id % 9 === 0).groupBy("at").agg((g) => ({ top: g.max((r) => r.words) })), { on: "at", tolerance: { minutes: 1.5 } })`,
    `select a.id, a."at", case when a."at" - b."at" <= interval 90 seconds then top end from rows a asof left join (select "at", max(words) as top from rows where id % 9 = 0 group by all) b on a."at" >= b."at"`,
    { at: 't.timestamp("ms", "Europe/Paris")' },
  ],
  flagsMembers: [
    `rows.withDuplicateFlag("a", "point", "pair").withMatchFlag("b", [{ reals: [-0, NaN] }, { reals: [] }, { reals: [null] }], { on: "reals" })
      .withMatchFlag("c", Array.from({ length: 50 }, (_, i) => ({ huge: decimal(String(i / 2), 6) })), { on: "huge" }).select("id", "a", "b", "c")`,
    `select id, count(*) over (partition by point, pair) > 1, coalesce(reals in ([0, 'nan'::double], [], [null]), false), coalesce(huge between 0 and 24.5 and huge % 0.5 = 0, false) from rows`,
  ],
  concatenates: [
    `rows.select("price", "clock").concat(rows.select((r) => ({ price: r.deep.inner.sum, words: r.words })), { how: "diagonal" })`,
    `select price, clock, null from rows union all select deep."inner".sum, null, words from rows`,
    { price: "t.decimal(30, 2).nullable()", clock: "t.time.nullable()" },
  ],
};

/** These are compiled and run only when a seed is given. Their types are always checked. */
const SLOW = [
  "ranksAndShifts",
  "framesByDecimal",
  "joinsByEquals",
  "joinsDecimalsOfTwoWidths",
  "flagsMembers",
  "concatenates",
];
const isRun = (name) => isThorough || !SLOW.includes(name);

const SCHEDULES = [{ threads: 1 }, { threads: 7, tuning: { morselRows: 16 } }];

let plans, artifacts, input, duckdb;

async function createTable(name, fields, rows) {
  const text = fields.map(({ name, type }) => {
    const isNested = type.logical?.element || type.logical?.fields;
    return `(row${isNested ? "->" : "->>"}'${name}')::${sqlType(type)} as "${name}"`;
  });
  const sql = `create or replace table ${name} as select ${text} from (select unnest($1::json::json[]) as row)`;
  await duckdb.run(sql, [JSON.stringify(rows, plain)]);
}

beforeAll(async () => {
  const queries = Object.entries(CASES).map(([name, [frame]]) => `export const ${name} = query(() => ${frame});`);
  plans = await planFiles([
    writeSource(`${PRELUDE}${queries.join("\n")}
      export const builds = query(() => table("numbers", { n: t.i32 }).agg((g) => ({ top: g.topK((r) => [r.n, r.n], 2) })));
      export const collects = query(() => table("numbers", { n: t.i32 }).agg((g) => ({ all: g.list((r) => r.n)?.length })));
      export const all = query(() => rows);`),
  ]);
  artifacts = [];
  for (const optimize of isThorough ? [true, false] : [true])
    artifacts.push(
      await loadArtifact(
        await buildPlans(
          plans.filter(({ name }) => isRun(name)),
          { optimize, instructionSets: instructionSets.slice(-1) },
        ),
      ),
    );
  const fields = fieldsOf(plans.at(-1));
  input = { rows: await artifacts[0].all.run({ rows: ROWS.map((row) => asGiven(recordOf(fields), row)) }) };
  duckdb = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  await createTable(
    "rows",
    fields,
    ROWS.map((row) => asResult(recordOf(fields), row)),
  );
});

const resultOf = (name) => fieldsOf(plans.find((plan) => plan.name === name));

test.each(Object.keys(CASES).filter((name) => CASES[name][2]))("%s keeps its types", (name) => {
  const types = resultOf(name).map(({ name, type }) => [name, formatType(type)]);
  expect(Object.fromEntries(types)).toMatchObject(CASES[name][2]);
});

test.each(Object.keys(CASES).filter(isRun))("%s as DuckDB does", async (name) => {
  const [, sql] = CASES[name];
  const fields = resultOf(name);
  await duckdb.run(`create or replace table theirs as ${sql}`);
  for (const artifact of artifacts) {
    for (const options of SCHEDULES) {
      const rows = await artifact[name].rows(input, options);
      expect(rows.length).toBeGreaterThan(4);
      await createTable("ours", fields, rows);
      for (const difference of ["from ours except all from theirs", "from theirs except all from ours"])
        expect((await duckdb.runAndReadAll(`${difference} limit 2`)).getRowsJson(), difference).toEqual([]);
    }
  }
});

test("what a block builds is freed, top-k stays small, and a list counts against the limit", async () => {
  const numbers = tableFromArrays({ n: Int32Array.from({ length: 500_000 }, (_, index) => index) });
  const options = { threads: 2, memoryLimit: 1 << 20 };
  const top = [499_999, 499_998].map((n) => [n, n]);
  expect(await artifacts[0].builds.rows({ numbers }, options)).toEqual([{ top }]);
  await expect(artifacts[0].collects.rows({ numbers }, options)).rejects.toThrow(/memory/);
  expect(await artifacts[0].collects.rows({ numbers })).toEqual([{ all: 500_000 }]);
});
