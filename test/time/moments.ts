import fc from "fast-check";
import { zoneRules } from "../../runtime/values/zones.js";
import { isThorough } from "../support/settings.js";
import { differential, seed } from "./oracle.js";

export const SHARED = `const NY = t.timestamp("ms", "America/New_York"), HOWE = t.timestamp("us", "Australia/Lord_Howe"),
  APIA = t.timestamp("s", "Pacific/Apia"), NS = t.timestamp("ns"), INDIA = t.timestamp("ms", "+05:30"), MS = t.duration("ms");
  const LATE = { skipped: "later", repeated: "later" }, EARLY = { skipped: "earlier", repeated: "earlier" };`;

const COUNT = isThorough ? 320 : 100;
const [MIN, MAX] = [-(2n ** 63n), 2n ** 63n - 1n];

const sample = (arbitrary, salt: number) => fc.sample(arbitrary, { seed: seed + salt, numRuns: COUNT });
const evenly = (min: bigint, max: bigint) => fc.noBias(fc.bigInt({ min, max }));

/** Mostly near the zone's changes, and a day or so from them. Some lie past the rules, or at the ends of the type. */
export function instantsIn(zone: string, perSecond: bigint, salt: number): bigint[] {
  const changes = [...zoneRules(zone).changes];
  const near = fc
    .tuple(fc.noBias(fc.constantFrom(...changes)), evenly(-8n, 8n), fc.constantFrom(0n, 0n, -96n, 96n), evenly(-1n, 1n))
    .map(([change, quarters, far, ticks]) => (change + (quarters + far) * 900n) * perSecond + ticks);
  const within = (seconds: bigint) => evenly(-seconds * perSecond, seconds * perSecond);
  return sample(fc.oneof(near, near, near, within(4_000_000_000n), within(10n ** 12n)), salt);
}

const TEXTS = [
  ...[
    "2024-02-29",
    "2023-02-29",
    "2024-13-01",
    "2024-1-5",
    " 2024-01-05\t",
    "+012345-06-07",
    "-0001-12-31",
    "+9999999-01-01",
  ],
  ...[
    "",
    "2024",
    "2024-01-05x",
    "２０２４-01-05",
    "2024-01-05T10:20",
    "2024-01-05 10:20:30.123",
    "2024-01-05t10:20:30.1234",
  ],
  ...[
    "2024-11-03 01:30:00",
    "2024-03-10 02:30:00",
    "2024-11-03T01:30:00-05:00",
    "2024-11-03T01:30:00 +0530",
    "2024-01-05T10:20Z",
  ],
  ...["2024-01-05T10:20+05:", "2024-01-05T10:20+24", "2024-01-05T24:00", "2024-01-05 10:20:60", "2024-01-05 10:20:30."],
  ...[
    "2262-04-11T23:47:16.854775807",
    "2262-04-11T23:47:16.854775808",
    "1677-09-21T00:12:43.145224192",
    "1677-09-21T00:12:43.145224191",
  ],
  ...[
    "Fri,  5 Jan 24 12:05 am",
    "friday, 05 JANUARY 24 1:05 PM",
    "Sat, 5 Jan 24 12:05 am",
    "Sun, 5 Jan 69 13:05 pm",
    "Sun, 5 Jan 69 12:05 pm",
  ],
  ...[
    "2024366",
    "2023366",
    "2023000",
    "10:20",
    "10:20:30",
    "2024-01-05 24:00:00",
    "2024-01-05 10:61:00",
    "2024-02-29 23:59:59",
    "23:59:59.999999999",
    "1:2",
    "10:20:3",
    "é😀 10%",
    "é😀 24%",
  ],
];

