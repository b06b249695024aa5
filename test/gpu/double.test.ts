import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { afterAll, beforeEach, describe, expect, it } from "vitest";
import { isThorough } from "../support/settings.js";
import { DOUBLE_FLAGS, unitOf } from "./build-double.js";
import { handWritten } from "./hand-written.js";
import { attempt, call, copyOnHost, create, double, driverPath, launch, withContext } from "./raw-driver.js";
import { CUDA_ERRORS, doublePath, isRealGpu } from "./support.js";

const SEEDS = Array.from({ length: 24 }, (_, seed) => seed);
const INCREMENT = handWritten("red.global.add.u32 [%rd1], 1;");
const SPIN = handWritten("spin: ld.volatile.global.u32 %r2, [%rd1]; setp.ne.u32 %p1, %r2, 7; @%p1 bra spin;");

const write = (host, value) => copyOnHost(host, Int32Array.of(value), 4);
function read(host) {
  const value = new Int32Array(1);
  copyOnHost(value, host, 4);
  return value[0];
}

/** Uploads 10 on one stream, adds 32 on a second and downloads on a third, without the step that is `omitted`. */
function pipeline(omitted?: string) {
  return withContext((context) => {
    const [up, stream, down] = [context.stream(), context.stream(), context.stream()];
    const [input, output, data, event] = [context.pin(4), context.pin(4), context.allocate(4), context.event()];
    write(input, 10);
    call("cuMemcpyHtoDAsync_v2", data, input, 4, up);
    if (omitted === "leaving the pinned buffer alone") write(input, 11);
    call("cuEventRecord", event, up);
    if (omitted !== "the wait for the upload") call("cuStreamWaitEvent", stream, event, 0);
    launch(context.load(INCREMENT), "kernel", [data], { stream });
    call("cuEventRecord", event, stream);
    if (omitted !== "the wait for the kernel") call("cuStreamWaitEvent", down, event, 0);
    call("cuMemcpyDtoHAsync_v2", output, data, 4, down);
    if (omitted !== "the synchronization") call("cuStreamSynchronize", down);
    const result = read(output);
    for (const each of [up, stream, down]) call("cuStreamSynchronize", each);
    return result;
  });
}

const forSeeds = (run) => SEEDS.map((seed) => (double.set({ seed }), run()));

/** Runs C functions on another thread. */
const inWorker = (calls) =>
  new Worker(
    `const { workerData: { addon, path, calls }, parentPort } = require("node:worker_threads");
     parentPort.postMessage(calls.map((each) => require(addon).call(path, ...each)));`,
    { eval: true, workerData: { addon: doublePath, path: driverPath, calls } },
  );

