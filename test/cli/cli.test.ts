import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import { describe, expect, it } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { loadArtifact, scratchFolder, writeSource } from "../support/compile.js";

const SOURCE = `import { query, t, table } from "fuseq";
const data = table("data", { name: t.string, x: t.f64 });
export const above = query({ least: t.f64 }, (p) => data.filter((r) => r.x > p.least));
export const total = query(() => data.agg((g) => ({ x: g.sum((r) => r.x * 2) })));
`;
const DATA = tableFromArrays({ name: ["a", "b,c"], x: Float64Array.of(1, 2.5) });

function project(source = SOURCE, cache = packagePath(".build", "cache")) {
  const cwd = dirname(writeSource(source, { "data.arrow": tableToIPC(DATA, "file") }));
  const fuseq = (line, { env, input } = {}) =>
    spawnSync(process.execPath, [packagePath("dist/compiler/cli/main.js"), ...line.split(" ")], {
      cwd,
      input,
      encoding: "utf8",
      env: { ...process.env, FUSEQ_CACHE_DIR: cache, ...env },
    });
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  const snapshot = () =>
    readdirSync(join(cwd, "gen"), { recursive: true }).map((name) => [name, statSync(join(cwd, "gen", name)).mtimeMs]);
  return { cwd, fuseq, write, snapshot };
}

const BUILD = "build test.query.ts --out gen";

describe("build", () => {
  it("compiles only what changed, and a failure leaves the artifact as it was", async () => {
    const { cwd, fuseq, write, snapshot } = project(SOURCE, "cache");
    expect(fuseq(BUILD)).toMatchObject({
      status: 0,
      stdout: "",
      stderr: expect.stringContaining("2 compiled, 0 unchanged"),
    });
    write("gen/notes.txt", "mine");
    const first = snapshot();
    expect(fuseq(BUILD).stderr).toBe("gen is up to date\n");

    write("test.query.ts", SOURCE.replace("r.x * 2", "r.y"));
    expect(fuseq(BUILD)).toMatchObject({ status: 1, stderr: expect.stringContaining("test.query.ts:4:") });
    write("test.query.ts", SOURCE.replace("* 2", "* 3"));
    expect(fuseq(BUILD, { env: { PATH: "/nowhere" } })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("fuseq doctor"),
    });
    expect(snapshot()).toEqual(first);

    write("test.query.ts", `// moved down a line\n${SOURCE.replace("* 2", "* 4")}`);
    expect(fuseq(BUILD).stderr).toContain("1 compiled, 1 unchanged");
    const names = readdirSync(join(cwd, "gen")).map((name) => name.replace(/-[0-9a-f]+/, ""));
    expect(names).toEqual([
      "THIRD-PARTY-NOTICES.txt",
      "index.cjs",
      "index.d.cts",
      "index.d.ts",
      "index.js",
      "manifest.json",
      "native.node",
      "notes.txt",
      "package.json",
      "runtime",
      "stages.d.ts",
      "stages.js",
    ]);
    expect(JSON.parse(readFileSync(join(cwd, "gen/manifest.json"), "utf8")).format).toBe(1);
    expect(await (await loadArtifact(join(cwd, "gen"))).total.rows({ data: DATA })).toEqual([{ x: 14 }]);
  });

  it("does not overwrite what it did not write", () => {
    const { cwd, fuseq, write } = project();
    mkdirSync(join(cwd, "gen"));
    write("gen/index.js", "mine");
    expect(fuseq(BUILD)).toMatchObject({ status: 1, stderr: expect.stringContaining("not written by fuseq") });
    expect(readdirSync(join(cwd, "gen"))).toEqual(["index.js"]);
  });

  it("keeps odd names as text, and declares exact types", async () => {
    const name = '"); process.exit(3); /* `${';
    const { cwd, fuseq, write } = project(`${SOURCE}
      export const odd = query(() => data.select((r) => ({ ${JSON.stringify(name)}: r.x > 2 ? BigInt(2) : null })));
      export const mapped = query(() => data.mapBatches({ y: t.f64 }, "f"));`);
    expect(fuseq(BUILD).status).toBe(0);
    expect(await (await loadArtifact(join(cwd, "gen"))).odd.rows({ data: DATA })).toEqual([
      { [name]: null },
      { [name]: 2n },
    ]);
    write(
      "use.mts",
      `import { odd, above, mapped, total } from "./gen/index.js";
      const rows: { name: string; x: number }[] = await above.rows({ data: "a.arrow" }, { params: { least: 1 }, signal: AbortSignal.timeout(1) });
      const cell: bigint | null = (await odd.rows({ data: rows }))[0]![${JSON.stringify(name)}];
      const sums: Float64Array = (await total.run({ data: await above.run({ data: rows }, { params: { least: 1 } }) })).getChild("x")!.toArray();
      mapped.rows({ data: rows }, { functions: { f: async (batch) => batch.toArray().map(({ x }) => ({ y: x * 2 })) } });
      mapped.write("a.csv", { data: rows }, { functions: { f: (batch) => batch }, header: false });
      // @ts-expect-error the functions are missing
      mapped.rows({ data: rows });
      // @ts-expect-error a function gives another type
      mapped.rows({ data: rows }, { functions: { f: () => [{ y: "1" }] } });
      // @ts-expect-error its batch has no such column
      mapped.rows({ data: rows }, { functions: { f: (batch) => (batch.getChild("y"), []) } });
      // @ts-expect-error a parameter is missing
      await above.rows({ data: rows });
      // @ts-expect-error a table is missing
      await total.rows({});
      // @ts-expect-error a row lacks a column
      await total.rows({ data: [{ x: 1 }] });
      // @ts-expect-error there is no such column
      (await total.rows({ data: rows }))[0]!.name;`,
    );
    const flags = "--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2022 use.mts".split(
      " ",
    );
    expect(spawnSync(packagePath("node_modules/.bin/tsc"), flags, { cwd, encoding: "utf8" })).toMatchObject({
      status: 0,
      stdout: "",
    });
  });
});

