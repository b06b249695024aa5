import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { dirname, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { makeTable } from "apache-arrow";
import pl from "nodejs-polars";
import { describe, expect, test, vi } from "vitest";
import { loadAddon } from "../../support/compile.js";
import { artifact, counting, folder, freshPath } from "./artifact.js";
import { duck } from "./peers.js";

const { keyed, risky, texts } = artifact;
const ONE = { keyed: [{ key: 1, n: 2 }] };
const ONE_CSV = "key,n\r\n1,2\r\n";
const read = (path) => fs.readFileSync(path, "utf8");
const beside = (path) => fs.readdirSync(dirname(path));

function withEarlier(name) {
  const path = freshPath(name);
  fs.writeFileSync(path, "earlier");
  return path;
}

function expectUntouched(path) {
  expect([read(path), beside(path).length]).toEqual(["earlier", 1]);
}

/** The arguments for a child that has `keyed` and `rows`. */
const script = (body) => [
  "--input-type=module",
  "-e",
  `import { keyed } from ${JSON.stringify(pathToFileURL(join(folder, "index.js")))};
   const rows = Array.from({ length: 40000 }, (_, n) => ({ key: n % 2, n })); ${body}`,
];

describe("an earlier file", () => {
  test("stays if the query, its input or its listener fails, or on an abort", async () => {
    const path = withEarlier("out.csv");
    const mine = new Error("mine");
    const controller = new AbortController();
    async function* batchesThen(end) {
      yield counting(50_000);
      await vi.waitFor(
        () => expect(beside(path).some((name) => fs.statSync(join(dirname(path), name)).size > 99)).toBe(true),
        { interval: 2, timeout: 20_000 },
      );
      yield await end();
    }
    const failing = () => Promise.reject(mine);
    const aborting = () => new Promise(() => controller.abort(mine));
    const negative = () => makeTable({ key: Int32Array.of(-1), n: Int32Array.of(0) });
    await expect(risky.write(path, { keyed: batchesThen(negative) })).rejects.toMatchObject({ code: "FUSEQ_QUERY" });
    await expect(keyed.write(path, { keyed: batchesThen(failing) })).rejects.toBe(mine);
    await expect(keyed.write(path, { keyed: batchesThen(aborting) }, { signal: controller.signal })).rejects.toBe(mine);
    await expect(keyed.write(path, ONE, { onProgress: failing })).rejects.toBe(mine);
    await expect(keyed.write(path, {})).rejects.toMatchObject({ code: "FUSEQ_INPUT" });
    expectUntouched(path);
  });

  test("stays if the disk is full", () => {
    const path = withEarlier("out.arrow");
    const body = `for (const [path, partitionBy] of [[process.argv[1]], [process.argv[1] + "s", "key"]])
      await keyed.write(path, { keyed: rows }, { partitionBy }).catch((e) => console.log(e.code, e.cause.code, e.message));`;
    const { stdout } = spawnSync("sh", [
      "-c",
      'ulimit -f 20; exec "$@"',
      "sh",
      process.execPath,
      ...script(body),
      path,
    ]);
    expect(String(stdout).trimEnd().split("\n")).toEqual(
      [path, `${path}s/key=0/part-0.arrows`].map(
        (file) => `FUSEQ_OUTPUT EFBIG Cannot write "${file}": file too large (EFBIG).`,
      ),
    );
    expectUntouched(path);
  });

  test("stays after a kill, and the next write removes what only a dead run left", async () => {
    const path = withEarlier("out.csv");
    // The timer holds the write, which would otherwise be collected, and its lock with it.
    const body = `async function* stalled() { yield* rows; console.log(); await new Promise((resolve) => setTimeout(resolve, 1e9)); }
      keyed.write(process.argv[1] + ".parts", { keyed: stalled() }, { partitionBy: "key" });
      keyed.write(process.argv[1], { keyed: stalled() });`;
    const child = spawn(process.execPath, [...script(body), path]);
    try {
      for (let lines = ""; lines.length < 2;) lines += await once(child.stdout, "data");
      await keyed.write(`${path}.csv`, ONE);
      expect(beside(path).filter((name) => name.startsWith("."))).toHaveLength(2);
    } finally {
      child.kill("SIGKILL");
    }
    await once(child, "exit");
    expect(read(path)).toBe("earlier");
    await keyed.write(path, ONE);
    expect(beside(path)).toEqual(["out.csv", "out.csv.csv"]);
  });

  test("keeps its mode and the links to it", async () => {
    const path = withEarlier("real");
    fs.chmodSync(path, 0o640);
    const link = freshPath("link.csv");
    for (const target of [path, `${path}-absent`]) {
      fs.rmSync(link, { force: true });
      fs.symlinkSync(relative(dirname(link), target), link);
      await keyed.write(pathToFileURL(link), ONE);
      expect([read(target), fs.lstatSync(link).isSymbolicLink()]).toEqual([ONE_CSV, true]);
    }
    expect(fs.statSync(path).mode & 0o777).toBe(0o640);
  });

  test("may be the query's own input, and several may write it at once", async () => {
    const path = freshPath("data.arrow");
    await keyed.write(path, { keyed: counting(3000) }, { rowGroupRows: 100 });
    await Promise.all([1, 2, 3].map(() => keyed.write(path, { keyed: path })));
    expect(pl.readIPC(fs.readFileSync(path)).getColumn("n").toArray()).toEqual([...Array(3000).keys()]);
    expect(beside(path)).toEqual(["data.arrow"]);
  });
});

describe("a target", () => {
  test.each([
    [() => freshPath("absent/out.csv"), "no such file or directory (ENOENT)."],
    [() => dirname(freshPath("x")), "it is a folder. Name a file, or give columns to partition by."],
    [() => "/dev/full", "no space left on device (ENOSPC)."],
  ])("that cannot be written is named, case %#", async (make, cause) => {
    const file = make();
    await expect(keyed.write(file, ONE, { format: "csv" })).rejects.toMatchObject({
      code: "FUSEQ_OUTPUT",
      file,
      message: `Cannot write "${file}": ${cause}`,
    });
  });

  test("that is a pipe is written directly, and an abort ends the wait for its reader", async () => {
    const path = freshPath("pipe.csv");
    execFileSync("mkfifo", [path]);
    const [text] = await Promise.all([fs.promises.readFile(path, "utf8"), keyed.write(path, ONE)]);
    expect(text).toBe(ONE_CSV);
    const stalled = () => keyed.write(path, { keyed: counting(100_000) }, { signal: AbortSignal.timeout(100) });
    await expect(stalled()).rejects.toMatchObject({ name: "TimeoutError" });
    const idleReader = fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    await expect(stalled()).rejects.toMatchObject({ name: "TimeoutError" });
    fs.closeSync(idleReader);
    expect(fs.statSync(path).isFIFO()).toBe(true);
  });

  test("that is a descriptor is written where it stands", async () => {
    const path = withEarlier("log");
    const descriptor = fs.openSync(path, "a");
    await keyed.write(`/dev/fd/${descriptor}`, ONE, { format: "csv" });
    fs.closeSync(descriptor);
    expect(read(path)).toBe(`earlier${ONE_CSV}`);
  });

  test.each([["out.parquet"], ["out.arrow"], ["out.csv"], ["out", "key"]])(
    "%s takes less memory than its result",
    async (name, partitionBy) => {
      const before = loadAddon(folder).memoryInUse();
      const options = { partitionBy, threads: 1, memoryLimit: 8e6, tuning: { morselRows: 16_384 } };
      const { rows } = await keyed.write(freshPath(name), { keyed: Array(40).fill(counting(50_000, 50)) }, options);
      expect(rows).toBe(2e6);
      expect(loadAddon(folder).memoryInUse()).toBeLessThanOrEqual(before);
    },
  );
});

describe("a partitioned folder", () => {
  test("has each partition's rows in order, whatever the memory", async () => {
    for (const options of [{}, { threads: 3, memoryLimit: 4e6, tuning: { morselRows: 777 } }]) {
      const path = freshPath("out");
      const { rows, files } = await keyed.write(
        path,
        { keyed: counting(200_000, 7) },
        { partitionBy: "key", ...options },
      );
      expect([rows, files]).toEqual([200_000, [0, 1, 2, 3, 4, 5, 6].map((key) => `${path}/key=${key}/part-0.parquet`)]);
      const all = `read_parquet('${path}/*/*.parquet', file_row_number = true)`;
      expect(await duck(`select count(*) n from ${all} where n = 7 * file_row_number + key`)).toEqual([
        { n: 200_000n },
      ]);
      expect(pl.scanParquet(path, { hivePartitioning: true }).collectSync().shape).toEqual({
        height: 200_000,
        width: 2,
      });
    }
  });

  test("lets no value escape it or pass for null", async () => {
    const values = ["../..", "/etc", "a=b c%20", "é\0\n", "", "NULL", "__HIVE_DEFAULT_PARTITION__", null];
    const path = freshPath("out");
    const given = values.map((text, n) => ({ "=text": text, n }));
    const { files } = await texts.write(
      `${path}/`,
      { texts: given },
      { partitionBy: ["=text"], format: "csv", compression: "gzip" },
    );
    const names = [
      "..%2F..",
      "%2Fetc",
      "a%3Db%20c%2520",
      "%C3%A9%00%0A",
      "",
      "%4EULL",
      "%5F_HIVE_DEFAULT_PARTITION__",
      values[6],
    ];
    expect(files.toSorted()).toEqual(names.map((name) => `${path}/%3Dtext=${name}/part-0.csv.gz`).sort());
    const found = await duck(`from read_csv('${path}/*/*.gz', hive_partitioning = true) order by n`);
    expect(found.map((row) => Object.values(row)[1])).toEqual(values);
    expect((await texts.rows({ texts: path })).sort((a, b) => a.n - b.n)).toEqual(given);
  });

  test("nests several columns, and has one folder for equal keys", async () => {
    const path = freshPath("out.ndjson");
    const given = [0, -0, NaN].map((n) => ({ "=text": "a", n }));
    await texts.write(path, { texts: given }, { partitionBy: "n" });
    expect(read(`${path}/n=0/part-0.ndjson`)).toBe('{"=text":"a"}\n'.repeat(2));
    const rows = [
      { key: 1, n: 2 },
      { key: 2, n: 1 },
      { key: 1, n: 2 },
      { key: 1, n: 1 },
    ];
    const { files } = await artifact.summed.write(path, { keyed: rows }, { partitionBy: ["n", "key"] });
    expect(files.map((file) => [relative(path, dirname(file)), read(file)])).toEqual([
      ["n=1/key=1", '{"sum":2}\n'],
      ["n=1/key=2", '{"sum":3}\n'],
      ["n=2/key=1", '{"sum":3}\n{"sum":3}\n'],
    ]);
  });

  test("replaces only an untouched earlier output, and only when it is whole", async () => {
    const path = freshPath("out");
    const listed = () => fs.readdirSync(path).filter((name) => !name.startsWith("."));
    const write = (given) => keyed.write(path, given, { partitionBy: "key" });
    fs.mkdirSync(path, 0o750);
    await write({ keyed: [] });
    await write({ keyed: counting(9, 3) });
    await expect(write({ keyed: counting(10_001) })).rejects.toThrow("more than 10000 partitions");
    expect(listed()).toEqual(["key=0", "key=1", "key=2"]);
    await write(ONE);
    expect([listed(), fs.statSync(path).mode & 0o777]).toEqual([["key=1"], 0o750]);

    function* intruding() {
      fs.writeFileSync(`${path}/key=1/notes.txt`, "mine");
      yield* ONE.keyed;
    }
    await expect(write({ keyed: intruding() })).rejects.toThrow("has changed since fuseq wrote it");
    expect([read(`${path}/key=1/notes.txt`), beside(path)]).toEqual(["mine", ["out"]]);
    await expect(keyed.write(dirname(path), ONE, { partitionBy: "key" })).rejects.toThrow(
      "files that fuseq did not write",
    );
  });
});
