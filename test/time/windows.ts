// Time windows against a list of all of them, in which each row is looked for.
import { expect, test } from "vitest";
import { dt, instant, t } from "../../compiler/dsl/index.js";
import { firstInstantOf } from "../../runtime/values/wall-clock.js";
import { randomOf } from "../frames/duckdb.js";
import { sampled, seed } from "./oracle.js";

const ZONE = "America/New_York";
const WALL = t.timestamp("ms");
const [MINUTE, DAY] = [60_000, 86_400_000];

/** The column, the options, and the wall time of one window's start. */
const CASES = sampled(2, [
  ["at", { every: { days: 1 }, offset: { hours: 1, minutes: 30 }, closed: "right", by: "key" }, "2024-01-01T01:30"],
  ["at", { every: { hours: 1 } }, "2024-01-01"],
  ["day", { every: { days: 1 }, period: { months: 1 }, closed: "both" }, "2023-12-01"],
  ["at", { every: { hours: 2 }, period: { hours: 5 }, closed: "none" }, "2024-01-01"],
  [
    "at",
    { every: { minutes: 30 }, period: { minutes: 45 }, offset: { minutes: -15 }, closed: "both" },
    "2023-12-31T23:45",
  ],
  ["at", { every: { weeks: 1 }, period: { days: 2 }, offset: { days: 5 } }, "2023-12-30"],
  ["at", { every: { months: 1 }, period: { quarters: 1 }, offset: { days: 2 }, by: ["key"] }, "2023-09-03"],
  ["at", { every: { days: 1 }, period: { months: 1, hours: 1 }, offset: { hours: 2 } }, "2023-12-01T02:00"],
  ["day", { every: { quarters: 1 }, offset: { months: 1 }, closed: "right" }, "2023-08-01"],
]);

export const WINDOWS = `const events = table("events", { at: NY.nullable(), day: t.date, key: t.bool, id: t.i32 });
${CASES.map(
  ([column, options], index) =>
    `export const windows${index} = query(() => events.groupByTime("${column}", ${JSON.stringify(options)})
      .agg((g) => ({ rows: g.count(), ids: g.sum((r) => r.id + 1) })));`,
).join("\n")}`;

const { below, pick } = randomOf(seed);
const ROWS = Array.from({ length: 300 }, (_, id) => {
  const middle = Date.parse(pick(["2024-03-10T07:00Z", "2024-11-03T06:00Z"]));
  const at = middle + (below(25) - 12) * pick([15 * MINUTE, 15 * MINUTE, 150 * MINUTE, 3 * DAY]) + pick([0, 0, 1, -1]);
  return {
    id,
    key: id % 3 === 0,
    at: id % 50 === 0 ? null : new Date(at),
    day: new Date(Date.UTC(2024, 0, 25 + below(100))),
  };
});

function expectedOf(column, { every, period = every, closed = "left", by }, origin) {
  const [[unit, amount]] = Object.entries(every);
  const isElapsed = unit === "minutes" || (unit === "hours" && amount === 1);
  const instantOf = (wall) =>
    Number(
      column === "day"
        ? wall
        : isElapsed
          ? wall + 5n * 3_600_000n
          : firstInstantOf(wall * 1_000_000n, ZONE) / 1_000_000n,
    );
  const results = [];
  const [first, last] = [instant(origin, "ms"), instant("2025-01-01", "ms")];
  const times = ROWS.map((row) => row[column]?.getTime() ?? NaN);
  for (let wall = first; wall < last; wall = dt.add(wall, every, WALL)) {
    if (isElapsed && !times.some((time) => Math.abs(time - instantOf(wall)) < DAY / 8)) continue;
    const [start, end] = [instantOf(wall), instantOf(dt.add(wall, period, WALL))];
    const inside = ROWS.filter((_, at) => {
      const time = times[at];
      return (
        (time > start || (time === start && /both|left/.test(closed))) &&
        (time < end || (time === end && /both|right/.test(closed)))
      );
    });
    for (const key of by ? [true, false] : [undefined]) {
      const rows = inside.filter((row) => !by || row.key === key);
      const ids = rows.reduce((sum, { id }) => sum + id + 1, 0);
      if (rows.length > 0)
        results.push({ ...(by && { key }), start: new Date(start), end: new Date(end), rows: rows.length, ids });
    }
  }
  return results;
}

const inOrder = (rows) => rows.map((row) => JSON.stringify(row)).sort();

export function declareWindowTests(builds) {
  test.each(CASES.map((each, index) => [...each, index]))("of %s with %j", async (column, options, origin, index) => {
    const expected = inOrder(expectedOf(column, options, origin));
    expect(expected.length).toBeGreaterThan(1);
    for (const { artifact, tuning } of builds()) {
      for (const settings of [{ tuning }, { threads: 3, tuning: { ...tuning, morselRows: 37 } }])
        expect(inOrder(await artifact[`windows${index}`].rows({ events: ROWS }, settings))).toEqual(expected);
    }
  });
}
