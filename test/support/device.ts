// Tests that were written for the CPU also run on the GPU: all of them with FUSEQ_TEST_DEVICE=gpu, and else a slice.
import { expect } from "vitest";

const STRIDE = 20;

const testPath = () => expect.getState().testPath ?? "";

export const isAllOnGpu = process.env.FUSEQ_TEST_DEVICE === "gpu";

/** For a test that computes more than the simulator can in time. */
export const isSimulated = isAllOnGpu && process.env.FUSEQ_GPU !== "real";

/** Set by `npm run test:arm64`: artifacts are built for arm64, and their queries run under qemu. */
export const isOnArm = process.env.FUSEQ_TEST_DEVICE === "arm64";

/** With FUSEQ_TEST_DEVICE=cluster, queries run in small partitions through the coordinator, on an engine in this process. */
export const isOnCluster = () => process.env.FUSEQ_TEST_DEVICE === "cluster" && !testPath().includes("/test/cluster/");

export const isSlice = () => testPath().endsWith("/gpu/slice.test.ts");

/** The other tests in test/gpu choose their device themselves. */
export const isOnGpu = () => isSlice() || (isAllOnGpu && !testPath().includes("/test/gpu/"));

/** The cases that this run tries. The last is always among them. */
export const casesToTry = (cases) =>
  isSlice() ? cases.filter((_, index) => (cases.length - 1 - index) % STRIDE === 0) : cases;
