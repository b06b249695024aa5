// Where files come from: lists, folders, partitions, streams and HTTP. DuckDB writes them and gives the answers.
import { execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import { afterEach, beforeAll, describe, expect, it } from "vitest";
import { failureOf } from "../runtime/support/read.js";
import { compileSource, scratchFolder } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { serve } from "./server.js";

const SOURCE = `import { query, t, table, year } from "fuseq";
const data = table("data", { id: t.int, text: t.string });
const parted = table("data", { id: t.int, region: t.string.nullable(), day: t.date });
export const all = query(() => data);
export const ids = query(() => data.agg((g) => ({ sum: g.sum((r) => r.id) })));
export const first = query(() => data.limit(3));
export const twice = query(() =>
  data.filter((r) => r.id % 2 === 0).join(data.select("id"), { on: "id" }).agg((g) => ({ count: g.count() })));
export const parts = query(() => parted.sort("id"));
export const someParts = query({ year: t.int }, (p) =>
  parted.filter((r) => year(r.day) === p.year && !r.region?.endsWith("b")).sort("id"));
export const floats = query(() => table("data", { id: t.int, x: t.f64 }).sort("id"));
export const regions = query(() => parted.groupBy("region").agg((g) => ({ count: g.count() })).sort("region"));
`;
const ROWS = 30_000;
const FORMATS = ["parquet", "csv", "ndjson", "csv.gz", "arrow", "arrows"];
const folder = scratchFolder();
const at = (name) => join(folder, name);
const textOf = (id) => `${Math.imul(id, 0x9e3779b1).toString(36)} é`;
const expected = Array.from({ length: ROWS }, (_, id) => ({ id, text: textOf(id) }));
const bytes = {};
let artifact;
let duckDb;

function save(name, content) {
  fs.mkdirSync(dirname(at(name)), { recursive: true });
  fs.writeFileSync(at(name), content);
  return at(name);
}

const openFiles = () =>
  fs.readdirSync("/proc/self/fd").filter((fd) => {
    const link = `/proc/self/fd/${fd}`;
    return (
      fs.lstatSync(link, { throwIfNoEntry: false }) &&
      /\/fuseq-[\w-]+ \(deleted|\.build\/test\//.test(fs.readlinkSync(link))
    );
  });

beforeAll(async () => {
  artifact = await compileSource(SOURCE, { instructionSets: instructionSets.slice(-1) });
  duckDb = await (await DuckDBInstance.create()).connect();
  const table = tableFromArrays({
    id: Int32Array.from(expected, ({ id }) => id),
    text: expected.map(({ text }) => text),
  });
  save("data.ndjson", expected.map((row) => `${JSON.stringify(row)}\n`).join(""));
  save("data.arrow", tableToIPC(table, "file"));
  save("data.arrows", tableToIPC(table, "stream"));
  const select = `SELECT text, md5(text) || md5(id::text) AS unused, id FROM '${at("data.ndjson")}'`;
  await duckDb.run(`COPY (${select}) TO '${at("data.parquet")}' (ROW_GROUP_SIZE 10000)`);
  await duckDb.run(`COPY (SELECT text, id FROM '${at("data.ndjson")}') TO '${at("data.csv")}'`);
  save("data.csv.gz", gzipSync(fs.readFileSync(at("data.csv"))));
  for (const format of FORMATS) bytes[`/data.${format}`] = fs.readFileSync(at(`data.${format}`));
});

afterEach(() => expect(openFiles()).toEqual([]));

describe("lists, folders and streams", () => {
  it("a list may mix formats and orders of columns", async () => {
    const data = FORMATS.map((format) => at(`data.${format}`));
    expect(await artifact.all.rows({ data })).toEqual(FORMATS.flatMap(() => expected));
    expect((await artifact.all.run({ data })).toArray().map((row) => row.text)).toEqual(
      FORMATS.flatMap(() => expected.map(({ text }) => text)),
    );
  });

  it("a folder is read whole, without the markers of its writer", async () => {
    for (let id = 0; id < 300; id++) save(`many/${id % 2}/${String(id).padStart(3, "0")}.csv`, `text,id\na,${id}\n`);
    save("many/empty.json", "");
    for (const marker of ["_SUCCESS", ".0.csv.crc", "_temporary/0.csv"]) save(`many/${marker}`, "\0");
    expect(await artifact.ids.rows({ data: at("many") })).toEqual([{ sum: 150 * 299 }]);
    expect((await artifact.first.rows({ data: at("many/") })).map(({ id }) => id)).toEqual([0, 2, 4]);
    fs.mkdirSync(at("none"));
    expect((await failureOf(artifact.ids.rows({ data: at("none") }))).message).toContain("the folder has no files");
  });

  it.each(FORMATS)("%s comes as bytes or a stream, which may be scanned twice", async (format) => {
    const content = bytes[`/data.${format}`];
    const stream = () => fs.createReadStream(at(`data.${format}`), { highWaterMark: 10_007 });
    expect(await artifact.all.rows({ data: content })).toEqual(expected);
    expect(await artifact.all.rows({ data: Readable.toWeb(stream()) })).toEqual(expected);
    expect(await artifact.twice.rows({ data: stream() })).toEqual([{ count: ROWS / 2 }]);
  });

  it("a named pipe is read once for two scans", async () => {
    execFileSync("mkfifo", [at("pipe")]);
    spawn("cp", [at("data.csv"), at("pipe")], { stdio: "ignore" });
    expect(await artifact.twice.rows({ data: at("pipe") })).toEqual([{ count: ROWS / 2 }]);
  });

  it("a large stream whose index comes last goes through a temporary file", async () => {
    const select = "SELECT range AS id, md5(range::text) AS text FROM range(300000)";
    await duckDb.run(`COPY (${select}) TO '${at("large.parquet")}' (COMPRESSION uncompressed)`);
    expect(fs.statSync(at("large.parquet")).size).toBeGreaterThan(1 << 23);
    const data = fs.createReadStream(at("large.parquet"));
    expect(await artifact.ids.rows({ data })).toEqual([{ sum: 150_000 * 299_999 }]);

    // In a list, it goes once it has been read, while the query waits for a later file.
    const files = { "/large": fs.readFileSync(at("large.parquet")), "/next": Buffer.from("id,text\n1,a\n") };
    const server = await serve(files, ({ url }) => ({ ignoresRange: true, ...(url === "/last" && { stallAfter: 0 }) }));
    files["/last"] = files["/next"];
    const controller = new AbortController();
    const urls = Object.keys(files).map((name) => server.origin + name);
    const failure = failureOf(artifact.ids.rows({ data: urls }, { signal: controller.signal }));
    try {
      await expect.poll(() => server.log.requests.length, { timeout: 20_000 }).toBe(3);
      await expect.poll(openFiles, { timeout: 20_000 }).toEqual([]);
    } finally {
      controller.abort("enough");
      server.close();
    }
    expect(await failure).toBe("enough");
  });

  it("options are checked", async () => {
    const refusal = async (options) =>
      (await failureOf(artifact.all.rows({ data: { source: "x", ...options } }))).message;
    expect(await refusal({ formt: "csv" })).toContain('Did you mean "format"?');
    expect(await refusal({ retries: -1 })).toContain("retries must be an integer from 0 to 100, but got -1");
    expect(await refusal({ headers: { a: "b\r\nc: d" } })).toContain("headers must be");
  });
});

describe("hive partitions", () => {
  const select = `SELECT range AS id, ['a', 'b', 'x/y=%z é', NULL][range % 4 + 1] AS region,
    DATE '2023-12-30' + (range % 5)::int AS day FROM range(200)`;
  const answer = async (where) =>
    (
      await duckDb.runAndReadAll(`SELECT id::int AS id, region, day FROM (${select}) WHERE ${where} ORDER BY id`)
    ).getRowObjectsJS();

  it.each([
    ["parquet", ""],
    ["csv", ""],
    ["parquet", ", WRITE_PARTITION_COLUMNS"],
  ])("of %s%s give columns, and are skipped by any test of them", async (format, more) => {
    const data = at(`hive-${format}${more.length}`);
    await duckDb.run(`COPY (${select}) TO '${data}' (FORMAT ${format}, PARTITION_BY (region, day)${more})`);
    expect(await artifact.parts.rows({ data })).toEqual(await answer("true"));
    expect(await artifact.regions.rows({ data })).toEqual(
      ["a", "b", "x/y=%z é", null].map((region) => ({ region, count: 50 })),
    );
    // Files that have the columns themselves are trusted over their paths, unless `hive` is set.
    const source = more ? { source: data, hive: true } : data;
    for (const skipped of ["region=b/day=2024-01-01", "region=a/day=2023-12-31"])
      fs.writeFileSync(join(data, skipped, `data_0.${format}`), "\0damaged");
    expect(await artifact.someParts.rows({ data: source }, { params: { year: 2024 } })).toEqual(
      await answer("year(day) = 2024 AND region IS DISTINCT FROM 'b'"),
    );
    const error = await failureOf(artifact.someParts.rows({ data: source }, { params: { year: 2023 } }));
    expect(error.file).toContain("region=a/day=2023-12-31");
  });

  it("floats have DuckDB's words, and a file need have no header", async () => {
    const data = at("floats");
    const floats = "SELECT range AS id, ['inf', '-inf', 'nan', '1e300'][range + 1]::double AS x FROM range(4)";
    await duckDb.run(`COPY (${floats}) TO '${data}' (FORMAT csv, HEADER false, PARTITION_BY (x))`);
    expect(await artifact.floats.rows({ data: { source: data, header: false } })).toEqual(
      [Infinity, -Infinity, NaN, 1e300].map((x, id) => ({ id, x })),
    );
  });

  it("Arrow files get them too, and a column of the file is not overridden", async () => {
    const data = save(
      "region=path/day=2025-01-02/0.arrow",
      tableToIPC(tableFromArrays({ id: Int32Array.of(1), region: ["file"] })),
    );
    const day = new Date("2025-01-02");
    expect(await artifact.parts.rows({ data })).toEqual([{ id: 1, region: "file", day }]);
    expect(await artifact.parts.rows({ data: { source: data, hive: true } })).toEqual([{ id: 1, region: "path", day }]);
    expect(await failureOf(artifact.parts.rows({ data: { source: data, hive: false } }))).toMatchObject({
      column: "day",
    });
  });

  it.each([
    ["soon", '"soon"'],
    ["__HIVE_DEFAULT_PARTITION__", "it is null"],
  ])("the value %s is refused", async (text, cause) => {
    const file = save(`bad/region=a/day=${text}/0.csv`, "id\n1\n");
    expect(await failureOf(artifact.parts.rows({ data: file }))).toMatchObject({
      name: "InputError",
      file,
      column: "day",
      message: expect.stringMatching(new RegExp(`in the name of its folder, .*${cause}`)),
    });
  });
});

describe("HTTP", () => {
  async function withServer(behave, use) {
    const server = await serve({ ...bytes, "/empty.ndjson": Buffer.alloc(0) }, behave);
    try {
      return await use(server);
    } finally {
      server.close();
    }
  }
  const read = (behave, format, options = {}) =>
    withServer(behave, ({ origin }) => artifact.all.rows({ data: { source: `${origin}/data.${format}`, ...options } }));

  const WAYS = {
    "honours ranges": () => ({}),
    "ignores ranges": () => ({ ignoresRange: true }),
    "cuts connections": (_, count) => (count % 2 === 1 && count < 6 ? { cutAfter: 5000 } : {}),
    "ignores ranges and cuts": (_, count) => ({ ignoresRange: true, ...(count < 3 && { cutAfter: count * 50_000 }) }),
    "cuts an answer of no stated length": (_, count) => ({
      ignoresRange: true,
      chunked: true,
      ...(count < 2 && { cutAfter: 90_000 }),
    }),
    "honours only the first range": (_, count) => ({ ignoresRange: count > 1 }),
    "sends short ranges": () => ({ mostBytes: 40_000 }),
    "is busy at first": (_, count) => (count === 1 ? { status: 503 } : {}),
  };
  it.each(Object.keys(WAYS))("a server that %s", async (way) => {
    const results = await Promise.all(["parquet", "csv.gz", "arrow"].map((format) => read(WAYS[way], format)));
    for (const rows of results) expect(JSON.stringify(rows) === JSON.stringify(expected)).toBe(true);
  });

  it("only the needed columns of Parquet are fetched", () =>
    withServer(undefined, async ({ origin, log }) => {
      expect(await artifact.ids.rows({ data: new URL(`${origin}/data.parquet`) })).toEqual([
        { sum: (ROWS * (ROWS - 1)) / 2 },
      ]);
      expect(log.sentBytes).toBeLessThan(bytes["/data.parquet"].length / 3);
      expect(await artifact.all.rows({ data: `${origin}/empty.ndjson` })).toEqual([]);
    }));

  it("a silent server is asked again", async () => {
    expect(await read((_, count) => count === 1 && { stallAfter: 10 }, "csv", { timeout: 300 })).toHaveLength(ROWS);
  });

  it.each([
    [() => ({ status: 403 }), "the server answered with status 403."],
    [() => ({ status: 500 }), "it could not be fetched in 2 tries: the server answered with status 500."],
    [() => ({ ignoresRange: true, cutAfter: 100 }), "it could not be fetched in 2 tries"],
    [(_, count) => ({ etag: `"${count}"` }), "it changed on the server"],
    [() => ({ status: 302, headers: { location: "/data.csv" } }), "redirect"],
  ])("failure %# names its cause", async (behave, cause) => {
    expect(await failureOf(read(behave, "csv", { retries: 1 }))).toMatchObject({
      name: "InputError",
      file: expect.stringMatching(/\/data\.csv$/),
      message: expect.stringContaining(cause),
    });
  });

  it("credentials are sent, and never shown", () =>
    withServer(undefined, async ({ origin, log }) => {
      const source = `${origin.replace("//", "//me:se%40cret@")}/absent.csv?token=secret`;
      const { message } = await failureOf(artifact.all.rows({ data: { source, headers: { "x-team": "a" } } }));
      expect(message).toBe(`Table "data", file "${origin}/absent.csv": the server answered with status 404.`);
      expect(log.requests[0].headers).toMatchObject({ "x-team": "a", authorization: `Basic ${btoa("me:se@cret")}` });
    }));

  it.each(["all", "twice"])("an abort ends the wait of %s for a server", (name) => {
    const controller = new AbortController();
    let isClosed;
    const stall = ({ socket }) => {
      isClosed = new Promise((resolve) => socket.on("close", resolve));
      setTimeout(() => controller.abort("enough"), 20);
      return { stallAfter: 10 };
    };
    return withServer(stall, async ({ origin }) => {
      const { signal } = controller;
      expect(await failureOf(artifact[name].rows({ data: `${origin}/data.parquet` }, { signal }))).toBe("enough");
      await isClosed;
    });
  });
});
