import { makeTable } from "apache-arrow";
import { describe, expect, test, vi } from "vitest";
import { ProgressLine } from "../../../compiler/cli/progress-line.js";
import { artifact, counting, freshPath } from "./artifact.js";

const { keyed, risky } = artifact;

describe("progress", () => {
  test("ends every call with its totals", async () => {
    const seen = [];
    const [inputs, options] = [{ keyed: counting(1000) }, { onProgress: (progress) => seen.push(progress) }];
    await keyed.run(inputs, options);
    await keyed.rows(inputs, options);
    for await (const batch of keyed.stream(inputs, options)) expect(batch.numRows).toBe(1000);
    const { bytes } = await keyed.write(freshPath("out.csv"), inputs, options);
    expect(seen.filter(({ fraction }) => fraction === 1)).toEqual(
      [0, 0, 0, bytes].map((bytesWritten) => ({ rowsRead: 1000, rowsGiven: 1000, bytesWritten, fraction: 1 })),
    );
  });

  test("ticks during a wave that never ends, and stops it by throwing", async () => {
    const n = Int32Array.from({ length: 2048 }, (_, index) => (index < 1536 ? 0 : -1));
    const onProgress = (progress) => {
      if (progress.rowsRead === 1536) throw Object.assign(new Error("enough"), progress);
    };
    const options = { threads: 1, tuning: { morselRows: 512 }, onProgress };
    await expect(risky.rows({ keyed: makeTable({ key: n.map(Math.abs), n }) }, options)).rejects.toMatchObject({
      message: "enough",
      fraction: 0.75,
    });
  });

  test("has no fraction for an input of unknown size, and passes on an abort", async () => {
    const controller = new AbortController();
    async function* stalled() {
      yield counting(5);
      await new Promise(() => {});
    }
    const options = {
      signal: controller.signal,
      onProgress: (progress) => progress.rowsRead && controller.abort(progress),
    };
    await expect(keyed.run({ keyed: stalled() }, options)).rejects.toMatchObject({ rowsRead: 5, fraction: undefined });
  });

  test("is one line on a terminal, once a run has taken a while", () => {
    const clock = vi.spyOn(performance, "now").mockReturnValue(0);
    const written = [];
    const line = new ProgressLine({ write: (text) => written.push(text), columns: 0 });
    const progress = { rowsRead: 12_345, rowsGiven: 6, bytesWritten: 2_500_000, fraction: 0.427 };
    line.show(progress);
    line.erase();
    clock.mockReturnValue(3200);
    line.show(progress);
    line.erase();
    clock.mockRestore();
    expect(written).toEqual(["\r\x1b[K42%, 12,345 rows read, 6 given, 2.5 MB written, 3 s", "\r\x1b[K"]);
  });
});
