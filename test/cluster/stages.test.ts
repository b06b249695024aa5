// Stages that are driven by hand give what DuckDB gives.
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import { beforeAll, describe, expect, it } from "vitest";
import { fileOf, KINDS, PRELUDE, randomRows } from "../operators/data.js";
import { buildPlans, loadArtifact, planFiles, scratchFolder, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import * as typed from "../types/typed-rows.js";
import { loadStages, runByHand } from "./by-hand.js";
import { startWorker } from "./worker.js";

const TABLES = `
const facts = table("facts", { id: t.i32, k: t.i32.nullable(), tag: t.string.nullable(), x: t.f64 });
const dims = table("dims", { k: t.i16.nullable(), name: t.string });
`;

/** A frame and the same question in SQL, whose order counts if it ends in one. */
const CASES = {
  filters: [`facts.filter((r) => r.x > 3).select("id", "tag")`, `select id, tag from facts where x > 3 order by id`],
  slices: [
    `facts.filter((r) => r.x > 3).withRowIndex("n").select("id", "n").slice(1500, 2500)`,
    `select id, row_number() over (order by id) - 1 from facts where x > 3 order by id limit 1000 offset 1500`,
  ],
  reduces: [
    `facts.agg((g) => ({ n: g.count(), s: g.sum((r) => r.x), a: g.first((r) => r.tag), z: g.last((r) => r.k), d: g.countDistinct((r) => r.tag), m: g.median((r) => r.x) }))`,
    `select count(*), coalesce(sum(x), 0), first(tag order by id) filter (tag is not null), last(k order by id) filter (k is not null), count(distinct tag), median(x) from facts`,
  ],
  groups: [
    `facts.groupBy("tag", "k").agg((g) => ({ s: g.sum((r) => r.x), z: g.last((r) => r.id), d: g.countDistinct((r) => r.x) }))`,
    `select tag, k, sum(x), max(id), count(distinct x) from facts group by all`,
  ],
  sorts: [
    `facts.sort(desc("tag"), "x").select("id", "tag")`,
    `select id, tag from facts order by tag desc nulls last, x, id`,
  ],
  takesTop: [`facts.sort("x").select("id").limit(700)`, `select id from facts order by x, id limit 700`],
  windows: [
    `facts.window({ partitionBy: "tag", orderBy: "x" }, (w) => ({ n: w.rowNumber(), before: w.lag((r) => r.k) })).select("id", "tag", "n", "before")`,
    `select id, tag, row_number() over w, lag(k) over w from facts window w as (partition by tag order by x, id) order by id`,
  ],
  joinsFully: [
    `facts.select("id", "k").join(dims, { on: "k", how: "full" }).select("id", "name")`,
    `select id, name from facts full join dims using (k)`,
  ],
  joinsAndGroups: [
    `facts.join(dims.filter((r) => r.name < "n3"), { on: "k" }).groupBy("name").agg((g) => ({ s: g.sum((r) => r.x) })).sort("name")`,
    `select name, sum(x) from facts join dims using (k) where name < 'n3' group by name order by name`,
  ],
  countsPairs: [
    `facts.join(dims, { on: "k" }).agg((g) => ({ n: g.count() }))`,
    `select count(*) from facts join dims using (k)`,
  ],
  concatenates: [
    `facts.select("k").limit(900).concat(facts.filter((r) => r.id < 50).select("k"))`,
    `select k from (select 0 as side, * from facts where id < 900 union all select 1, * from facts where id < 50) order by side, id`,
  ],
};

const COLUMNS = KINDS.flatMap((kind) => [`"${kind}"`, `"${kind}N"`]);
const SCALARS = {
  passesScalars: `all`,
  returnsScalars: `all.window({ partitionBy: "stringN" }, (w) => ({ n: w.count() }))`,
  groupsScalars: `all.groupBy(${COLUMNS.filter((name) => !name.startsWith('"f'))}).agg((g) => ({ id: g.min((r) => r.id) })).sort("id")`,
  maps: `all.select("id", "stringN").mapBatches({ id: t.i32 }, "halve").sort(desc("id"))`,
};
const NESTED = {
  sortsNested: `rows.sort(desc("reals"), "deep")`,
  joinsNested: `rows.join(rows.filter((r) => r.id < 9).select((r) => ({ reals: r.reals, other: r.id })), { on: "reals" }).sort("id", "other")`,
};

let out, stages, artifact, duckdb, plans, folder;

beforeAll(async () => {
  const frames = Object.fromEntries(Object.entries(CASES).map(([name, [frame]]) => [name, frame]));
  plans = await planFiles([
    writeSource(`export * from "./typed.js";\n${fileOf({ ...frames, ...SCALARS }, PRELUDE + TABLES)}`, {
      "typed.ts": fileOf(NESTED, typed.PRELUDE),
    }),
  ]);
  out = await buildPlans(plans, { instructionSets: instructionSets.slice(-1), cuda: false });
  [stages, artifact] = await Promise.all([loadStages(out), loadArtifact(out)]);
  folder = scratchFolder();
  duckdb = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  await duckdb.run(`
    create table some_facts as select i::int as id, nullif(hash(i) % 40, 7)::int as k, nullif('a tag, number ' || hash(i, 1) % 25, 'a tag, number 3') as tag, (hash(i, 2) % 50) / 4 as x from range(9000) t(i);
    create table dims as select nullif(i % 50 + 5, 9)::smallint as k, 'n' || i as name from range(70) t(i);
    copy some_facts to '${folder}/some.parquet' (row_group_size 2048);
    copy (from some_facts limit 0) to '${folder}/none.parquet';
    copy dims to '${folder}/dims.ndjson' (format json);`);
  return () => duckdb.closeSync();
});

const SCHEDULES = [
  { parts: 3, bytes: 500 },
  { parts: 7, morselRows: 300 },
];
const inputsOf = (facts) => ({ facts: join(folder, `${facts}.parquet`), dims: join(folder, "dims.ndjson") });
const textOf = (value) => (typeof value === "string" ? JSON.stringify(value) : String(value));

describe.each(["some", "none"])("on %s rows", (facts) => {
  it.each(Object.keys(CASES))("%s as DuckDB does", async (name) => {
    const sql = CASES[name][1];
    const linesOf = (rows) => {
      const lines = rows.map((row) => row.map(textOf).join(" | "));
      return /order by [^()]*$/.test(sql) ? lines : lines.sort();
    };
    await duckdb.run(`create or replace view facts as from '${inputsOf(facts).facts}'`);
    const wanted = linesOf((await duckdb.runAndReadAll(sql)).getRows());
    expect(facts === "none" || wanted.length > 0).toBe(true);
    for (const options of SCHEDULES.slice(0, facts === "none" ? 1 : undefined)) {
      const table = arrow.tableFromIPC(await runByHand(stages, name, inputsOf(facts), options));
      const actual = linesOf(table.toArray().map((row) => row.toArray()));
      if (!isDeepStrictEqual(actual, wanted)) expect(actual, JSON.stringify(options)).toEqual(wanted);
    }
  });
});

describe("every type crosses", () => {
  const all = randomRows(1500, 1);
  const cellsOf = (table) =>
    JSON.stringify(table.toArray(), (_, value) =>
      typeof value === "bigint" || typeof value === "number" ? `${Object.is(value, -0) ? "-" : ""}${value}` : value,
    );

  async function expectSameAsOneRun(name, inputs) {
    const actual = arrow.tableFromIPC(await runByHand(stages, name, inputs));
    const wanted = await artifact[name].run(inputs);
    expect(actual.schema.fields.map(String)).toEqual(wanted.schema.fields.map(String));
    expect(actual.numRows).toBeGreaterThan(100);
    expect(cellsOf(actual) === cellsOf(wanted)).toBe(true);
  }

  it("and comes back as it went in", async () => {
    const result = await runByHand(stages, "passesScalars", { all });
    const asGiven = (row) => ({ ...row, date: +row.date / 86_400_000, dateN: row.dateN && +row.dateN / 86_400_000 });
    expect(isDeepStrictEqual((await artifact.passesScalars.rows({ all: result })).map(asGiven), all)).toBe(true);
  });

  it.each(["returnsScalars", "groupsScalars"])("in %s", (name) => expectSameAsOneRun(name, { all }));

  it.each(Object.keys(NESTED))("in %s", (name) => {
    const fields = typed.fieldsOf(plans.find((plan) => plan.name === "sortsNested"));
    return expectSameAsOneRun(name, { rows: typed.ROWS.map((row) => typed.asGiven(typed.recordOf(fields), row)) });
  });
});

it("lets the engine call the function of mapBatches", async () => {
  const halve = (blob) =>
    arrow
      .tableFromIPC(blob)
      .toArray()
      .map(({ id }) => ({ id: id >> 1 }));
  const result = await runByHand(stages, "maps", { all: randomRows(6, 1) }, { functions: { halve } });
  expect([...arrow.tableFromIPC(result).getChild("id")]).toEqual([2, 2, 1, 1, 0, 0]);
});

it("runs a whole tree in one task, where a side that is fed filters the scan", async () => {
  const query = "joinsAndGroups";
  const { pipelines, cut } = stages.describe(query);
  expect(cut.exchanges.map(({ kind }) => kind)).toEqual(["join", "group", "sort"]);
  const [facts, dims] = ["facts", "dims"].map((name) => pipelines.findIndex(({ table }) => table === name));
  const feedOf = async (pipeline) => {
    const { table } = pipelines[pipeline];
    return { pipeline, kind: "splits", splits: await stages.listSplits(query, table, inputsOf("some")[table]) };
  };
  const common = { version: stages.version, query, outputs: [{ kind: "whole" }] };
  const small = await stages.runTask({ ...common, root: dims, gives: "rows", feeds: [await feedOf(dims)] });
  const feeds = [await feedOf(facts), { pipeline: dims, kind: "rows", blobs: [{ blob: 0 }] }];
  const task = { ...common, root: pipelines.length - 1, gives: "result", feeds };
  const { report, blobs } = await stages.runTask(task, small.blobs);
  await duckdb.run(`create or replace view facts as from some_facts`);
  const rows = arrow
    .tableFromIPC(blobs[0])
    .toArray()
    .map((row) => row.toArray());
  expect(rows).toEqual((await duckdb.runAndReadAll(CASES[query][1])).getRows());
  const [[matching]] = (
    await duckdb.runAndReadAll(`select count(*) from facts where k in (select k from dims where name < 'n3')`)
  ).getRows();
  expect(report.pipelines[facts]).toMatchObject({
    pipeline: facts,
    rowsRead: 9000,
    rowsIn: 9000,
    rowsGiven: Number(matching),
  });
});

it("gives the same bytes for a task in this process and in a worker", async () => {
  const worker = await startWorker(out);
  let tasks = 0;
  async function run(task, blobs) {
    const [here, there] = await Promise.all([stages.runTask(task, blobs), worker.run(task, blobs).done]);
    expect(there.report.blobs, JSON.stringify(task)).toEqual(here.report.blobs);
    expect(Buffer.concat(there.blobs).equals(Buffer.concat(here.blobs))).toBe(true);
    tasks++;
    return there;
  }
  try {
    for (const name of ["reduces", "groups", "takesTop", "windows", "joinsFully", "joinsAndGroups"])
      await runByHand(stages, name, inputsOf("some"), { run, parts: 2 });
  } finally {
    await worker.stop();
  }
  expect(tasks).toBeGreaterThan(40);
});

it("spills inside tasks, and still gives the same bytes each time", async () => {
  const facts = join(folder, "many.parquet");
  await duckdb.run(`
    copy (select i::int as id, (hash(i) % 9000)::int as k, 'a tag, number ' || hash(i, 1) % 9000 as tag, (hash(i, 2) % 50) / 4 as x from range(80000) t(i)) to '${facts}' (row_group_size 8192);
    create or replace view facts as from '${facts}'`);
  for (const name of ["groups", "sorts", "windows"]) {
    let spilled = 0;
    async function run(task, blobs) {
      const result = await stages.runTask(task, blobs);
      const bytes = result.report.pipelines.reduce((sum, { spilledBytes }) => sum + spilledBytes, 0);
      if (bytes > 0) expect((await stages.runTask(task, blobs)).report.blobs, name).toEqual(result.report.blobs);
      spilled += bytes;
      return result;
    }
    const result = await runByHand(stages, name, { facts }, { run, parts: 2, memoryLimit: 3 << 20 });
    expect(spilled, name).toBeGreaterThan(0);
    const lines = (columns) => Array.from(columns[0], (_, row) => columns.map((column) => column[row]).join());
    const table = arrow.tableFromIPC(result);
    const actual = lines(table.schema.fields.map((_, index) => [...table.getChildAt(index)]));
    const wanted = lines((await duckdb.runAndReadAll(CASES[name][1])).getColumns());
    if (name === "groups") for (const each of [actual, wanted]) each.sort();
    expect(isDeepStrictEqual(actual, wanted), name).toBe(true);
  }
});
