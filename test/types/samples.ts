// A column of each of the types that are not a plain kind, and queries that carry them.
import * as arrow from "apache-arrow";
import { declareTable, queryFile } from "../inputs/declare.js";
import { cycle } from "../runtime/support/layouts.js";
import { compileSource } from "../support/compile.js";
import { field, listOf, structOf, tableFrom } from "./arrow-values.js";

const { Binary, Bool, Decimal, Dictionary, FixedSizeList, Float64, Int16, Int32, Utf8 } = arrow;
const bytes = (...values) => Uint8Array.from(values);
const WIDEST = 10n ** 38n - 1n;
const LONG = "a text of more than thirty-two bytes, 日本語";

/** Each has its declaration, its Arrow type, stored values, and what `rows()` gives for those if that differs. */
export const SAMPLES = {
  at: [
    'timestamp("us", "Europe/Paris")',
    new arrow.TimestampMicrosecond("Europe/Paris"),
    [1_577_836_800_000_000n, -1000n, 0n],
    ["2020-01-01T00:00:00Z", "1969-12-31T23:59:59.999Z", "1970-01-01T00:00:00Z"].map((text) => new Date(text)),
  ],
  time: [
    "time",
    new arrow.TimeNanosecond(),
    [0n, 86_399_999_999_999n, 3_723_500_000_000n],
    ["00:00:00", "23:59:59.999999999", "01:02:03.500"],
  ],
  span: ['duration("ms")', new arrow.DurationMillisecond(), [-(2n ** 63n), 2n ** 63n - 1n, 5n]],
  price: ["decimal(9, 2)", new Decimal(2, 9), [1250n, -5n, 999_999_999n, 0n], ["12.50", "-0.05", "9999999.99", "0.00"]],
  wide: [
    "decimal(38, 1)",
    new Decimal(1, 38),
    [WIDEST, -WIDEST, -1n],
    [`${"9".repeat(37)}.9`, `-${"9".repeat(37)}.9`, "-0.1"],
  ],
  blob: ["binary", new Binary(), [bytes(), bytes(255, 0, 192), new Uint8Array(40).fill(200)]],
  numbers: ["list(t.f64)", listOf(new Float64()), [[], [1.5], [-0, NaN, 3, 4, 5, 6]]],
  words: [
    "list(t.string.nullable())",
    listOf(new Dictionary(new Utf8(), new Int32())),
    [["", null, LONG], [], [null], ["a"]],
  ],
  flags: [
    "array(t.bool.nullable(), 3)",
    new FixedSizeList(3, field("item", new Bool())),
    [
      [true, null, false],
      [false, true, true],
    ],
  ],
  grid: [
    "list(t.array(t.i16, 2).nullable())",
    listOf(new FixedSizeList(2, field("item", new Int16()))),
    [[[1, 2], null, [-3, 4]], []],
  ],
  order: [
    "struct({ note: t.string.nullable(), id: t.i32, lines: t.list(t.struct({ cost: t.decimal(20, 0), on: t.date.nullable() })).nullable() })",
    structOf({
      note: new Utf8(),
      id: new Int32(),
      lines: listOf(structOf({ cost: new Decimal(0, 20), on: new arrow.DateDay() })),
    }),
    [
      {
        note: LONG,
        id: 1,
        lines: [
          { cost: -7n, on: 1 },
          { cost: 10n ** 19n, on: null },
        ],
      },
      { note: null, id: -2, lines: null },
      { note: "", id: 3, lines: [] },
    ],
    [
      {
        note: LONG,
        id: 1,
        lines: [
          { cost: "-7", on: new Date("1970-01-02") },
          { cost: "10000000000000000000", on: null },
        ],
      },
      { note: null, id: -2, lines: null },
      { note: "", id: 3, lines: [] },
    ],
  ],
};

const mapSamples = (convert) =>
  Object.fromEntries(Object.entries(SAMPLES).map(([name, sample]) => [name, convert(sample)]));

export const SAMPLE_TABLE = declareTable({ n: "i32", ...mapSamples(([declared]) => `${declared}?`) });

/** Rows that are numbered in `n`, in each form. Every seventh is null. */
export function sampleData(length) {
  const n = Array.from({ length }, (_, i) => i);
  const given = { n, ...mapSamples(([, , stored, values = stored]) => cycle(values, length, true)) };
  return {
    stored: { n, ...mapSamples(([, , stored]) => cycle(stored, length, true)) },
    table: tableFrom({ n: [n, new Int32()], ...mapSamples(([, type, stored]) => [cycle(stored, length, true), type]) }),
    rows: n.map((i) => Object.fromEntries(Object.entries(given).map(([name, values]) => [name, values[i]]))),
  };
}

export function compileFrames(frames, more = "") {
  return compileSource(`${queryFile(frames)}\n${more}`, { instructionSets: ["x86-64-v2"] });
}

export const SCHEDULES = [{ threads: 1 }, { threads: 3, tuning: { morselRows: 37 } }];
