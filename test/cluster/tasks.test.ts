// The interface of stages.js: splits, refusals and the worker.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, renameSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import { beforeAll, describe, expect, it } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { InputError, QueryError } from "../../runtime/errors.js";
import { Machine } from "../../runtime/execution/machine.js";
import { createQuery } from "../../runtime/query.js";
import { gather } from "../../runtime/tasks/gather.js";
import { serve } from "../files/server.js";
import { buildPlans, loadAddon, planFiles, scratchFolder, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { loadStages } from "./by-hand.js";
import { startWorker } from "./worker.js";

const example = (name) =>
  new RegExp(`// ${name}\n([^]*?)\`\`\``).exec(readFileSync(packagePath("docs", "stages.md"), "utf8"))[1];

const SOURCE = `${example("sales.query.ts")}
const data = table("data", { id: t.i32, word: t.string.nullable() });
export const copy = query(() => data);
export const other = query(() => data.filter((r) => r.id > 0));
export const top = query({ n: t.i32 }, (p) => data.filter((r) => r.id >= 0).limit(p.n));
export const years = query(() => table("sales", { id: t.i32, year: t.i16 }).filter((r) => r.year > 2000));
export const throws = query(() => data.select((r) => { if (r.id === 3) throw new RangeError("three"); return { id: r.id }; }));
export const spins = query(() => data.select((r) => { let x = r.id + 0.5; while (x !== -1) x = (x * 3) % 1000; return { x }; }));
export const echoes = query(
  { big: t.i64, x: t.f64, day: t.date, bytes: t.binary, deep: t.list(t.struct({ bigint: t.string, x: t.f64.nullable() })) },
  (p) => data.select(() => ({ big: p.big, x: p.x, day: p.day, bytes: p.bytes, deep: p.deep })),
);`;

const ROWS = Array.from({ length: 9000 }, (_, id) => ({ id, word: id % 2500 === 2499 ? null : `w${10000 + id}` }));
const NDJSON = ROWS.map((row) => `${JSON.stringify(row)}\n`).join("");
const CSV = `id,word\r\n${ROWS.map(({ id, word }) => `${id},${word ?? ""}\r\n`).join("")}`;

let out, stages, folder;

function put(name, contents) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
  return path;
}

function tableOf(rows, type = new arrow.Int32()) {
  const word = arrow.vectorFromArray(
    rows.map((row) => row.word),
    new arrow.Utf8(),
  );
  return new arrow.Table({
    id: arrow.vectorFromArray(
      rows.map((row) => row.id),
      type,
    ),
    word,
  });
}
const inBatches = (rows, type) =>
  new arrow.Table([0, 1, 2].flatMap((at) => tableOf(rows.slice(at * 3000, at * 3000 + 3000), type).batches));

beforeAll(async () => {
  out = await buildPlans(await planFiles([writeSource(SOURCE)]), {
    instructionSets: instructionSets.slice(-1),
    cuda: false,
  });
  stages = await loadStages(out);
  folder = scratchFolder();
  const duckdb = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  await duckdb.run(`create table data as from read_json('${put("data.ndjson", NDJSON)}', columns = { id: int, word: text });
    copy data to '${folder}/data.parquet' (row_group_size 2048);
    copy (select if(id = 7000, null, id) as id, word from data) to '${folder}/bad.parquet' (row_group_size 2048)`);
  duckdb.closeSync();
});

const taskOf = (query, feed, more) => ({
  version: 1,
  query,
  root: 0,
  gives: "result",
  feeds: [{ pipeline: 0, ...feed }],
  outputs: [{ kind: "whole" }],
  ...more,
});
const rowsIn = (blob) =>
  arrow
    .tableFromIPC(blob)
    .toArray()
    .map((row) => row.toJSON());
const read = async (splits, query = "copy") =>
  rowsIn((await stages.runTask(taskOf(query, { kind: "splits", splits }))).blobs[0]);
const splitsOf = (input, options) => stages.listSplits("copy", "data", input, { bytes: 10_000, ...options });
const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
const TABLE = { kind: "table", blobs: [{ blob: 0 }] };
const ipcOf = (count) => arrow.tableToIPC(tableOf(ROWS.slice(0, count)));

it("runs the example of the docs", () => {
  const home = dirname(out);
  mkdirSync(join(home, "orders"));
  writeFileSync(join(home, "orders/1.csv"), "customer,amount\nada,10\nbo,20\nada,5\n");
  writeFileSync(join(home, "orders/2.csv"), "customer,amount\ncy,11\nada,30\n");
  writeFileSync(join(home, "totals.mjs"), example("totals.mjs"));
  const lines = execFileSync(process.execPath, ["totals.mjs"], { cwd: home, encoding: "utf8", env: { NO_COLOR: "1" } });
  expect(lines.trim().split("\n").sort()).toEqual(["ada 40", "bo 20", "cy 11"]);
});

