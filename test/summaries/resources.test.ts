import { makeTable } from "apache-arrow";
import { expect, it } from "vitest";
import { compileSource } from "../support/compile.js";

const SOURCE = `
import { query, t, table } from "fuseq";
export const estimate = query(() => table("data", { s: t.string }).agg((g) => ({ n: g.approxCountDistinct((r) => r.s) })));
export const exact = query(() => table("data", { x: t.i32 }).agg((g) => ({ d: g.countDistinct((r) => r.x), n: g.count() })));
`;
const build = (optimize) => compileSource(SOURCE, { optimize, instructionSets: ["x86-64-v2"] });

it("estimates distinct long strings alike in artifacts that have secrets of their own", async () => {
  const data = Array.from({ length: 10_000 }, (_, row) => ({ s: `a long string, number ${row}` }));
  const [[first], [second]] = await Promise.all(
    [true, false].map(async (optimize) => (await build(optimize)).estimate.rows({ data })),
  );
  expect(second).toEqual(first);
  expect(Math.abs(first.n - 10_000)).toBeLessThan(500);
});

it("counts distinct values exactly across threads, within the memory limit or not at all", async () => {
  const { exact } = await build(true);
  const data = makeTable({ x: Int32Array.from({ length: 500_000 }, (_, row) => row % 400_000) });
  expect(await exact.rows({ data }, { threads: 2 })).toEqual([{ d: 400_000, n: 500_000 }]);
  await expect(exact.rows({ data }, { threads: 2, memoryLimit: 4e6, spillLimit: 0 })).rejects.toMatchObject({
    code: "FUSEQ_MEMORY",
  });
});