const columns = {
  ny: instantsIn("America/New_York", 1000n, 1),
  ny2: instantsIn("America/New_York", 1000n, 2),
  howe: instantsIn("Australia/Lord_Howe", 1_000_000n, 3),
  apia: [MIN, MAX, 10n ** 14n, ...instantsIn("Pacific/Apia", 1n, 4)],
  ns: [MIN, MAX, MIN + 1n, -1n, 0n, ...sample(evenly(MIN, MAX), 5)],
  india: sample(fc.option(evenly(-(10n ** 13n), 10n ** 13n)), 6),
  d: [
    -(2 ** 31),
    2 ** 31 - 1,
    19_753,
    19_782,
    ...sample(fc.oneof(evenly(18_000n, 22_000n), evenly(-800_000n, 4_000_000n)), 7).map(Number),
  ],
  d2: sample(evenly(18_000n, 22_000n), 8).map(Number),
  clock: [
    0n,
    86_399_999_999_999n,
    ...sample(evenly(0n, 86_399n), 9).map((second, at) => second * 10n ** 9n + BigInt(at % 3) * 500_000n),
  ],
  wait: [MAX, MIN, ...sample(fc.option(evenly(-(10n ** 10n), 10n ** 10n)), 10)],
  n: sample(evenly(-14n, 32n), 11).map(Number),
  x: sample(fc.constantFrom(0, -0, 1, -1, 2, 13, 0.5, NaN, 1e300, 2 ** 31, null), 12),
  text: Array.from({ length: COUNT }, (_, at) => TEXTS[at % (TEXTS.length + 1)] ?? null),
};

const ROWS = Array.from({ length: COUNT }, (_, at) =>
  Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[at]])),
);

const SCHEMA = `ny: NY, ny2: NY, howe: HOWE, apia: APIA, ns: NS, india: INDIA.nullable(), d: t.date, d2: t.date, clock: t.time,
  wait: MS.nullable(), n: t.i32, x: t.f64.nullable(), text: t.string.nullable()`;

const DATE_FIELDS = "year quarter month dayOfMonth weekday dayOfYear daysInMonth isLeapYear isoWeek isoYear".split(" ");
const TIME_FIELDS = "hour minute second millisecond microsecond nanosecond".split(" ");

