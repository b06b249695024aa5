import { makeTable, Table, vectorFromArray, Utf8 } from "apache-arrow";
import { expect, it } from "vitest";
import { scratchFolder } from "../support/compile.js";
import { limitsArtifact, sumsOf } from "./artifact.js";
import { expectNothingLeft, MiB, runSpilled } from "./limited.js";

const n = 600_000;

export function parkingCases() {
  it.each([1, 2, 8])("go to disk while a shared plan's reader is behind, on %i threads", async (threads) => {
    const { queries } = await limitsArtifact();
    const { result, profile } = await runSpilled(queries.summed, {}, { params: { n }, threads });
    expect(result.get(0).toJSON()).toEqual({ ...sumsOf(n), x: BigInt(sumsOf(n).x) });
    expect(profile.threads).toBe(Math.min(threads, 2));
  });

  it("stay in memory while there is room", async () => {
    const { queries } = await limitsArtifact();
    const { profile } = await queries.summed.profile({}, { params: { n: 1000 }, memoryLimit: 16 * MiB });
    expect(profile.nodes.map((node) => node.spilledBytes)).toEqual(profile.nodes.map(() => 0));
  });

  it.each([undefined, 777])("keep their values and order, in morsels of %s rows", async (morselRows) => {
    const { queries } = await limitsArtifact();
    const rows = 60_001;
    const options = { params: { n: rows }, memoryLimit: 2 * MiB, tuning: { morselRows } };
    await expect(queries.twice.rows({}, { ...options, spillLimit: 0 })).rejects.toMatchObject({ code: "FUSEQ_MEMORY" });
    const once = Array.from({ length: rows }, (_, x) => ({
      x,
      s: x % 7 === 0 ? null : `row ${x}`,
      flag: x % 5 === 0 ? null : x % 3 === 0,
      pair: [x, x % 10],
    }));
    expect(JSON.stringify(await queries.twice.rows({}, options)) === JSON.stringify([...once, ...once])).toBe(true);
  });

  it("come back for explode and mapBatches", async () => {
    const { queries } = await limitsArtifact();
    const { x, pair } = sumsOf(n);
    const exploded = await runSpilled(queries.exploded, {}, { params: { n } });
    expect(exploded.result.get(0).toJSON()).toEqual({ x: x + pair / 2, rows: BigInt(3 * n) });
    const options = { params: { n }, memoryLimit: 4 * MiB, functions: { same: (batch) => batch } };
    expect((await runSpilled(queries.mapped, {}, options)).result.get(0).toJSON()).toEqual({ x: BigInt(x) });
  });

  it("leave the disk when their stream is left or aborted", async () => {
    const { queries } = await limitsArtifact();
    const spillDirectory = scratchFolder();
    const controller = new AbortController();
    const options = { params: { n }, memoryLimit: 4 * MiB, spillDirectory };
    for (const ending of ["leave", "abort"]) {
      let rows = 0;
      const reading = (async () => {
        for await (const batch of queries.twice.stream({}, { ...options, signal: controller.signal })) {
          if ((rows += batch.numRows) < n / 2) continue;
          await expect(expectNothingLeft(spillDirectory)).rejects.toThrow();
          if (ending === "leave") break;
          controller.abort(new Error("enough"));
        }
      })();
      await (ending === "leave" ? reading : expect(reading).rejects.toThrow("enough"));
      await expectNothingLeft(spillDirectory);
    }
  });

  it("are made few at a time if their rows are wide", async () => {
    const { queries } = await limitsArtifact();
    const x = Int32Array.from({ length: 30_000 }, (_, row) => row);
    const s = vectorFromArray(Array.from(x, String), new Utf8());
    const data = new Table({ x: makeTable({ x }).getChild("x"), s });
    let rows = 0;
    for await (const batch of queries.padded.stream({ data }, { params: { width: 3000 }, memoryLimit: 16 * MiB })) {
      expect(batch.get(0).toJSON()).toEqual({ x: BigInt(rows), s: String(rows).padEnd(3000, "-") });
      rows += batch.numRows;
    }
    expect(rows).toBe(x.length);
  });
}