describe("splits", () => {
  const INPUTS = {
    Parquet: [() => join(folder, "data.parquet"), 5, true],
    "an IPC file": [() => put("data.arrow", arrow.tableToIPC(inBatches(ROWS), "file")), 3, true],
    "an IPC stream": [() => put("data.arrows", arrow.tableToIPC(inBatches(ROWS))), 1],
    NDJSON: [() => join(folder, "data.ndjson"), 25],
    "compressed NDJSON": [() => put("data.ndjson.gz", gzipSync(NDJSON)), 1],
    "a JSON array": [() => put("data.json", JSON.stringify(ROWS, null, 1)), 1],
    CSV: [() => put("data.csv", CSV), 1],
    "CSV without quotes": [() => ({ source: put("plain.csv", CSV), quote: false }), 12],
  };

  it.each(Object.keys(INPUTS))("of %s have each row once, in order", async (name) => {
    const [input, count, knowsRows] = INPUTS[name];
    const splits = JSON.parse(JSON.stringify(await splitsOf(input())));
    expect(splits).toHaveLength(count);
    const each = await Promise.all(splits.map((split) => read([split])));
    expect(JSON.stringify(each.flat()) === JSON.stringify(ROWS)).toBe(true);
    expect(splits.map(({ rows }) => rows)).toEqual(each.map(({ length }) => (knowsRows ? length : undefined)));
    expect((await read(splits)).length).toBe(ROWS.length);
  });

  it("have bounds that order as the values do", async () => {
    const splits = await splitsOf(join(folder, "data.parquet"), { columns: ["id", "word"] });
    for (const name of ["id", "word"]) {
      const ends = splits.flatMap(({ bounds }) => bounds[name].range);
      expect(ends).toEqual([...new Set(ends)].sort());
    }
    expect(splits.map(({ bounds }) => bounds.word.mayHaveNull)).toEqual([false, true, true, true, false]);
  });

  it("take columns from folders, and leave a broken file to the task that needs it", async () => {
    put("sales/year=-5/a.parquet", "broken");
    put("sales/year=2024/a.csv", "id\n1\n");
    put("sales/year=2025/a.csv", "id\n2\n");
    const input = { source: join(folder, "sales"), hive: true };
    const splits = await stages.listSplits("years", "sales", input, { columns: ["year", "id"] });
    expect(splits.map(({ partition }) => partition.year)).toEqual(["-5", "2024", "2025"]);
    expect(splits.map(({ bounds }) => Object.keys(bounds))).toEqual([["year"], ["year"], ["year"]]);
    const least = splits.map(({ bounds }) => bounds.year.range[0]);
    expect(least).toEqual([...new Set(least)].sort());
    expect(await read(splits, "years")).toEqual([
      { id: 1, year: 2024 },
      { id: 2, year: 2025 },
    ]);
  });

  it("name the file's own row or line in errors", async () => {
    const wide = ROWS.map((row) => ({ ...row, id: row.id === 7000 ? null : row.id }));
    const cases = [
      [join(folder, "bad.parquet"), { row: 7000 }],
      [put("bad.arrow", arrow.tableToIPC(inBatches(wide), "file")), { row: 7000 }],
      [put("bad.ndjson", NDJSON.replace('"id":7000', '"id":"x"')), { line: 7001, row: undefined }],
      [
        { source: put("bad.csv", CSV.replace("\n7000", "\nx")), quote: false },
        { line: 7002, row: undefined },
      ],
    ];
    for (const [input, where] of cases) {
      const error = await failureOf(read((await splitsOf(input)).slice(1)));
      expect(error).toMatchObject({ code: "FUSEQ_INPUT", file: input.source ?? input, column: "id", ...where });
      expect(error.message).toContain(where.line ? `line ${where.line}` : `row ${where.row}`);
    }
  });

  it("notice another file, even of the same size and time", async () => {
    const path = put("changes.csv", "id,word\n1,a\n");
    utimesSync(path, 1e9, 1e9);
    const splits = await splitsOf(path);
    renameSync(put("next.csv", "id,word\n2,a\n"), path);
    utimesSync(path, 1e9, 1e9);
    expect(statSync(path).size).toBe(splits[0].bytes);
    await expect(read(splits)).rejects.toThrow(/changes\.csv.*it has changed since it was listed/);
  });

  it("of a URL are read by ranges, from the same version", async () => {
    let etag = '"first"';
    const files = { "/a.parquet": readFileSync(join(folder, "data.parquet")), "/a.ndjson": Buffer.from(NDJSON) };
    const server = await serve(files, () => ({ etag }));
    try {
      const splits = await splitsOf(Object.keys(files).map((path) => `${server.origin}${path}?secret`));
      expect(splits).toHaveLength(30);
      expect(JSON.stringify(await read(splits)) === JSON.stringify([...ROWS, ...ROWS])).toBe(true);
      etag = '"second"';
      expect(await failureOf(read(splits))).toMatchObject({ code: "FUSEQ_INPUT", file: `${server.origin}/a.parquet` });
    } finally {
      server.close();
    }
  });

  it("are not given for what only this process can read", async () => {
    for (const input of [ROWS, ipcOf(3), "/dev/null"]) expect(await splitsOf(input)).toBeUndefined();
  });
});

