// Compiled code is compared with the helpers in Node, and these in turn with Intl, DuckDB and known answers.
import { DuckDBInstance } from "@duckdb/node-api";
import { expect, test } from "vitest";
import { cast, day, dec, decimal, dt, hash, instant, range, t, year } from "../../compiler/dsl/index.js";
import { ROUNDINGS } from "../../runtime/contract/library/decimal.js";
import { instantsIn } from "./moments.js";
import { sampled } from "./oracle.js";

const ZONES = sampled(2, [
  "America/New_York",
  "Australia/Lord_Howe",
  "Pacific/Apia",
  "Africa/Casablanca",
  "Asia/Gaza",
  "America/Havana",
]);
const NY = t.timestamp("ms", "America/New_York");

export function declarePeerTests() {
  test.each(ZONES)("show the wall times that Intl does in %s", (timeZone) => {
    const format = new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "medium" });
    const type = t.timestamp("ms", timeZone);
    const instants = instantsIn(timeZone, 1000n, 0).filter((at) => at > -1e13 && at < 2e14);
    expect(instants.map((at) => dt.format(at, "%F %T", type))).toEqual(instants.map((at) => format.format(Number(at))));
  });

  test("agree with DuckDB", async () => {
    const instants = instantsIn("America/New_York", 1000n, 0).filter((at) => at > -2e12 && at < 2e14);
    // DuckDB takes the second of two equal wall times, so those are left out.
    const unlessRepeated = (at) => dt.fromWallTimeOrNull(at, "America/New_York", {}, NY) ?? undefined;
    const columns = {
      "isoyear(at)": (at) => dt.isoYear(at, NY),
      "week(at)": (at) => dt.isoWeek(at, NY),
      "isodow(at)": (at) => dt.weekday(at, NY),
      "dayofyear(at)": (at) => dt.dayOfYear(at, NY),
      "quarter(at)": (at) => dt.quarter(at, NY),
      "day(last_day(at::date))": (at) => dt.daysInMonth(at, NY),
      "timezone(at)": (at) => dt.utcOffset(at, NY),
      "strftime(at, '%a %A %b %B %y %j %I %p %-d %f %G %V %u')": (at) =>
        dt.format(at, "%a %A %b %B %y %j %I %p %-d %f %G %V %u", NY),
      ...Object.fromEntries(
        ["hour", "day", "week", "month", "year"].map((unit) => [
          `epoch_ms(date_trunc('${unit}', at))`,
          (at) => unlessRepeated(dt.truncate(at, unit, NY)),
        ]),
      ),
      "epoch_ms(at + interval '13 months -1 day')": (at) => unlessRepeated(dt.add(at, { months: 13, days: -1 }, NY)),
      "epoch_ms(at + interval '1 day')": (at) => unlessRepeated(dt.add(at, { days: 1 }, NY)),
    };
    const connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
    await connection.run("set TimeZone = 'America/New_York'");
    const source = `(select make_timestamptz(1000 * unnest([${instants}]::bigint[])) as "at")`;
    const sql = `select ${Object.keys(columns)
      .join(", ")
      .replace(/\bat\b/g, '"at"')} from ${source}`;
    const rows = (await connection.runAndReadAll(sql)).getRows();
    const wrong = Object.entries(columns).flatMap(([name, compute], column) =>
      instants.flatMap((at, row) => {
        const [mine, theirs] = [compute(at), rows[row][column]];
        return mine === undefined || String(mine) === String(theirs)
          ? []
          : `${name} of ${at} is ${mine}, not ${theirs}`;
      }),
    );
    expect(wrong.slice(0, 5)).toEqual([]);
  });

  test("keep the two of a repeated hour apart", () => {
    const hours = ["05:30", "06:30"].map((time) => dt.truncate(instant(`2024-11-03T${time}Z`, "ms"), "hour", NY));
    expect(hours).toEqual(["05:00", "06:00"].map((time) => instant(`2024-11-03T${time}Z`, "ms")));
  });

  test("read a count in its unit", () => {
    expect(dt.format(1577836800000000n, "%FT%TZ", t.timestamp("us"))).toBe("2020-01-01T00:00:00Z");
    expect(() => year(1577836800000000n)).toThrow("does not tell its unit");
    expect([day("2020-01-01"), day("1969-12-31")].map(year)).toEqual([2020, 1969]);
  });

  test("choose among skipped and repeated times", () => {
    const inUtc = (text, choices) => new Date(Number(cast.to(text, NY, choices))).toISOString().slice(11, 16);
    expect(["earlier", "later"].map((skipped) => inUtc("2024-03-10 02:30", { skipped }))).toEqual(["06:30", "07:30"]);
    expect(["earlier", "later"].map((repeated) => inUtc("2024-11-03 01:30", { repeated }))).toEqual(["05:30", "06:30"]);
  });

  test("count whole months as adding them does", () => {
    const ends = ["2024-02-28", "2024-02-29", "2023-12-31", "2024-01-01"];
    expect(ends.map((end) => dt.between(day("2024-01-31"), day(end), "month"))).toEqual([0, 1, -1, 0]);
  });

  test.each(ROUNDINGS.slice(1))("round by %s as Intl does", (rounding) => {
    const format = new Intl.NumberFormat("en", {
      maximumFractionDigits: 0,
      roundingMode: rounding,
      signDisplay: "negative",
    });
    const texts = ["0", "0.01", "0.49", "0.5", "0.51", "1", "1.5", "2.5"].flatMap((text) => [text, `-${text}`]);
    const mine = texts.map((text) => String(dec.rescale(decimal(text, 2), { scale: 0, rounding, scales: [2] })));
    expect(mine).toEqual(texts.map((text) => format.format(text)));
  });

  test("compute with decimals exactly", () => {
    expect(dec.add(decimal("0.1", 1), decimal("0.25", 2), { scales: [1, 2] })).toBe(35n);
    expect(dec.mul(decimal("19.99", 2), decimal("0.075", 3), { scale: 2, scales: [2, 3] })).toBe(150n);
    expect(dec.div(2, 3, { scale: 37 })).toBe(BigInt(`${"6".repeat(36)}7`));
    expect(dec.from(1.005, t.decimal(4, 2))).toBe(101n);
    expect(() => dec.mul(10n ** 37n, 10, { scales: [0] })).toThrow("does not fit t.decimal(38, 0)");
  });

  test("list ranges", () => {
    expect(["both", "left", "right", "none"].map((closed) => range.integerList(3, 1, { step: -1, closed }))).toEqual([
      [3, 2, 1],
      [3, 2],
      [2, 1],
      [2],
    ]);
    expect(range.linearList(1, 0, 3, { closed: "none" })).toEqual([0.75, 0.5, 0.25]);
    expect(range.linearDateList(day("1970-01-01"), day("1970-01-02"), 3)).toEqual([0n, 43_200_000n, 86_400_000n]);
  });

  // These come from a program that follows docs/casts.md. They may never change.
  test("hash as documented", () => {
    expect([hash(null), hash(1), hash("fuseq"), hash(-1n, true), hash({ b: [0.5], a: "é", c: null })]).toEqual([
      7070836379803831727n,
      2019182795721694225n,
      1880850724494397366n,
      22371856209392074n,
      2757720290374556066n,
    ]);
    expect([hash(-0), hash(undefined), hash({ x: 1, y: 2 })]).toEqual([hash(0), hash(null), hash({ y: 2, x: 1 })]);
  });
}
