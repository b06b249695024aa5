import { beforeAll, expect, test } from "vitest";
import { loadProject, schemaOf } from "../frontend/project.js";

const HEAD = `import { cast, day, dec, dt, hash, instant, query, range, t, table, time, year, type Day, type Decimal, type Duration, type Instant, type RowOf } from "fuseq";
const NY = t.timestamp("ms", "America/New_York"), BYTES = t.list(t.i8);
const rows = table("rows", { at: NY, seen: t.timestamp("us").nullable(), d: t.date, clock: t.time, price: t.decimal(8, 2), n: t.i32, s: t.string });
`;

const AT = 't.timestamp("ms", "America/New_York")';
const ZONED = 'Instant<"ms", "America/New_York">';

/** Each body with its TypeScript type, and that of its column. */
const TYPED = [
  ["year(r.at) + dt.hour(r.at)", "number", "t.f64"],
  ["dt.date(r.seen)", "Day | null", "t.date.nullable()"],
  ['dt.add(dt.truncate(r.at, "day"), { months: r.n })', ZONED, AT],
  ['dt.toUnit(dt.inZone(r.at, "UTC"), "s")', 'Instant<"s", "UTC">', 't.timestamp("s", "UTC")'],
  ["dt.toWallTime(r.at)", 'Instant<"ms", undefined>', 't.timestamp("ms")'],
  ['dt.diff(r.at, instant("2025-01-01", "ms"))', 'Duration<"ms">', 't.duration("ms")'],
  ['dt.parseOrNull(r.s, "%F", NY)', `${ZONED} | null`, `${AT}.nullable()`],
  ["dt.fromFields({ year: r.n }, t.date)", "Day", "t.date"],
  ["dec.add(r.price, r.price)", "Decimal", "t.decimal(9, 2)"],
  ["dec.div(r.price, r.n, { scale: 4 })", "Decimal<number, 4>", "t.decimal(10, 4)"],
  ["cast.to(r.s, t.u8)", "number", "t.u8"],
  ["cast.orNull(r.n / 3, t.f32)", "number | null", "t.f32.nullable()"],
  ["cast.to(r.n, t.u64)", "bigint", "t.u64"],
  ["cast.to(r.d, t.i32)", "number", "t.i32"],
  ["cast.to(r.s, t.decimal(20, 2))", "Decimal<20, 2>", "t.decimal(20, 2)"],
  ["hash(r)", "bigint", "t.i64"],
  ["range.integerList(0, r.n)", "number[]", "t.list(t.int)"],
  ["range.dateList(r.d, dt.date(r.seen))", "Day[] | null", "t.list(t.date).nullable()"],
  ['range.timestampList(r.at, r.at, { step: "hour" })', `${ZONED}[]`, `t.list(${AT})`],
].map(([body, type, column]) => [`rows.select((r) => ({ value: ${body} }))`, type, column]);

TYPED.push(
  ["range.integers(0n, 5n)", "bigint", "t.i64"],
  ['range.times(time("09:00"), time("17:00"), { step: { minutes: 30 } })', "ReturnType<typeof time>", "t.time"],
  ['range.linearDates(day("2025-01-01"), day("2025-02-01"), 3)', 'Instant<"ms", undefined>', 't.timestamp("ms")'],
  [
    'rows.groupByTime("seen", { every: "day", by: "s", end: "value" }).agg((g) => ({ n: g.count() })).select("value")',
    'Instant<"us", undefined>',
    't.timestamp("us")',
  ],
);

const value = (body) => `rows.select((r) => ({ c: ${body} }))`;
const windows = (column, options) => `rows.groupByTime("${column}", ${options}).agg((g) => ({ n: g.count() }))`;

const MISTAKES = [
  [value("dt.hour((r.at * 2n) as never)"), "does not tell its unit"],
  [value('dt.hour(r.at, t.timestamp("s"))'), 'Expected a t.timestamp("s"), but got'],
  [value("dt.diff(r.at, r.seen)"), 'but got a t.timestamp("us")'],
  [value("dt.add(r.d, { hours: 1 })"), "A date cannot be measured in hours"],
  [value("dt.add(r.at, { nanoseconds: 1 })"), "cannot hold nanoseconds"],
  [value("dt.truncate(r.at, { minutes: r.n })"), "known at build time"],
  [value("dt.truncate(r.at, { minutes: 0 })"), "minutes in a step cannot be 0"],
  [value('dt.format(r.d, "%H")'), "A date has nothing to print for %H"],
  [value('dt.format(r.d, "100%")'), '"%" means nothing'],
  [value('dt.parse(r.s, "%I:%M", t.time)'), "%I and %p go together"],
  [value('dt.parse(r.s, "%F %b", t.date)'), "reads a field twice"],
  [value('dt.inZone(r.at, "Mars/Olympus")'), "is not a time zone"],
  [value("dec.add(r.price, (r.price * 2n) as never)"), "does not tell its scale"],
  [value("cast.to(r.price, t.f64)"), "would take a decimal of scale 2 as a bare integer"],
  [value('cast.to(r.at, t.timestamp("s"))'), "as a bare integer"],
  [value("cast.to(r.d, t.string)"), "would take a date"],
  [value("cast.to(r.s, BYTES)"), "Nothing can be cast"],
  [value("range.integers(0, r.n) as never"), "This range is a frame"],
  ["range.integers(0, 1, { step: 0 })", "step of a range cannot be 0"],
  ["range.integers(0, 1, { step: 0.1 })", "0.1 is not a whole number"],
  [
    'range.timestamps(instant("2025-01-01", "s"), instant("2025-01-02", "s"), { step: "hour" })',
    "does not tell its unit",
  ],
  [windows("n", '{ every: "day" }'), "Expected a date or timestamp"],
  [windows("at", '{ every: "day", period: { hours: -1 } }'), "option period"],
  [windows("at", '{ every: "day", offset: { months: 1 } }'), "would not lie in order"],
  [windows("at", '{ every: "day", start: "n" }'), "two columns named"],
];

/** It typechecks just if each frame has the type that is listed. */
export const TYPED_SOURCE = `${HEAD}type Same<A, B> = [A, B] extends [B, A] ? true : A;
${TYPED.map(
  ([frame, type], at) =>
    `const f${at} = ${frame}, same${at}: Same<RowOf<typeof f${at}>["value"], ${type}> = true;
    export const typed${at} = query(() => f${at});`,
).join("\n")}`;

export function declareMistakeTests(plans) {
  let diagnostics;

  beforeAll(async () => {
    const wrong = MISTAKES.map(([frame], at) => `export const q${at} = query(() => ${frame});`);
    ({ diagnostics } = await loadProject({ "main.ts": HEAD + wrong.join("\n") }));
  });

  test.each(TYPED.map((each, index) => [...each, index]))("%s is %s", (_, __, column, index) => {
    expect(schemaOf(plans().find(({ name }) => name === `typed${index}`))).toEqual([`value: ${column}`]);
  });

  test.each(MISTAKES.map((each, index) => [...each, index]))("%s is refused", (_, text, index) => {
    const own = diagnostics.filter(({ span }) => span.line === HEAD.split("\n").length + index);
    expect(own.map(({ message }) => message).join("\n")).toContain(text);
  });
}
