import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/compile.js";

export const FRAMES = `
export const integers = query({ start: t.i64, end: t.i64, step: t.i64 }, (p) => range.integers(p.start, p.end, { step: p.step }));
export const total = query({ end: t.int }, (p) =>
  range.integers(0, p.end).agg((g) => ({ rows: g.count(), last: g.max((r) => r.value) })));
export const spaces = query({ samples: t.i32 }, (p) =>
  range.linear(0, 1, p.samples).concat(...["left", "right"].map((closed) => range.linear(0, 1, p.samples, { closed }))));
export const months = query({ end: t.date }, (p) => range.dates(day("2024-01-31"), p.end, { step: "month" }));
export const days = query({ start: NY }, (p) =>
  range.timestamps(p.start, instant("2024-11-05", "ms"), { step: "day" }).concat(table("rows", { value: NY })));
`;

export function declareFrameTests(builds) {
  const each = (name: string, check) =>
    test(name, async () => {
      for (const { artifact, tuning } of builds()) {
        const values = async (query, params, inputs = {}) =>
          (await artifact[query].rows(inputs, { params, tuning })).map(({ value }) => value);
        await check(values, artifact, tuning);
      }
    });

  each("integers count down, can be none, and stop short of overflow", async (values) => {
    const top = 2n ** 63n;
    expect(await values("integers", { start: 5n, end: 0n, step: -2n })).toEqual([5n, 3n, 1n]);
    expect(await values("integers", { start: 3n, end: 1n, step: 1n })).toEqual([]);
    expect(await values("integers", { start: top - 3n, end: top - 1n, step: 5n })).toEqual([top - 3n]);
    expect(await values("integers", { start: -top, end: top - 1n, step: top - 1n })).toEqual([-top, -1n, top - 2n]);
    await expect(values("integers", { start: 0n, end: 1n, step: 0n })).rejects.toThrow("step of a range cannot be 0");
    await expect(values("integers", { start: -top, end: 0n, step: 1n })).rejects.toThrow("more than 9007199254740992");
  });

  each("a range takes no memory, streams, and is in order on any threads", async (_, artifact, tuning) => {
    const options = { params: { end: 5e7 }, memoryLimit: 4 << 20, threads: 2, tuning };
    expect(await artifact.total.rows({}, options)).toEqual([{ rows: 5e7, last: 5e7 - 1 }]);
    const endless = {
      params: { start: 0n, end: 10n ** 15n, step: 3n },
      threads: 3,
      tuning: { ...tuning, morselRows: 37 },
    };
    const seen = [];
    for await (const batch of artifact.integers.stream({}, endless))
      if (seen.push(...batch.getChild("value")) > 999) break;
    expect(seen).toEqual(seen.map((_, index) => 3n * BigInt(index)));
  });

  each("a linear space has the closed ends exactly", async (values) => {
    expect(await values("spaces", { samples: 4 })).toEqual([
      0,
      1 / 3,
      2 / 3,
      1,
      0,
      0.25,
      0.5,
      0.75,
      0.25,
      0.5,
      0.75,
      1,
    ]);
    expect((await values("spaces", { samples: 50 }))[49]).toBe(1);
    expect(await values("spaces", { samples: 1 })).toEqual([0, 0, 1]);
    expect(await values("spaces", { samples: 0 })).toEqual([]);
  });

  each("months keep the day of the start", async (values) => {
    const expected = ["2024-01-31", "2024-02-29", "2024-03-31", "2024-04-30"];
    expect(await values("months", { end: "2024-04-30" })).toEqual(expected.map((text) => new Date(text)));
  });

  each("text without an offset is a wall time in parameters, rows and folders", async (values) => {
    const params = { start: "2024-11-02 12:00" };
    const noons = ["2024-11-02T16:00Z", "2024-11-03T17:00Z", "2024-11-04T17:00Z"];
    const expected = [...noons, "2024-07-01T04:00Z"].map((text) => new Date(text));
    expect(await values("days", params, { rows: [{ value: "2024-07-01" }] })).toEqual(expected);

    const folder = scratchFolder();
    mkdirSync(join(folder, "value=2024-07-01"));
    writeFileSync(join(folder, "value=2024-07-01", "part.csv"), "other\n1\n");
    expect(await values("days", params, { rows: join(folder, "*", "*.csv") })).toEqual(expected);

    await expect(values("days", params, { rows: [{ value: "2024-11-03 01:30" }] })).rejects.toThrow("clocks repeated");
    await expect(values("days", { start: "2024-03-10 02:30" }, { rows: [] })).rejects.toThrow("clocks skipped");
  });
}
