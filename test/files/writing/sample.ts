// Columns of every type. Values are held as they are stored: days, counts of units, and decimals times their scale.
import fc from "fast-check";
import { formatDay } from "../../../runtime/values/days.js";

export const SEED = Number(process.env.FUSEQ_SEED ?? 4);

const same = (value) => value;
const type = (declared, values, text = String, more = {}) => ({ declared, values, text, given: same, ...more });
const quoted = (declared, values, text, given = same) =>
  type(declared, values, text, { json: (value) => JSON.stringify(text(value)), given });
const jsonOf = (each, value) => (value === null ? "null" : (each.json ?? each.text)(value));
const givenOf = (each, value) => (value === null ? null : each.given(value));
const range = (bits, signed) =>
  signed ? { min: -(2n ** (bits - 1n)), max: 2n ** (bits - 1n) - 1n } : { min: 0n, max: 2n ** bits - 1n };
const small = (bits, signed) => type(`t.${signed ? "i" : "u"}${bits}`, fc.bigInt(range(bits, signed)).map(Number));

export const doubleText = (value) => (Object.is(value, -0) ? "-0" : String(value));

export function singleText(value) {
  for (let digits = 1; digits <= 9 && value !== 0; digits++) {
    if (Math.fround(Number(value.toPrecision(digits))) === value) return String(Number(value.toPrecision(digits)));
  }
  return doubleText(value);
}

const float = (declared, values, text) =>
  type(declared, values, text, { json: (value) => (Number.isFinite(value) ? text(value) : `"${value}"`) });

function timestamp(unit, digits, zone) {
  const perSecond = 10n ** BigInt(digits);
  const text = (value) => {
    const fraction = ((value % perSecond) + perSecond) % perSecond;
    const whole = new Date(Number((value - fraction) / perSecond) * 1000).toISOString().slice(0, -5);
    return whole + (digits ? `.${String(fraction).padStart(digits, "0")}` : "") + (zone ? "Z" : "");
  };
  const values = fc.bigInt(-9_000_000_000n * perSecond, 9_000_000_000n * perSecond);
  return quoted(`t.timestamp("${unit}"${zone ? `, "${zone}"` : ""})`, values, text);
}

function timeText(value) {
  const fraction = String(value % 10n ** 9n)
    .padStart(9, "0")
    .replace(/(000)+$/, "");
  return new Date(Number(value / 10n ** 6n)).toISOString().slice(11, 19) + (fraction && `.${fraction}`);
}

function decimal(precision, scale) {
  const text = (value) => {
    const digits = String(value < 0n ? -value : value).padStart(scale + 1, "0");
    return (value < 0n ? "-" : "") + (scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits);
  };
  const most = 10n ** BigInt(precision) - 1n;
  return type(`t.decimal(${precision}, ${scale})`, fc.oneof(fc.bigInt(-most, most), fc.bigInt(-99n, 99n)), text, {
    given: text,
  });
}

const nullable = (each) => ({
  ...each,
  declared: `${each.declared}.nullable()`,
  values: fc.option(each.values, { freq: 4 }),
});

function list(element, length) {
  const values = fc.array(element.values, { minLength: length ?? 0, maxLength: length ?? 4 });
  const text = (items) => `[${items.map((item) => jsonOf(element, item))}]`;
  const declared = length ? `t.array(${element.declared}, ${length})` : `t.list(${element.declared})`;
  return type(declared, values, text, { given: (items) => items.map((item) => givenOf(element, item)) });
}

export function struct(fields) {
  const entries = Object.entries(fields);
  const mapped = (convert) => Object.fromEntries(entries.map(([name, field]) => [name, convert(field, name)]));
  const shape = `{ ${entries.map(([name, field]) => `${JSON.stringify(name)}: ${field.declared}`).join(", ")} }`;
  const text = (row) => `{${entries.map(([name, field]) => `${JSON.stringify(name)}:${jsonOf(field, row[name])}`)}}`;
  const values = fc.record(
    mapped((field) => field.values),
    { noNullPrototype: true },
  );
  return type(`t.struct(${shape})`, values, text, {
    shape,
    fields,
    given: (row) => mapped((field, name) => givenOf(field, row[name])),
  });
}

