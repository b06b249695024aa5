// Rows through the GPU's scan, steps and collect. The CPU, which other tests compare with Node, is the oracle.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Dictionary, Int32, makeTable, Table, Utf8, vectorFromArray } from "apache-arrow";
import { beforeAll, beforeEach, afterEach, describe, expect, it, vi } from "vitest";
import { PRELUDE, randomRows } from "../operators/data.js";
import { compileSource, scratchFolder } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { double, isRealGpu } from "./support.js";

const SOURCE = `${PRELUDE}
const data = table("data", { x: t.i32, s: t.string.nullable() });
export const kept = query({ every: t.i32 }, (p) => all.filter((r) => r.id % p.every === 0));
export const tested = query({ part: t.string }, (p) => data.filter((r) => r.s?.includes(p.part) ?? false).select("x"));
export const built = query({ times: t.i32 }, (p) => data.select((r) => ({ text: (r.s ?? "-").repeat(p.times) + r.x })));
export const checked = query({ from: t.i32, n: t.i32 }, (p) =>
  data
    .filter((r) => r.x % 2 === 0)
    .withColumns((r) => {
      if (r.x >= p.from) throw new RangeError(\`\${r.s} has \${r.x / 8}, \${r.x} and \${r.x > 9}\`);
      return { y: r.x / 2 };
    })
    .limit(p.n),
);
export const endless = query({ bad: t.i32 }, (p) =>
  data.select((r) => {
    if (r.x === p.bad) throw new Error("first");
    let y = r.x;
    while (y > 2) y = 3 + ((y * 3) % 7);
    return { y };
  }),
);
export const chained = query(() => data.filter((r) => r.x % 3 > 0).limit(1500).withRowIndex("at").filter((r) => r.at % 500 === 7));
const other = table("other", { x: t.i32, note: t.string.nullable() });
export const joined = query(() => data.filter((r) => r.x % 3 > 0).join(other.filter((r) => r.x % 2 > 0), { on: "x" }).filter((r) => r.x % 500 === 1));
const nested = table("nested", { at: t.timestamp("us"), price: t.decimal(30, 2), tags: t.list(t.string).nullable() });
export const exploded = query(() => nested.filter((r) => r.tags?.length !== 2).explode("tags").withRowIndex());
export const mixed = query(() => data.filter((r) => r.x < 50).limit(40).select((r) => ({ s: r.s?.toUpperCase() })));
`;

let queries;
beforeAll(async () => {
  queries = await compileSource(SOURCE, { cuda: true, instructionSets: instructionSets.slice(-1) });
});
beforeEach(() => double.reset());
afterEach(() => expect(double.problems()).toEqual([]));

const textOf = (x) => (x % 11 === 0 ? null : `word ${x % 300}${x % 97 === 0 ? "é".repeat(70) : ""}`);
const rowsOf = (count) => Array.from({ length: count }, (_, x) => ({ x, s: textOf(x) }));
const data = rowsOf(3000);

function coded(rows) {
  const s = vectorFromArray(
    rows.map(({ s }) => s),
    new Dictionary(new Utf8(), new Int32(), 1),
  );
  return new Table({ x: makeTable({ x: Int32Array.from(rows, ({ x }) => x) }).getChild("x"), s });
}

const SCHEDULES = [
  { threads: 1 },
  { threads: 1, tuning: { chunkRows: 300, streams: 3 } },
  { threads: 3, tuning: { chunkRows: 700, morselRows: 333, firstCapacity: 64 } },
  { threads: 2, tuning: { chunkRows: 1000, streams: 1 } },
];

/** Compares the GPU's rows with the CPU's, and gives both them and the report. */
async function agree(name, inputs, { gpu, ...options } = {}) {
  let report;
  const onReport = (given) => (report = given);
  const rows = await queries[name].rows(inputs, { device: "gpu", ...options, gpu: { ...gpu, onReport } });
  expect(rows).toEqual(await queries[name].rows(inputs, { params: options.params }));
  return { rows, report };
}

const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    ({ code, message, position, thrown }) => ({ code, message, position, thrown }),
  );