describe("encodeInput", () => {
  it("reads an iterable only as fast as its blobs are taken", async () => {
    const batch = tableOf(ROWS);
    let given = 0;
    async function* endless() {
      for (; ; given++) yield batch;
    }
    for await (const { blob, report } of stages.encodeInput("copy", "data", endless(), { bytes: 50_000 })) {
      expect(report.bytes).toBeGreaterThan(50_000);
      expect(report.bytes).toBeLessThan(60_000);
      const feed = { kind: "table", blobs: [{ blob: 0, checksum: report.checksum }] };
      expect(rowsIn((await stages.runTask(taskOf("copy", feed), [blob])).blobs[0])).toEqual(ROWS.slice(0, report.rows));
      break;
    }
    expect(given).toBeLessThan(300);
  });

  it("names the input's own row", async () => {
    const chunks = stages.encodeInput("copy", "data", [...ROWS, { id: 0.5 }], { bytes: 1000 });
    const error = await failureOf(
      (async () => {
        for await (const chunk of chunks) void chunk;
      })(),
    );
    expect(error).toMatchObject({ code: "FUSEQ_INPUT", table: "data", column: "id", row: 9000 });
  });
});

it("takes parameters of any type through JSON", async () => {
  const deep = [
    { bigint: "1", x: NaN },
    { bigint: "", x: null },
  ];
  const given = { big: -(2n ** 63n), x: -0, day: new Date("2025-01-02"), bytes: Uint8Array.of(0, 255), deep };
  const params = JSON.parse(JSON.stringify(stages.paramsToJson("echoes", given)));
  const [row] = rowsIn((await stages.runTask(taskOf("echoes", TABLE, { params }), [ipcOf(1)])).blobs[0]);
  expect({ ...row, day: new Date(row.day), deep: [...row.deep].map((each) => each.toJSON()) }).toEqual(given);
  expect(() => stages.paramsToJson("echoes", { ...given, x: "1" })).toThrow('Parameter "x"');
});

it("applies a limit again to gathered rows, in a task or in this process", async () => {
  const limited = (feed, more) => taskOf("top", feed, { params: { n: 5 }, gives: "rows", ...more });
  const [three] = (await stages.runTask(limited(TABLE, { limits: { 0: 3 } }), [ipcOf(9)])).blobs;
  const twice = { kind: "rows", blobs: [{ blob: 0 }, { blob: 0 }] };
  const wanted = [0, 1, 2, 0, 1].map((id) => ROWS[id]);
  expect(rowsIn((await stages.runTask(limited(twice, { gives: "result" }), [three])).blobs[0])).toEqual(wanted);
  expect(await stages.runTask(limited(twice, { outputs: [] }), [three])).toMatchObject({
    report: { rows: 5 },
    blobs: [],
  });

  const manifest = JSON.parse(readFileSync(join(out, "manifest.json"), "utf8"));
  const machine = new Machine(manifest, () => loadAddon(out));
  async function* blobs() {
    yield* [three, three, three];
  }
  const rest = gather(
    machine,
    manifest.queries.find(({ name }) => name === "top"),
    blobs(),
  );
  expect(await createQuery(machine, rest).rows({}, { params: { n: 5 } })).toEqual(wanted);
});

