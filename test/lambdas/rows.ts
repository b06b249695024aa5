import fc from "fast-check";

const around = (...centers: bigint[]) => centers.flatMap((center) => [center - 1n, center, center + 1n]);
const BIGINTS = [
  ...around(0n, 3n, -3n, 63n, -64n, 1n << 31n, -(1n << 31n), 1n << 32n, 3037000500n, 1n << 53n, -(1n << 53n)),
  ...around(1n << 62n, 1n << 63n, -(1n << 63n), 1n << 64n, 128n, -128n, 255n, 32768n, -32768n, 65535n),
];
const between = (min: bigint, max: bigint) => BIGINTS.filter((value) => value >= min && value <= max);
const signed = (bits: bigint) => between(-(1n << (bits - 1n)), (1n << (bits - 1n)) - 1n);
const unsigned = (bits: bigint) => between(0n, (1n << bits) - 1n);

const MAGNITUDES = [0, 1, 2, 3, 7, 0.1, 0.5, 0.49999999999999994, 1.5, 2.5, 31, 32, 710, 1e-7, 123456.789, 1e21, 1e300];
const EDGES = [2 ** 31, 2 ** 31 - 0.5, 2 ** 32 + 1, 2 ** 52 - 0.5, 2 ** 53, 2 ** 63, 2 ** 64, 5e-324, Number.MAX_VALUE];
const FLOATS = [NaN, ...[...MAGNITUDES, ...EDGES, Infinity].flatMap((value) => [value, -value])];

export const STRINGS = [
  ...["", "a", "b", "ab", "abc", "A", "a\0", "é", "日本語x", "😀", "😀x", "a😀b", "😀😁", "\ue000", "\uffff", "\ufffd"],
  ...["abcdefgh", "abcdefghi", "the quick brown fox jumps over the lazy 😀 dog", "null", "1"],
];

const VALUES = {
  bool: [true, false],
  i8: signed(8n).map(Number),
  i16: signed(16n).map(Number),
  i32: signed(32n).map(Number),
  u8: unsigned(8n).map(Number),
  u16: unsigned(16n).map(Number),
  u32: unsigned(32n).map(Number),
  int: between(-(1n << 53n), 1n << 53n).map(Number),
  i64: signed(64n),
  u64: unsigned(64n),
  f32: FLOATS.map(Math.fround),
  f64: FLOATS,
  date: [...signed(32n).map(Number), 59, 60, 11016, 11017, 19782, -25509, -25508, -719468, -719469, 146097, 20088],
  string: STRINGS,
};

/** A name that starts with `m` may be null. */
const COLUMNS = {
  ...{ p: "bool", q: "bool", x: "f64", y: "f64", f: "f32", i: "i32", j: "i32", n: "int", d: "date" },
  ...{ i8: "i8", i16: "i16", u8: "u8", u16: "u16", u32: "u32", a: "i64", b: "i64", u: "u64", v: "u64" },
  ...{ s: "string", z: "string", mp: "bool", mx: "f64", mi: "i16", ma: "i64", ms: "string" },
};

export const SCHEMA = Object.entries(COLUMNS)
  .map(([name, kind]) => `${name}: t.${kind}${name.startsWith("m") ? ".nullable()" : ""}`)
  .join(", ");

function arbitraryOf(name: string, kind: string) {
  const values = fc.constantFrom(...VALUES[kind]);
  return name.startsWith("m") ? fc.option(values, { freq: 3 }) : values;
}

/** Random mixes of the values that break arithmetic and string code. */
export const ROWS = fc.sample(
  fc.noBias(
    fc.record(Object.fromEntries(Object.entries(COLUMNS).map(([name, kind]) => [name, arbitraryOf(name, kind)]))),
  ),
  { seed: 1, numRuns: 1500 },
);
