import { afterAll, beforeEach, describe, expect, it } from "vitest";
import { handWritten } from "./hand-written.js";
import { attempt, call, create, double, launch, runKernel, withContext } from "./raw-driver.js";
import { addressOf, CUDA_ERRORS, isRealGpu } from "./support.js";

const LOAD = "ld.global.u32 %r2, [%rd1];";

describe.skipIf(isRealGpu)("the simulator", () => {
  beforeEach(() => double.reset({ quiet: true, watchdog: 100_000 }));
  afterAll(() => double.reset());

  it.each([
    ["frob.u32 %r2, %r1;", "unknown instruction frob"],
    ["add.sideways.u32 %r2, %r1, 1;", "unknown modifier sideways"],
    ["add.b32 %r2, %r1, 1;", "wrong type b32"],
    ["add.u32 %r2, %r1;", "wrong number of operands"],
    ["add.u32 %r2, %r9, 1;", "unknown name %r9"],
    ["cvt.s32.f64 %r2, %rd1;", "rni rzi rmi rpi"],
    ["shfl.down.b32 %r2, %r1, 1, 31;", "sync"],
    ["ld.global.u32 %r2, [%rd1+16];", "out of bounds, at offset 16 of 16 bytes"],
    ["st.u32 [%rd1+-4], 1;", "out of bounds, at offset -4"],
    ["ld.global.u32 %r2, [%rd1+2];", "misaligned"],
    ["ld.global.v2.u32 {%r2, %r3}, [%rd1+4];", "misaligned"],
    ["ld.shared.u64 %rd2, [cells];", "misaligned"],
    ["st.shared.u32 [cells+16], 1;", "out of bounds of shared memory"],
    ["ld.local.u32 %r2, [%rd1];", "out of bounds of local memory"],
    ["ld.param.u64 %rd2, [data+8];", "out of bounds of parameter memory"],
    ["mov.u64 %rd2, cells; ld.u32 %r2, [%rd2];", "another state space"],
    ["cvta.const.u64 %rd2, fixed; st.u32 [%rd2], 1;", "a write to constant memory"],
    [`mov.u64 %rd1, 0; ${LOAD}`, "a null address"],
    ["@%p1 trap;", "trap"],
    ["@%p1 ret; bar.sync 0;", "divergent barrier: 59 of 64 threads"],
    ["@%p1 bar.sync 0; @!%p1 bar.sync 0;", "divergent barrier"],
    ["@%p1 shfl.sync.idx.b32 %r2, %r1, 0, 31, -1; bar.sync 0;", "never arrive"],
    ["vote.sync.any.pred %p1, %p1, 15;", "is not in its mask"],
    ["spin: ld.volatile.global.u32 %r2, [%rd1]; setp.eq.u32 %p1, %r2, 0; @%p1 bra spin;", "deadlock or endless loop"],
  ])("rejects `%s`", (body, problem) => {
    expect(() => runKernel(handWritten(body), "kernel", [new Int32Array(4)], { threads: 64 })).toThrow();
    expect(double.problems()).toEqual([expect.stringContaining(problem)]);
    expect(double.problems()[0]).toMatch(/in kernel.* at PTX line 12 `/);
    expect(double.problems()[0]).toContain(body);
  });

  it("rejects a host address", () => {
    const host = new Int32Array(4);
    expect(() => runKernel(handWritten(LOAD), "kernel", [addressOf(host)])).toThrow();
    expect(double.problems()).toEqual([expect.stringContaining("a host address")]);
  });

  it("rejects memory that was freed before the kernel ran", () => {
    withContext((context) => {
      const [stream, data] = [context.stream(), create("cuMemAlloc_v2", 16)];
      launch(context.load(handWritten(LOAD)), "kernel", [data], { stream });
      call("cuMemFree_v2", data);
      expect(attempt("cuStreamSynchronize", stream)).toBe(CUDA_ERRORS.illegalAddress);
    });
    expect(double.problems()).toEqual([expect.stringContaining("freed memory")]);
  });

  it.each([
    ["shared memory", "ld.shared.u32 %r2, [cells];"],
    ["a shuffle from a lane that has exited", "@%p1 ret; shfl.sync.idx.b32 %r2, %r1, 0, 31, -1;"],
  ])("gives garbage for %s", (_, body) => {
    const seen = [1, 2, 3].map((seed) => {
      double.set({ seed });
      const out = new Int32Array(1);
      runKernel(handWritten(`${body} st.global.u32 [%rd1], %r2;`), "kernel", [out]);
      return out[0];
    });
    expect(new Set([0, ...seen]).size).toBe(4);
  });
});