describe("refusals", () => {
  const ROWS_FEED = { kind: "rows", blobs: [{ blob: 0 }] };
  const rowsOf = async (query, count) =>
    (await stages.runTask(taskOf(query, TABLE, { gives: "rows" }), [ipcOf(count)])).blobs[0];

  it("of a blob with any one bit wrong, or cut short", async () => {
    const blob = await rowsOf("copy", 3);
    const damaged = [...blob.keys()].map((at) => blob.with(at, blob[at] ^ (1 << (at % 8))));
    for (const each of [...damaged, blob.subarray(0, -8), blob.subarray(0, 20), new Uint8Array()])
      expect((await failureOf(stages.runTask(taskOf("copy", ROWS_FEED), [each]))).code).toBe("FUSEQ_BLOB");
  });

  it("of a blob of something else", async () => {
    const blob = await rowsOf("copy", 3);
    await expect(stages.runTask(taskOf("other", ROWS_FEED), [blob])).rejects.toThrow(
      'is of the query "copy", not of "other"',
    );
    await expect(stages.runTask(taskOf("copy", TABLE), [blob])).rejects.toThrow(
      'holds rows of pipeline 0, but rows of the table "data" are needed',
    );
    await expect(stages.runTask(taskOf("copy", ROWS_FEED), [ipcOf(3)])).rejects.toThrow("was not made for a task");
    const expecting = { kind: "rows", blobs: [{ blob: 0, checksum: "0123456789abcdef" }] };
    expect((await failureOf(stages.runTask(taskOf("copy", expecting), [blob]))).code).toBe("FUSEQ_BLOB_CHANGED");

    const manifest = JSON.parse(readFileSync(join(out, "manifest.json"), "utf8"));
    const machine = new Machine({ ...manifest, compiler: "fuseq 0.0.0" }, () => loadAddon(out));
    const rest = gather(
      machine,
      manifest.queries.find(({ name }) => name === "copy"),
      (async function* () {
        yield blob;
      })(),
    );
    await expect(createQuery(machine, rest).rows({})).rejects.toThrow("was made by another build");
  });

  it.each([
    [{ version: 2 }, "its version must be 1"],
    [{ query: "cpy" }, 'Did you mean "copy"'],
    [{ code: "0" }, "another build"],
    [{ root: 1 }, "root must be an integer from 0 to 0"],
    [{ gives: "states" }, "pipeline 0 has no states"],
    [{ gives: "positioned" }, "only a window"],
    [{ feeds: [] }, 'reads the table "data", but has no feed'],
    [{ feeds: [null] }, "feeds[0] must be an object"],
    [{ feeds: [{ pipeline: 0, kind: "table", blobs: [{ blob: 1 }] }] }, "feeds[0].blobs[0].blob must be"],
    [{ feeds: [{ pipeline: 0, kind: "splits", splits: [{}] }] }, "feeds[0].splits[0].location must be a string"],
    [{ outputs: [{ kind: "hash", parts: 2, columns: [2] }] }, "outputs[0].columns[0] must be an integer from 0 to 1"],
    [{ outputs: [{ kind: "hash", parts: 1e9, columns: [0] }] }, "outputs[0].parts must be"],
    [{ outputs: [{ kind: "sample", rows: 1 }] }, "outputs[0].kind must be"],
    [{ bases: { 0: -1 } }, "bases[0] must be"],
  ])("of a task with %j", async (change, words) => {
    const error = await failureOf(stages.runTask(taskOf("copy", TABLE, change), [ipcOf(1)]));
    expect(error).toMatchObject({ code: "FUSEQ_TASK", message: expect.stringContaining(words) });
  });
});

describe("a worker", () => {
  it("keeps the class and fields of errors, cancels a task and ends with its input", async () => {
    const worker = await startWorker(out);
    expect(worker.greeting).toEqual({ type: "ready", version: 1 });
    const splits = await splitsOf(join(folder, "bad.parquet"));
    for (const [task, kind] of [
      [taskOf("throws", TABLE), QueryError],
      [taskOf("copy", { kind: "splits", splits }), InputError],
    ]) {
      const here = await failureOf(stages.runTask(task, [ipcOf(5)]));
      const there = await failureOf(worker.run(task, [ipcOf(5)]).done);
      expect(there).toBeInstanceOf(kind);
      expect({ ...there, message: there.message }).toEqual({ ...here, message: here.message });
    }

    const spin = () => worker.run(taskOf("spins", TABLE), [ipcOf(1)]);
    const spinning = spin();
    expect(rowsIn((await worker.run(taskOf("copy", TABLE), [ipcOf(2)]).done).blobs[0])).toEqual(ROWS.slice(0, 2));
    spinning.cancel();
    expect((await failureOf(spinning.done)).code).toBe("FUSEQ_CANCELLED");

    const abandoned = failureOf(spin().done);
    expect(await worker.stop()).toEqual({ status: 0, stderr: "" });
    expect((await abandoned).code).toBe("FUSEQ_CANCELLED");
  });

  it("ends at a broken frame", async () => {
    const worker = await startWorker(out);
    worker.child.stdin.write("\x02\0\0\0{x");
    expect(await worker.exited).toEqual({
      status: 1,
      stderr: "fuseq worker: A frame is broken: its header is not JSON.\n",
    });
  });
});
