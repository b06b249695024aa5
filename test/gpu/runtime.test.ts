// What the runtime promises of streams, memory, failures and devices, as the double sees it.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import { afterEach, beforeAll, beforeEach, describe, expect, it, vi } from "vitest";
import { preludeOf, tableOf } from "../frames/duckdb.js";
import { fileOf } from "../operators/data.js";
import { buildPlans, loadArtifact, planFiles, scratchFolder, writeSource } from "../support/compile.js";
import { instructionSets, isThorough } from "../support/settings.js";
import { copyOfDouble, CUDA_ERRORS, doubleAt, isRealGpu } from "./support.js";

const library = copyOfDouble();
const double = doubleAt(library);

const schema = { x: "f64", k: "i32" };
const QUERIES = {
  scan: `a.filter((r) => r.k % 3 === 0).select((r) => ({ y: r.x * 2 }))`,
  joined: `a.join(b, { on: "k", how: "left" }).select("x", "x_right")`,
  twice: `((m) => m.concat(m))(a.select((r) => ({ y: r.x * 2 })).limit(1e9))`,
  endless: `a.select((r) => { let y = r.x; while (y >= 0) y = (y + 1) % 1000; return { y }; })`,
};

const tableWith = (rows, keys = rows) => tableOf(schema, rows, (row) => ({ x: row, k: row % keys }));
const scanned = (rows) => Array.from({ length: Math.ceil(rows / 3) }, (_, index) => ({ y: 6 * index }));
const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
const small = { a: tableWith(600) };
const sides = { a: tableWith(40), b: tableWith(20, 10) };
const NOTHING = { allocations: 0, bytes: 0, pinned: 0, streams: 0, events: 0, pending: 0 };

const onGpu = ({ gpu = {}, tuning = {}, ...rest } = {}) => ({
  device: "gpu",
  threads: 1,
  gpu,
  tuning: { chunkRows: 256, ...tuning },
  ...rest,
});
const until = (check) => vi.waitFor(check, { interval: 1, timeout: 20_000 });
const untilReleased = (more = {}) => until(() => expect(double.live()).toMatchObject({ ...NOTHING, ...more }));
const untilKernelRuns = () => until(() => expect(double.counts().kernelStart).toBeGreaterThan(0));
const deviceError = (text) => ({ code: "FUSEQ_DEVICE", message: expect.stringMatching(text) });