const PIECES = [
  "a",
  "bc",
  " ",
  '"',
  ",",
  "\n",
  "\r",
  "\t",
  "\\",
  "\x01",
  "é",
  "日本",
  "😀",
  "\u00a0",
  "\u3000",
  "x".repeat(40),
];
const string = quoted("t.string", fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 4 }), same);
const binary = quoted("t.binary", fc.uint8Array(), (bytes) => Buffer.from(bytes).toString("base64"));
const bool = type("t.bool", fc.boolean());
const f64 = float(
  "t.f64",
  fc.oneof(
    fc.double(),
    fc.integer().map((n) => n / 100),
    fc.constantFrom(NaN, -0, Infinity),
  ),
  doubleText,
);
const f32 = float("t.f32", fc.float(), singleText);
const date = quoted("t.date", fc.integer({ min: -700_000, max: 2_900_000 }), formatDay);

export const FLAT = {
  bool,
  maybe: nullable(bool),
  ...Object.fromEntries(
    [8n, 16n, 32n].flatMap((bits) => [
      [`i${bits}`, small(bits, true)],
      [`u${bits}`, nullable(small(bits, false))],
    ]),
  ),
  i64: nullable(type("t.i64", fc.bigInt(range(64n, true)))),
  u64: type("t.u64", fc.bigInt(range(64n, false))),
  int: type("t.int", fc.maxSafeInteger().map(BigInt)),
  f32,
  f64: nullable(f64),
  date,
  'a "name",': nullable(string),
  few: quoted("t.string", fc.constantFrom("", "red", "a long enough value"), same),
  never: { ...nullable(bool), values: fc.constant(null) },
  s: timestamp("s", 0),
  ms: nullable(timestamp("ms", 3, "Europe/Oslo")),
  us: timestamp("us", 6, "UTC"),
  ns: timestamp("ns", 9),
  time: quoted(
    "t.time",
    fc.oneof(
      fc.bigInt(0n, 86_399_999_999_999n),
      fc.bigInt(0n, 86_399_999n).map((ms) => ms * 10n ** 6n),
    ),
    timeText,
  ),
  lapse: type('t.duration("us")', fc.bigInt(range(60n, true))),
  d9: nullable(decimal(9, 2)),
  d18: decimal(18, 18),
  d38: nullable(decimal(38, 10)),
  whole: decimal(20, 0),
  binary: nullable(binary),
};

export const EVERY = struct({
  ...FLAT,
  numbers: list(small(16n, true)),
  deep: nullable(list(nullable(list(nullable(string))))),
  vector: list(nullable(f32), 3),
  point: nullable(struct({ x: f64, flag: nullable(bool), tags: list(binary), inner: nullable(struct({ on: date })) })),
  events: list(nullable(struct({ at: timestamp("ms", 3), cost: nullable(decimal(30, 2)), fee: decimal(5, 1) }))),
});

/** Each row comes in a run, of a length that may or may not suit an encoding of runs. */
export function sampleRows(count) {
  const rows = fc.sample(EVERY.values, { numRuns: count, seed: SEED });
  return rows.flatMap((row, index) => Array(index % 50 === 7 ? (5 + index / 2) | 0 : 1).fill(row));
}

export function csvOf({ fields }, rows) {
  const field = (text) => (/^$|[",\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const line = (row) =>
    Object.entries(fields).map(([name, each]) => (row[name] === null ? "" : field(each.text(row[name]))));
  return [Object.keys(fields).map(field), ...rows.map(line)].map((cells) => `${cells}\r\n`).join("");
}

export const ndjsonOf = ({ text }, rows) => rows.map((row) => `${text(row)}\n`).join("");