it("check reports several errors, and needs no toolchain", () => {
  const { fuseq, write } = project();
  const env = { PATH: "/nowhere" };
  expect(fuseq("check test.query.ts", { env })).toMatchObject({ status: 0, stderr: "No errors in 2 queries\n" });
  write("test.query.ts", SOURCE.replace("p.least)", "Math.random())").replace("* 2", "* Date.now()"));
  const { status, stdout, stderr } = fuseq("check test.query.ts", { env });
  expect([status, stdout, stderr.match(/test\.query\.ts:\d+/g)]).toEqual([
    1,
    "",
    ["test.query.ts:3", "test.query.ts:4"],
  ]);
});

describe("run", () => {
  const { cwd, fuseq } = project(`${SOURCE}
    import { c, plugin } from "fuseq";
    const fabs = plugin().function("fabs", [c.f64], c.f64);
    export const extended = query(() =>
      data.withColumns((r) => ({ x: fabs(-r.x) })).mapBatches({ name: t.string, x: t.f64 }, "last"));
    console.log("building"); setInterval(() => {}, 1000);`);
  const ABOVE = "run test.query.ts#above --input data=data.arrow --param least=2";

  it("prints a table, and nothing else on stdout, with a plugin and a module of functions", () => {
    writeFileSync(join(cwd, "steps.mjs"), 'console.log("loading"); export const last = (batch) => batch.slice(1);');
    const { status, stdout, stderr } = fuseq(
      "run test.query.ts#extended --input data=data.arrow --functions steps.mjs",
    );
    expect([status, stderr]).toEqual([0, "building\nloading\n"]);
    expect(stdout).toMatch(/^[^b]*name[^]*b,c.*2\.5/);
  });

  it("prints CSV and NDJSON, from several files or standard input", () => {
    expect(fuseq(`${ABOVE} --input data=*.arrow --format csv`).stdout).toMatch(
      /^name,x\r?\n"b,c",2.5\r?\n"b,c",2.5\r?\n$/,
    );
    expect(fuseq("run test.query.ts#total --input data=- --format ndjson", { input: tableToIPC(DATA) }).stdout).toBe(
      '{"x":7}\n',
    );
  });

  it("writes an output, and prints nothing", () => {
    const result = fuseq(`${ABOVE} --output out.csv --write partitionBy=name --write header=false`);
    expect(result).toMatchObject({ status: 0, stdout: "", stderr: "building\n" });
    expect(readFileSync(join(cwd, "out.csv/name=b%2Cc/part-0.csv"), "utf8")).toBe("2.5\r\n");
  });

  it("ends quietly if the reader of its rows has gone", () => {
    const line = `{ "$0" "$1" ${ABOVE} --format csv; echo "status $?" >&2; } | true`;
    const args = ["-c", line, process.execPath, packagePath("dist/compiler/cli/main.js")];
    const env = { ...process.env, FUSEQ_CACHE_DIR: packagePath(".build", "cache") };
    expect(spawnSync("sh", args, { cwd, env, encoding: "utf8" }).stderr).toBe("building\nstatus 0\n");
  });

  it.each([
    ["run test.query.ts", 2, /Name one query.*"above".*"total"/],
    ["run test.query.ts#total", 2, /--input data=PATH/],
    [`${ABOVE} --param most=1`, 2, /no param "most"/],
    [`${ABOVE}x`, 1, /Parameter "least"/],
    ["run test.query.ts#total --input data=none.arrow", 1, /Table "data".*none\.arrow/],
    ["build test.query.ts --out gen --target cpu,metal", 2, /no target "metal"/],
    ["run test.query.ts#total --device tpu", 2, /no device "tpu"/],
    ["build test.query.ts --output gen", 2, /--output/],
    ["compile", 2, /no command "compile"/],
  ])("%s is a clear error", (line, status, message) => {
    const result = fuseq(line);
    expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/\n\s+at /);
  });
});