describe.skipIf(isRealGpu)("the GPU runtime", () => {
  let queries, out, wantedJoin;
  beforeAll(async () => {
    const plans = await planFiles([writeSource(fileOf(QUERIES, preludeOf({ a: schema, b: schema })))]);
    out = await buildPlans(plans, { instructionSets: instructionSets.slice(-1), cuda: true });
    queries = await loadArtifact(out);
    wantedJoin = sorted(await queries.joined.rows(sides));
  });
  beforeEach(() => {
    vi.stubEnv("FUSEQ_CUDA_DRIVER", library);
    double.reset();
  });
  afterEach(() => {
    vi.unstubAllEnvs();
    expect(double.problems()).toEqual([]);
  });

  const expectScanWorks = async (options) =>
    expect(await queries.scan.rows(small, onGpu(options))).toEqual(scanned(600));

  async function withReport(query, inputs, options) {
    let report;
    const rows = await query.rows(inputs, {
      ...options,
      gpu: { ...options.gpu, onReport: (given) => (report = given) },
    });
    return { rows, report };
  }

  // First, so that no other run has opened a device.
  describe("as a thread or a process ends", () => {
    const script = (call) => `
      const queries = await import(${JSON.stringify(pathToFileURL(join(out, "index.js")).href)});
      const [inputs, options] = [{ a: [{ x: 1, k: 3 }] }, { device: "gpu" }];
      ${call}`;
    const inWorker = (call) => new Worker(new URL(`data:text/javascript,${encodeURIComponent(script(call))}`));

    it("releases the device when a worker is done, and when it is ended in an endless lambda", async () => {
      await once(inWorker("await queries.scan.rows(inputs, options);"), "exit");
      expect(double.counts().kernel).toBeGreaterThan(0);
      await untilReleased({ contexts: 0, modules: 0 });

      double.reset();
      const worker = inWorker("await queries.endless.rows(inputs, options);");
      await untilKernelRuns();
      await worker.terminate();
      await untilReleased({ contexts: 0, modules: 0 });
    });

    it("exits while a kernel runs", async () => {
      const call = `await queries.scan.rows(inputs, options);
        queries.endless.rows(inputs, options);
        setTimeout(() => process.exit(7), 30);`;
      const child = promisify(execFile)(process.execPath, ["--input-type=module", "-e", script(call)]);
      await expect(child).rejects.toMatchObject({ code: 7, stderr: "" });
    });
  });

  describe("streams", () => {
    it("has copies and kernels of different chunks under way at once, even with one thread", async () => {
      double.set({ log: true });
      expect(await queries.scan.rows({ a: tableWith(4096) }, onGpu({ tuning: { streams: 4 } }))).toEqual(scanned(4096));
      const log = double.log();
      const kernels = log.filter(({ kernel }) => kernel.startsWith("Collect"));
      expect(kernels).toHaveLength(16);
      expect(new Set(kernels.map(({ stream }) => stream)).size).toBe(4);
      const overlap = (a, b) => a.stream !== b.stream && a.queued < b.ended && b.queued < a.ended;
      const beside = (kind, bytes) =>
        kernels.filter((kernel) =>
          log.some((copy) => copy.kind === kind && copy.bytes >= bytes && overlap(copy, kernel)),
        );
      expect(beside("upload", 8 * 256).length).toBeGreaterThan(12);
      expect(beside("download", 8 * 80).length).toBeGreaterThan(0);
    });

    it("counts what the device sees, and times each operation", async () => {
      const { report } = await withReport(queries.scan, small, onGpu({ gpu: { timed: true } }));
      const { kernel, uploadBytes, downloadBytes } = double.counts();
      expect(report.pipelines).toEqual([
        { on: "gpu", launches: kernel, bytesUp: uploadBytes, bytesDown: downloadBytes },
      ]);
      const spans = (activity) => report.spans.filter((span) => span.activity === activity);
      expect(spans("kernel")).toHaveLength(kernel);
      expect(spans("upload").reduce((sum, { bytes }) => sum + bytes, 0)).toBe(uploadBytes);
      expect(report.spans.every(({ start, duration }) => start >= 0 && duration > 0)).toBe(true);
    });

    it("keeps concurrent runs apart, beside one that never ends", async () => {
      const control = new AbortController();
      const endless = queries.endless.rows({ a: tableWith(1) }, onGpu({ signal: control.signal }));
      const sizes = [700, 1, 1500];
      const results = await Promise.all([
        queries.joined.rows(sides, onGpu()).then(sorted),
        ...sizes.map((rows) => queries.scan.rows({ a: tableWith(rows) }, onGpu({ threads: 3 }))),
      ]);
      expect(results).toEqual([wantedJoin, ...sizes.map(scanned)]);
      control.abort(new Error("enough"));
      await expect(endless).rejects.toThrow("enough");
    });
  });

  describe("memory", () => {
    it("uses its blocks, streams and module again in the next run", async () => {
      await expectScanWorks();
      double.reset();
      await expectScanWorks();
      const { cuModuleLoadDataEx, cuStreamCreate, cuMemAlloc_v2 } = double.counts();
      expect([cuModuleLoadDataEx, cuStreamCreate, cuMemAlloc_v2]).toEqual([undefined, undefined, undefined]);
    });

    it("counts what a join keeps in host memory against memoryLimit, and leaves nothing", async () => {
      const inputs = { a: tableWith(40_001), b: tableWith(40_000) };
      const options = onGpu({ memoryLimit: 600_000, spillLimit: 0, gpu: { memoryLimit: 150_000 } });
      await expect(queries.joined.rows(inputs, options)).rejects.toMatchObject({ code: "FUSEQ_MEMORY" });
      expect(double.counts().cuMemHostGetDevicePointer_v2).toBeGreaterThan(2);
      await untilReleased();
    });

    it("streams an input of eight times the device's memory", async () => {
      const [memory, rows] = [60_000, 40_000];
      double.set({ memory });
      expect(await queries.scan.rows({ a: tableWith(rows) }, { device: "gpu" })).toEqual(scanned(rows));
      expect(double.counts().uploadBytes).toBeGreaterThanOrEqual(8 * memory);
    });

    it("loads batches that had to wait on disk", async () => {
      const rows = 70_000;
      const options = onGpu({ memoryLimit: 700_000, gpu: { memoryLimit: 150_000 } });
      const inputs = { a: tableWith(rows) };
      await expect(queries.twice.rows(inputs, { ...options, spillLimit: 1 })).rejects.toMatchObject({
        code: "FUSEQ_SPILL",
      });
      const given = await queries.twice.rows(inputs, options);
      expect([given.length, given.findIndex(({ y }, row) => y !== 2 * (row % rows))]).toEqual([2 * rows, -1]);
      await untilReleased();
    });

    it("counts pinned memory against memoryLimit", async () => {
      // No row comes out, so the CPU needs no memory for any.
      const inputs = { a: tableOf(schema, 600, (x) => ({ x, k: 1 })) };
      let memoryLimit = 1000;
      while (!(await queries.scan.rows(inputs, { memoryLimit, threads: 1 }).catch(() => false))) memoryLimit += 1000;
      await expect(queries.scan.rows(inputs, onGpu({ memoryLimit }))).rejects.toMatchObject({ code: "FUSEQ_MEMORY" });
      expect(double.counts().cuMemGetInfo_v2).toBeGreaterThan(0);
      await untilReleased();
    });
  });

  describe("failures", () => {
    // The allocator tries once more after it has freed what it can.
    const failTwice = (call, nth) => [nth, nth + 1].forEach((each) => double.fail(call, each));
    const failOnce = (call, nth) => double.fail(call, nth, CUDA_ERRORS.launchOutOfResources);
    const CALLS = [
      "cuLaunchKernel",
      "cuStreamCreate",
      ...(isThorough ? ["cuMemcpyHtoDAsync_v2", "cuMemsetD8Async"] : []),
    ];

    it.each([
      ["cuMemAlloc_v2", "OUT_OF_MEMORY", failTwice],
      ["cuMemHostAlloc", "OUT_OF_MEMORY", failTwice],
      ...CALLS.map((call) => [call, "LAUNCH_OUT_OF_RESOURCES", failOnce]),
    ])("names each %s that fails, leaves nothing, and runs again", async (call, error, inject) => {
      let nth = 1;
      for (; ; nth++) {
        double.reset();
        inject(call, nth);
        const result = await queries.joined.rows(sides, onGpu()).then(sorted, (reason) => reason);
        if (!double.counts().injected) break;
        expect(result, `call ${nth}`).toMatchObject(deviceError(`${call} failed with CUDA_ERROR_${error}`));
        await untilReleased();
        expect(double.problems()).toEqual([]);
      }
      expect(nth).toBeGreaterThan(1);
      double.reset();
      expect(sorted(await queries.joined.rows(sides, onGpu()))).toEqual(wantedJoin);
      // So that the next sweep starts with nothing in stock.
      failOnce("cuLaunchKernel", 1);
      await expect(queries.joined.rows(sides, onGpu())).rejects.toThrow();
      await untilReleased();
    });

    it("frees what it can and tries again when the driver is out of memory", async () => {
      double.fail("cuMemAlloc_v2", 4);
      await expectScanWorks();
      expect(double.counts().injected).toBe(1);
    });

    it("gives up a context that a kernel has broken, and opens a new one", async () => {
      double.fail("kernelStart", 2, CUDA_ERRORS.illegalAddress);
      await expect(queries.scan.rows(small, onGpu())).rejects.toMatchObject(deviceError(/CUDA_ERROR_ILLEGAL_ADDRESS/));
      await untilReleased({ contexts: 0, modules: 0 });
      double.fail("cuDevicePrimaryCtxRetain", 1, CUDA_ERRORS.illegalAddress);
      await expect(queries.scan.rows(small, onGpu())).rejects.toMatchObject(
        deviceError(/cuDevicePrimaryCtxRetain failed .* An earlier error may last until the process ends: cuStream/),
      );
      await expectScanWorks();
    });

    it("gives the driver's log when that cannot compile the kernels", async () => {
      const copy = join(scratchFolder(), "gen");
      cpSync(out, copy, { recursive: true });
      const addon = join(
        copy,
        readdirSync(copy).find((name) => name.endsWith(".node")),
      );
      writeFileSync(addon, readFileSync(addon, "latin1").replaceAll("\tld.param", "\tmux.para"), "latin1");
      double.set({ quiet: true });
      await expect((await loadArtifact(copy)).scan.rows(small, onGpu())).rejects.toMatchObject(
        deviceError(/cuModuleLoadDataEx failed with CUDA_ERROR_INVALID_PTX.*mux/),
      );
      double.reset();
    });
  });

  describe("abort", () => {
    it.each([
      ["in mid-query", "scan", 30_000],
      ["in a lambda that never ends", "endless", 64],
    ])("stops %s, and leaves nothing", async (_, name, rows) => {
      const control = new AbortController();
      const running = queries[name].rows({ a: tableWith(rows) }, onGpu({ signal: control.signal }));
      await untilKernelRuns();
      control.abort(new Error("enough"));
      await expect(running).rejects.toThrow("enough");
      await untilReleased();
      expect(double.counts().uploadBytes).toBeLessThan(12 * 30_000);
      await expectScanWorks();
    });
  });

  describe("devices", () => {
    const auto = { device: "auto", tuning: { leastGpuRows: 0 } };

    async function expectNoGpu(reason, gpu = {}) {
      await expect(queries.scan.rows(small, onGpu({ gpu }))).rejects.toMatchObject(deviceError(reason));
      const { rows, report } = await withReport(queries.scan, small, { ...auto, gpu });
      expect(rows).toEqual(scanned(600));
      expect(report.pipelines).toMatchObject([{ on: "cpu", reason: expect.stringMatching(reason) }]);
      expect(double.counts().kernel).toBeUndefined();
    }

    it("runs on the one that is chosen, also on two at once", async () => {
      double.set({ devices: 2, log: true });
      const { report } = await withReport(queries.scan, small, onGpu({ gpu: { device: 1 } }));
      expect(report.device).toBe("Simulated GPU 1");
      expect(new Set(double.log().map(({ device }) => device))).toEqual(new Set([1]));
      await Promise.all([0, 1].map((device) => expectScanWorks({ gpu: { device }, threads: 2 })));
      expect(new Set(double.log().map(({ device }) => device))).toEqual(new Set([0, 1]));
    });

    it("uses one with auto", async () => {
      expect(await queries.scan.rows(small, auto)).toEqual(scanned(600));
      expect(double.counts().kernel).toBeGreaterThan(0);
    });

    it("has no driver", async () => {
      vi.stubEnv("FUSEQ_CUDA_DRIVER", join(out, "absent.so"));
      await expectNoGpu(/no NVIDIA driver could be loaded .*absent\.so/);
    });

    it("has a library that is no driver", async () => {
      vi.stubEnv("FUSEQ_CUDA_DRIVER", "libm.so.6");
      await expectNoGpu(/libm\.so\.6 lacks cuInit/);
    });

    it("has no device", async () => {
      double.set({ devices: 0 });
      await expectNoGpu(/there is no device: cuInit failed with CUDA_ERROR_NO_DEVICE/);
    });

    it("has no device of that number", () => expectNoGpu(/there is no device 3, as the only one is 0/, { device: 3 }));

    it("has one that is too old", async () => {
      double.set({ devices: 3, capability: 61 });
      await expectNoGpu(/compute capability 6\.1, and 7\.5 or more is needed/, { device: 2 });
    });
  });
});