describe.skipIf(isRealGpu)("the double of libcuda", () => {
  beforeEach(() => double.reset({ quiet: true }));
  afterAll(() => double.reset());

  it("gives the right answer to work that is ordered", () => {
    expect(new Set(forSeeds(pipeline))).toEqual(new Set([42]));
    expect(double.problems()).toEqual([]);
  });

  it.each([
    "the synchronization",
    "the wait for the upload",
    "the wait for the kernel",
    "leaving the pinned buffer alone",
  ])("gives a wrong answer without %s", (omitted) => {
    const wrong = forSeeds(() => pipeline(omitted)).filter((result) => result !== 42);
    expect(wrong.length).toBeGreaterThan(SEEDS.length / 2);
  });

  it("counts and logs operations, and knows what is alive", () => {
    double.set({ log: true });
    const before = double.live();
    pipeline();
    expect(double.counts()).toMatchObject({ uploadBytes: 4, downloadBytes: 4, kernel: 1, instructions: 5 * 32 });
    expect(
      double
        .log()
        .map(({ kind }) => kind)
        .join(" "),
    ).toBe("upload record wait kernel record wait download");
    expect(double.live()).toEqual(before);
    withContext((context) => {
      context.allocate(100);
      expect(double.live()).toMatchObject({ allocations: before.allocations + 1, bytes: before.bytes + 100 });
    });
  });

  const run = (context, options) =>
    launch(context.load(INCREMENT), "kernel", [0], { stream: context.stream(), ...options });
  const upload = (context, bytes, host, stream = context.stream()) =>
    call("cuMemcpyHtoDAsync_v2", context.allocate(8), host, bytes, stream);
  it.each([
    ["pageable memory", (context) => upload(context, 4, new Int32Array(1))],
    ["not all pinned", (context) => upload(context, 8, context.pin(4))],
    ["out of bounds", (context) => upload(context, 9, context.pin(9))],
    ["the default stream", (context) => upload(context, 4, context.pin(4), 0)],
    ["no live stream", (context) => call("cuStreamSynchronize", context.event())],
    ["no live allocation", (context) => call("cuMemFree_v2", context.allocate(16) + 8n)],
    ["never recorded", (context) => create("cuEventElapsedTime_v2", context.event(), context.event())],
    ["the grid is empty", (context) => run(context, { blocks: 0 })],
    ["the block is empty or too large", (context) => run(context, { threads: 1025 })],
    [".maxntid", (context) => run(context, { threads: 512 })],
    ["48 KiB", (context) => run(context, { sharedBytes: 50_000 })],
  ])("refuses a call: %s", (problem, misuse) => {
    expect(() => withContext(misuse)).toThrow();
    expect(double.problems()).toEqual([expect.stringContaining(problem)]);
  });

  it("keeps a context for each thread, and handles to their context", async () => {
    double.set({ devices: 2 });
    const foreign = withContext((context) => {
      const stream = context.stream();
      const result = withContext(() => attempt("cuStreamSynchronize", stream), 1);
      call("cuCtxSetCurrent", create("cuDevicePrimaryCtxRetain", 0));
      call("cuDevicePrimaryCtxRelease_v2", 0);
      return result;
    });
    expect(foreign).toBe(400);
    expect(await once(inWorker([["cuStreamCreate", new BigUint64Array(1), 1n]]), "message")).toEqual([[201]]);
  });

  it("fails the call that it is told to, and allocations past its memory", () => {
    double.set({ devices: 2, memory: 1000 });
    double.fail("cuMemAlloc_v2", 2);
    withContext((context) => {
      context.allocate(600);
      expect(() => context.allocate(1)).toThrow("gave 2");
      context.allocate(400);
      expect(() => context.allocate(1)).toThrow("gave 2");
    }, 1);
  });

  it("keeps the fault of a kernel until the context is released", () => {
    double.set({ devices: 2 });
    withContext((context) => {
      const stream = context.stream();
      run(context, { stream });
      expect(attempt("cuStreamSynchronize", stream)).toBe(CUDA_ERRORS.illegalAddress);
      expect(() => context.allocate(1)).toThrow("gave 700");
    }, 1);
    expect(() => withContext((context) => context.allocate(1), 1)).not.toThrow();
  });

  it("lets a copy on another stream stop a kernel that spins", () => {
    withContext((context) => {
      const [stream, flag, host] = [context.stream(), context.allocate(4), context.pin(4)];
      launch(context.load(SPIN), "kernel", [flag], { stream });
      for (let turn = 0; turn < 10; turn++) expect(attempt("cuStreamQuery", stream)).toBe(CUDA_ERRORS.notReady);
      write(host, 7);
      call("cuMemcpyHtoDAsync_v2", flag, host, 4, context.stream());
      expect(attempt("cuStreamSynchronize", stream)).toBe(0);
    });
  });

  it("lets another thread stop one through mapped memory", () => {
    withContext((context) => {
      const [stream, host] = [context.stream(), context.pin(4, 2)];
      write(host, 0);
      launch(context.load(SPIN), "kernel", [create("cuMemHostGetDevicePointer_v2", host, 0)], { stream });
      inWorker([
        ["cuDeviceGetCount", new Int32Array(1)],
        ["memset", host, 7n, 1n],
      ]);
      expect(attempt("cuStreamSynchronize", stream)).toBe(0);
    });
  });

  it.runIf(isThorough)("compiles without cuda.h", () => {
    expect(() => execFileSync("g++", [...DOUBLE_FLAGS, "-fsyntax-only", ...unitOf("double")])).not.toThrow();
  });
});
