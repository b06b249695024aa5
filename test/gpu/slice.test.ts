// A slice of the CPU's tests, on the GPU: see support/device.ts. The suffix makes each a module of its own.
import { describe } from "vitest";
import { isAllOnGpu } from "../support/device.js";

describe.skipIf(isAllOnGpu)("on the GPU", async () => {
  await import("../operators/sort.test.ts?gpu");
  await import("../operators/aggregate.test.ts?gpu");
  await import("../lambdas/statements.test.ts?gpu");
});