export const moments = differential(
  "moments",
  SCHEMA,
  ROWS,
  [
    ...DATE_FIELDS.map((field) => `dt.${field}(r.d)`),
    ...TIME_FIELDS.map((field) => `dt.${field}(r.ns /*, NS*/)`),
    "dt.isoWeek(r.ns /*, NS*/)",
    "year(r.ny /*, NY*/) * 10000 + month(r.ny /*, NY*/) * 100 + dayOfMonth(r.ny /*, NY*/)",
    "dt.hour(r.india /*, INDIA*/)",
    "dt.minute(r.clock /*, t.time*/)",
    "dt.utcOffset(r.howe /*, HOWE*/)",
    "dt.date(r.apia /*, APIA*/)",
    "dt.time(r.ny /*, NY*/)",
    'dt.hour(dt.inZone(r.ny, "Australia/Lord_Howe") /*, t.timestamp("ms", "Australia/Lord_Howe")*/)',
    'dt.hour(r.ny, t.timestamp("ms", "-03:00"))',
    ...['"hour"', "{ hours: 6 }", '"day"', '"quarter"'].map((step) => `dt.truncate(r.ny, ${step} /*, NY*/)`),
    'dt.truncate(r.howe, "hour" /*, HOWE*/)',
    'dt.truncate(r.apia, "day" /*, APIA*/)',
    'dt.truncate(r.apia, "millisecond" /*, APIA*/)',
    "dt.truncate(r.ns, { microseconds: 7 } /*, NS*/)",
    "dt.truncate(r.ns, { years: 10 } /*, NS*/)",
    'dt.truncate(r.india, "hour" /*, INDIA*/)',
    "dt.truncate(r.d, { weeks: 2 })",
    "dt.truncate(r.d, { months: 5 })",
    'dt.truncate(r.wait, "day" /*, MS*/)',
    'dt.round(r.howe, "hour" /*, HOWE*/)',
    'dt.round(r.ny, "day" /*, NY*/)',
    'dt.round(r.d, "month")',
    "dt.round(r.clock, { minutes: 15 } /*, t.time*/)",
    "dt.add(r.d, { months: r.n })",
    "dt.add(r.d, { years: 1, weeks: r.x })",
    "dt.add(r.ny, { days: r.n % 2, hours: 1 } /*, NY*/)",
    "dt.add(r.apia, { months: r.n, days: -1 } /*, APIA*/)",
    "dt.add(r.ns, { days: r.n, nanoseconds: 1n } /*, NS*/)",
    "dt.add(r.ny, r.wait /*, NY*/)",
    "dt.add(r.clock, { hours: r.n, seconds: -1 } /*, t.time*/)",
    "dt.diff(r.ny, r.ny2 /*, NY*/)",
    ...["month", "day", "hour", "microsecond"].map((unit) => `dt.between(r.ny, r.ny2, "${unit}" /*, NY*/)`),
    'dt.between(r.d2, dt.add(r.d2, { months: r.n, days: r.n % 3 }), "month")',
    'dt.between(r.d, r.d2, "year") * 1e9 + dt.between(r.d, r.d2, "week")',
    'dt.toUnit(r.ny, "ns" /*, NY*/)',
    'dt.toUnit(r.ns, "s" /*, NS*/)',
    'dt.toUnit(r.wait, "s" /*, MS*/)',
    "dt.toWallTime(r.howe /*, HOWE*/)",
    'dt.fromWallTime(dt.toWallTime(r.ny /*, NY*/), "America/New_York", {} /*, t.timestamp("ms")*/)',
    ...["LATE", "EARLY", '{ repeated: "earlier" }'].map(
      (choices) => `dt.fromWallTimeOrNull(r.ny, "America/New_York", ${choices}, t.timestamp("ms", "-05:00"))`,
    ),
    "dt.fromFields({ year: 2000 + r.n, month: r.x, day: r.n }, t.date)",
    "dt.fromFieldsOrNull({ year: 2024, month: 3, day: 10, hour: r.n, nanosecond: r.n % 2 }, NY)",
    "dt.fromFieldsOrNull({ hour: r.n % 2 ? r.n : 3n, second: r.x }, t.time)",
    "dt.combine(r.d, r.clock, NY, LATE)",
    'dt.duration({ days: r.n, minutes: r.x, milliseconds: 5 }, "ms")',
    'dt.total(r.wait, "hour" /*, MS*/)',
    'dt.total(r.wait, "microsecond" /*, MS*/)',
    'dt.format(r.d, "%F %G-W%V-%u %a %A %b %B %e %j %q %y %-d%% é😀 and so on")',
    'dt.format(r.ny, "%T%.f %I%p %z %:z %Z %s" /*, NY*/)',
    'dt.format(r.clock, "%R%.f %f %3f %9f %-H" /*, t.time*/)',
    'dt.parse(r.text, "%Y-%m-%d", t.date)',
    'dt.parse(r.text, "%F %T%.f", NY)',
    'dt.parseOrNull(r.text, "%FT%T%z", NY)',
    'dt.parseOrNull(r.text, "%a, %e %b %y %I:%M %p", APIA)',
    'dt.parseOrNull(r.text, "%Y%j", t.date)',
    'dt.parseOrNull(r.text, "é😀 %H%%", t.time)',
    'dt.parse(dt.format(r.howe, "%F %T.%6f%:z" /*, HOWE*/), "%F %T.%f%z", HOWE)',
    "cast.to(r.text, NY, LATE)",
    "cast.orNull(r.text, NS)",
    "cast.orNull(r.text, t.date)",
    "cast.orNull(r.text, t.time)",
    "range.integerList(r.n, 7, { step: r.x })",
    'range.integerList(r.n, -3, { step: -2, closed: "right" }).map((each) => each * 2)',
    'range.integerList(BigInt(r.ns), BigInt(r.apia), { step: r.n < 0 ? -(2n ** 61n) : 2n ** 62n, closed: "both" })',
    "range.integerList(0, r.d % 2 ? 2 ** 40 : 3)",
    'range.dateList(r.d2, r.d2 + r.n, { closed: "none" })',
    "range.dateList(r.d2, r.d2 + 31 * r.n, { step: { months: r.n % 4 } })",
    'range.timeList(r.clock, dt.time(r.ny /*, NY*/), { step: { hours: -5 }, closed: "left" })',
    "range.timestampList(r.ny, dt.add(r.ny, { hours: 12 * r.n } /*, NY*/), { step: { days: r.n < 0 ? -1 : 1 } } /*, NY*/)",
    'range.timestampList(dt.add(r.apia, { hours: -r.n * 24 } /*, APIA*/), r.apia, { step: "day", closed: "left" } /*, APIA*/)',
    'range.timestampList(r.ns, 0n, { step: { years: 40 }, closed: "right" } /*, NS*/)',
    "range.linearList(r.x, r.n % 2 ? -1.7e308 : 0.1, r.n)",
    'range.linearList(r.ns, BigInt(r.apia), Math.abs(r.n) % 5, { closed: "none" })',
    'range.linearDateList(r.d, r.d2, 3, { closed: "right" })',
  ],
  SHARED,
);