describe.each(SCHEDULES)("with %j", (schedule) => {
  it("keeps the order and the values of every type", async () => {
    const all = randomRows(700, 5);
    for (const every of [1, 3, 1000]) {
      const { rows } = await agree("kept", { all }, { ...schedule, params: { every } });
      expect(rows.map(({ id }) => id)).toEqual(all.map(({ id }) => id).filter((id) => id % every === 0));
    }
  });

  it("tests plain strings, one dictionary, and dictionaries that change", async () => {
    const changing = [0, 1, 2].flatMap((part) => coded(data.slice(1000 * part, 1000 * part + 1000)).batches);
    for (const input of [data, coded(data), coded(data.slice(0, 200)), changing, []]) {
      const { rows } = await agree("tested", { data: input }, { ...schedule, params: { part: "d 12" } });
      if (input === data) expect(rows.length).toBe(data.filter(({ s }) => s?.includes("d 12")).length);
    }
  });

  it("builds strings in a heap that grows", async () => {
    await agree("built", { data: coded(data.slice(0, 900)) }, { ...schedule, params: { times: 3 } });
  });

  it("fails as the CPU does, at the earliest row, unless a limit comes first", async () => {
    const run = (n, options) => queries.checked.rows({ data }, { ...options, params: { from: 1401, n } });
    const failure = await failureOf(run(702, { ...schedule, device: "gpu" }));
    expect(failure).toEqual(await failureOf(run(702)));
    expect(failure.message).toMatch(/^word 202 has 175.25, 1402 and true \(RangeError/);
    const wanted = data.filter(({ x }) => x % 2 === 0 && x < 1401).map((row) => ({ ...row, y: row.x / 2 }));
    expect(await run(701, { ...schedule, device: "gpu" })).toEqual(wanted);
  });

  it("passes packed values on, and reads repeated rows", async () => {
    const tagsOf = (x) => (x % 5 === 0 ? null : data.slice(x, x + (x % 4)).map(({ s }) => s ?? ""));
    const nested = rowsOf(500).map(({ x }) => ({
      at: new Date(x * 1e9),
      price: `${x}${"9".repeat(22)}.25`,
      tags: tagsOf(x),
    }));
    expect((await agree("exploded", { nested }, schedule)).rows.length).toBeGreaterThan(300);
  });

  it("leaves the sides of a join on the device, whichever is built", async () => {
    for (const count of [1100, 9000]) {
      let report;
      const other = rowsOf(count).map(({ x, s }) => ({ x, note: s && `${s}!` }));
      const gpu = { onReport: (given) => (report = given) };
      const rows = await queries.joined.rows({ data, other }, { ...schedule, device: "gpu", gpu });
      const wanted = data.filter(({ x }) => x < count && x % 3 > 0 && x % 500 === 1);
      expect(rows.toSorted((a, b) => a.x - b.x)).toEqual(wanted.map((row) => ({ ...row, note: other[row.x].note })));
      // Only the keys of the side that filters the other come back.
      const [left, right, join] = report.pipelines;
      expect(left.bytesDown + right.bytesDown + join.bytesUp).toBeLessThan(4 * 2000 + 8000);
    }
  });

  it("numbers rows across chunks, and leaves them on the device between pipelines", async () => {
    const { rows, report } = await agree("chained", { data }, schedule);
    expect(rows.map(({ at }) => at)).toEqual([7, 507, 1007]);
    const [first, second] = report.pipelines;
    expect(first.bytesUp).toBeGreaterThan(20_000);
    expect(first.bytesDown + second.bytesUp).toBeLessThan(4000);
  });
});

describe("moving data", () => {
  it("sends a dictionary once, tests each entry once, and brings back only what came out", async () => {
    const options = { params: { part: "d 129" }, tuning: { chunkRows: 1000 }, gpu: { timed: true } };
    const { report } = await agree("tested", { data: coded(data) }, options);
    const kernels = report.spans.filter(({ activity }) => activity === "kernel").map(({ kernel }) => kernel);
    expect(kernels.filter((name) => name.startsWith("Entries"))).toHaveLength(1);
    expect(kernels.filter((name) => name.startsWith("Collect"))).toHaveLength(3);
    const [{ bytesUp, bytesDown, launches }] = report.pipelines;
    expect(launches).toBe(kernels.length);
    expect(bytesUp).toBeLessThan(3000 * 7 + 11_000);
    expect(bytesDown).toBeLessThan(600);
  });

  it("streams an input through a budget that is smaller, also when its rows grow", async () => {
    const gpu = { memoryLimit: 300_000 };
    const { report } = await agree("tested", { data: rowsOf(25_000) }, { gpu, params: { part: "7" } });
    expect(report.pipelines[0].bytesUp).toBeGreaterThan(gpu.memoryLimit);
    const grown = await agree("built", { data: data.slice(0, 300) }, { gpu, params: { times: 150 } });
    expect(grown.report.pipelines[0].bytesDown).toBeGreaterThan(gpu.memoryLimit);
    expect(Math.max(report.peakBytes, grown.report.peakBytes)).toBeLessThanOrEqual(gpu.memoryLimit);
  });

  it.skipIf(isRealGpu)("queues later chunks on other streams before it waits, with one thread", async () => {
    double.set({ log: true });
    await agree("tested", { data: coded(data) }, { threads: 1, params: { part: "1" }, tuning: { chunkRows: 300 } });
    const kernels = double.log().filter(({ kernel }) => kernel.startsWith("Collect"));
    expect(new Set(kernels.map(({ stream }) => stream)).size).toBe(4);
    const firstEnd = Math.min(...kernels.map(({ ended }) => ended));
    expect(kernels.filter(({ queued }) => queued < firstEnd).length).toBeGreaterThan(1);
  });

  it.each(["parquet", "csv", "ndjson", "arrow"])("gives the last rows of a %s file, at every run", async (format) => {
    const file = join(scratchFolder(), `in.${format}`);
    await queries.checked.write(file, { data }, { params: { from: 1e6, n: 1e6 } });
    const expected = data.filter(({ x, s }) => x % 2 === 0 && s?.includes("8")).map(({ x }) => ({ x }));
    // Only a warm run gets the file's last part together with the end of the input.
    for (const schedule of [...SCHEDULES, ...SCHEDULES]) {
      for (const input of [file, readFileSync(file)]) {
        const source = { source: input, format };
        const options = { ...schedule, device: "gpu", params: { part: "8" } };
        expect(await queries.tested.rows({ data: source }, options)).toEqual(expected);
      }
    }
  });

  it("reads and writes files, and streams without waiting for more input", async () => {
    const [parquet, csv] = ["in.parquet", "out.csv"].map((name) => join(scratchFolder(), name));
    const everything = { params: { from: 1e6, n: 1e6 } };
    await queries.checked.write(parquet, { data }, everything);
    const options = { params: { part: "d 299" }, device: "gpu", tuning: { chunkRows: 400 } };
    await agree("tested", { data: parquet }, { ...options, params: { part: "8" } });
    await queries.tested.write(csv, { data: data.slice(0, 700) }, options);
    expect(readFileSync(csv, "utf8").split(/\r?\n/)).toEqual(["x", "299", "599", ""]);

    async function* stalling() {
      yield* coded(data).batches;
      await new Promise(() => {});
    }
    const control = new AbortController();
    const stream = queries.tested.stream({ data: stalling() }, { ...options, signal: control.signal });
    expect((await stream.next()).value.getChild("x").get(0)).toBe(299);
    control.abort();
    await stream.return();
  });

  it("names the row of bad input, unless a limit comes first", async () => {
    const s = vectorFromArray(Array(2000).fill("ab"), new Utf8());
    s.data[0].values[2 * 1800] = 0xff;
    const bad = new Table({ x: coded(data.slice(0, 2000)).getChild("x"), s });
    const run = (options) =>
      failureOf(queries.checked.rows({ data: bad }, { ...options, params: { from: 1e6, n: 1e6 } }));
    expect(await run({ device: "gpu" })).toEqual({ ...(await run()), code: "FUSEQ_INPUT" });
    await agree("checked", { data: bad }, { params: { from: 1e6, n: 5 } });
  });
});

describe("a loop that never ends", () => {
  it("is cancelled", async () => {
    const options = { device: "gpu", params: { bad: -1 }, signal: AbortSignal.timeout(100) };
    await expect(queries.endless.rows({ data: rowsOf(8) }, options)).rejects.toMatchObject({ name: "TimeoutError" });
  });

  it("does not hide the failure of an earlier row, in its chunk or another", async () => {
    const options = { device: "gpu", params: { bad: 1 }, threads: 2, tuning: { chunkRows: 5 } };
    await expect(queries.endless.rows({ data: rowsOf(15) }, options)).rejects.toThrow(/^first/);
  });
});

describe("placement", () => {
  const auto = { device: "auto", tuning: { leastGpuRows: 100 } };
  const placesOf = ({ report }) => report.pipelines.map(({ on, reason }) => reason ?? on);
  const reason = "it changes the case of a string";

  it('"gpu" names the pipeline that cannot run there, and "auto" runs the others', async () => {
    await expect(queries.mixed.rows({ data }, { device: "gpu" })).rejects.toMatchObject({
      code: "FUSEQ_DEVICE",
      message: expect.stringContaining(`pipeline 1 needs the CPU, as ${reason}`),
    });
    expect(placesOf(await agree("mixed", { data }, auto))).toEqual(["gpu", reason]);
    expect(placesOf(await agree("mixed", { data }, { device: "auto" }))).toEqual(["the input is small", reason]);
  });

  it("does without a driver or a device only under auto", async () => {
    const check = async (gpu, problem) => {
      await expect(queries.chained.rows({ data }, { device: "gpu", gpu })).rejects.toMatchObject({
        code: "FUSEQ_DEVICE",
        message: expect.stringMatching(problem),
      });
      expect(placesOf(await agree("chained", { data }, { ...auto, gpu }))[0]).toMatch(problem);
    };
    await check({ device: 99 }, /99/);
    vi.stubEnv("FUSEQ_CUDA_DRIVER", join(scratchFolder(), "libnone.so"));
    await check({}, /libnone/).finally(vi.unstubAllEnvs);
  });

  it.each([
    [{ gpu: { device: -1 } }, /gpu.device must be/],
    [{ gpu: { memory: 1 } }, /"memory" is not among the gpu options/],
    [{ tuning: { streams: 0 } }, /tuning.streams must be/],
  ])("refuses %j", async (options, message) => {
    await expect(queries.chained.rows({ data }, options)).rejects.toThrow(message);
  });
});