it("builds for CUDA, and says what cannot run there", () => {
  const loud = `export const loud = query(() => data.filter((r) => r.x > 1).limit(5).select((r) => ({ name: r.name.toUpperCase() })));`;
  const { fuseq } = project(`${SOURCE.split("export")[0]}${loud}`);
  const reason = "as it changes the case of a string";
  expect(fuseq(`${BUILD} --target cuda`).stderr).toContain(
    `loud cannot run wholly on the GPU: pipeline 1 needs the CPU, ${reason}`,
  );
  expect(fuseq("explain test.query.ts --target cpu,cuda").stdout).toMatch(
    new RegExp(`loud: Pipelines\npipeline 0 .*\n +runs on the GPU\n[^]*\npipeline 1 .*\n +runs on the CPU, ${reason}`),
  );
  const run = "run test.query.ts --input data=data.arrow --format csv --device";
  expect(fuseq(`${run} gpu`)).toMatchObject({ status: 1, stderr: expect.stringContaining(reason) });
});

it("doctor says what is missing and how to install it", () => {
  const { fuseq } = project();
  expect(fuseq("doctor")).toMatchObject({ status: 0, stdout: expect.not.stringContaining("missing") });
  const PATH = scratchFolder();
  symlinkSync(spawnSync("which", ["g++"], { encoding: "utf8" }).stdout.trim(), join(PATH, "g++"));
  const { status, stdout } = fuseq("doctor", { env: { PATH } });
  expect(status).toBe(1);
  expect(stdout).toMatch(/missing +llc-14 .*\n +sudo apt-get install llvm-14\n[^]*ok +g\+\+/);
});

describe("stats", () => {
  const STATS = "stats test.query.ts --input data=data.arrow";

  it("measures the columns that plans need, afresh each time, for build and run to read", () => {
    const grouped = `export const names = query(() => data.groupBy("name").agg((g) => ({ n: g.count() })));`;
    const { cwd, fuseq, write } = project(SOURCE + grouped);
    const tables = () => JSON.parse(readFileSync(join(cwd, "fuseq.stats.json"), "utf8")).tables;
    const [counted, guessed] = [true, false].map((exact) => (value) => ({ value, exact }));
    const other = { rows: counted(7), columns: {} };
    write("fuseq.stats.json", JSON.stringify({ format: "fuseq statistics", version: 1, tables: { other } }));
    expect(fuseq(STATS)).toMatchObject({ status: 0, stdout: "" });
    expect(tables()).toEqual({
      other,
      data: {
        rows: counted(2),
        columns: {
          name: { distinct: guessed(2), nulls: counted(0), bytes: guessed(2) },
          x: { distinct: guessed(2), nulls: counted(0), range: counted({ min: 1, max: 2.5 }) },
        },
      },
    });

    write("data.arrow", tableToIPC(tableFromArrays({ name: ["z"], x: Float64Array.of(Infinity) }), "file"));
    expect(fuseq("run test.query.ts#above --input data=data.arrow --param least=9 --format csv").stdout).toBe(
      "name,x\r\nz,Infinity\r\n",
    );
    expect(fuseq(STATS).status).toBe(0);
    expect(tables().data).toMatchObject({
      rows: counted(1),
      columns: { x: expect.not.objectContaining({ range: expect.anything() }) },
    });

    write("fuseq.stats.json", "{");
    expect(fuseq(BUILD)).toMatchObject({ status: 1, stderr: expect.stringContaining("fuseq.stats.json is damaged") });
  });

  it.each([
    ['{ "format": "fuseq statistics", "version": 2 }', "has version 2"],
    ['{ "name": "a package" }', "is not a file of statistics"],
    [
      '{ "format": "fuseq statistics", "version": 1, "tables": { "t": { "rows": { "value": -1 } } } }',
      'is damaged: tables["t"].rows is no valid figure',
    ],
  ])("refuses to replace %s", (text, problem) => {
    const { cwd, fuseq, write } = project();
    write("mine.json", text);
    expect(fuseq(`${STATS} --out mine.json`)).toMatchObject({ status: 1, stderr: expect.stringContaining(problem) });
    expect(readFileSync(join(cwd, "mine.json"), "utf8")).toBe(text);
  });
});
