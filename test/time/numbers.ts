import fc from "fast-check";
import { ROUNDINGS } from "../../runtime/contract/library/decimal.js";
import { isThorough } from "../support/settings.js";
import { differential, seed } from "./oracle.js";

const COUNT = isThorough ? 240 : 70;

const sample = (arbitrary, salt: number) => fc.sample(arbitrary, { seed: seed + salt, numRuns: COUNT });
const cycle = (values) => Array.from({ length: COUNT }, (_, at) => values[at % values.length]);

/** Of any length, and often a tie or at the end of its type. */
function digits(precision: number, salt: number) {
  const most = 10n ** BigInt(precision) - 1n;
  const cut = fc
    .tuple(fc.noBias(fc.bigInt(-most, most)), fc.nat(precision))
    .map(([all, places]) => all / 10n ** BigInt(places));
  return sample(
    fc.oneof(cut, cut, fc.constantFrom(most, -most, 0n, 5n, -50n, 150n, 250n, -250n, 200n, 5_000_000n % most)),
    salt,
  );
}

const columns = {
  a: digits(8, 1),
  b: digits(6, 2).map((value, at) => (at % 11 === 0 ? null : value)),
  c: digits(18, 3),
  big: digits(38, 4),
  fine: digits(38, 5),
  n: sample(fc.integer({ min: -300, max: 300 }), 6),
  x: cycle([
    ...[
      0,
      -0,
      0.5,
      -0.5,
      1.5,
      2.5,
      -2.5,
      0.49999999999999994,
      1.005,
      -1.7,
      127,
      127.5,
      128,
      -128,
      -129,
      255,
      2 ** 31,
      2 ** 32 - 1,
      2 ** 53,
    ],
    ...[
      2 ** 53 + 2,
      2 ** 63,
      -(2 ** 63),
      2 ** 64,
      2 ** 64 - 2048,
      1e21,
      1e23,
      1e39,
      3.4028235e38,
      1e-320,
      NaN,
      Infinity,
      -Infinity,
      null,
    ],
  ]),
  i: cycle([
    0n,
    1n,
    -1n,
    255n,
    256n,
    2n ** 53n,
    2n ** 53n + 1n,
    2n ** 63n - 1n,
    -(2n ** 63n),
    86_400n * 10n ** 9n,
    16_777_217n,
  ]),
  u: cycle([0n, 7n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 64n - 1n]),
  on: cycle([true, false, null]),
  s: cycle([
    ...[
      "",
      " ",
      "0",
      "-0",
      "+7",
      " 12\n",
      "1.0",
      "1.",
      ".5",
      ".",
      "-",
      "2.5",
      "-2.50",
      "2.5000001",
      "0.005",
      "1e2",
      "1E+2",
      "125e-1",
      "1e",
      "e1",
    ],
    ...[
      "0e999999999999",
      "1e-999999999999",
      "1e999",
      "1e-999",
      "0x10",
      "1_000",
      "1,000",
      "1n",
      "١",
      "\u00a01",
      "NaN",
      "-Infinity",
      "inf",
    ],
    ...[
      "127",
      "-99999999",
      "12:",
      "123456789",
      "128",
      "9223372036854775807",
      "9223372036854775808",
      "-9223372036854775808",
      "18446744073709551615",
      "18446744073709551616",
    ],
    ...[
      "9".repeat(38),
      `${"9".repeat(38)}.5`,
      "9".repeat(39),
      `${"0".repeat(999)}1`,
      `${"0".repeat(1000)}1`,
      "0.1",
      "4.9e-324",
    ],
    ...[
      "true",
      "FALSE",
      "True ",
      "tru",
      "\u0014rue",
      "e\u0301😀",
      "exactly8",
      "a text of more than sixteen bytes",
      null,
    ],
  ]),
  list: cycle([[], [null], ["a", ""], ["", "a"], null]),
  point: cycle([{ y: 1, x: null }, { y: -0, x: "é" }, null]),
};

const ROWS = Array.from({ length: COUNT }, (_, at) =>
  Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[at]])),
);

const SCHEMA = `a: t.decimal(8, 2), b: t.decimal(6, 3).nullable(), c: t.decimal(18, 4), big: t.decimal(38, 7), fine: t.decimal(38, 30),
  n: t.i32, x: t.f64.nullable(), i: t.i64, u: t.u64, on: t.bool.nullable(), s: t.string.nullable(),
  list: t.list(t.string.nullable()).nullable(), point: t.struct({ y: t.f64, x: t.string.nullable() }).nullable()`;

const SCALES = { a: 2, b: 3, c: 4, big: 7, fine: 30, n: 0, x: 0 };

const decimal = (name: string, operands: string[], options = "") =>
  `dec.${name}(${operands.map((each) => `r.${each}`).join(", ")}, { /*scales: [${operands.map((each) => SCALES[each])}],*/ ${options} })`;

/** All the roundings in one column, as each costs time to compile. */
const inAllWays = (body: (rounding: string) => string) =>
  ROUNDINGS.slice(1)
    .map((rounding) => body(`rounding: "${rounding}"`))
    .join(' + " " + ');

export const numbers = differential("numbers", SCHEMA, ROWS, [
  decimal("add", ["a", "b"]),
  decimal("sub", ["c", "a"], "scale: 1, precision: 9"),
  decimal("add", ["big", "fine"]),
  decimal("sub", ["big", "big"]),
  "dec.add(r.big, r.big, { /*scales: [7, 7]*/ })",
  decimal("mul", ["a", "b"]),
  decimal("mul", ["c", "c"]),
  decimal("mul", ["a", "x"]),
  decimal("mul", ["big", "fine"], "scale: 3"),
  decimal("mul", ["fine", "fine"], 'scale: 20, rounding: "halfEven"'),
  decimal("div", ["a", "b"], "scale: 2"),
  decimal("div", ["a", "n"], 'scale: 3, rounding: "exact"'),
  decimal("div", ["big", "fine"], "scale: 10"),
  decimal("div", ["c", "fine"], 'scale: 0, rounding: "floor"'),
  decimal("div", ["fine", "big"], "scale: 38"),
  decimal("rescale", ["c"], "scale: 25"),
  decimal("rescale", ["big"], 'scale: 1, rounding: "exact"'),
  inAllWays((way) => decimal("rescale", ["a"], `scale: 0, ${way}`)),
  inAllWays((way) => decimal("rescale", ["big"], `scale: 0, ${way}`)),
  decimal("compare", ["a", "b"]),
  decimal("compare", ["big", "fine"]),
  decimal("compare", ["fine", "n"]),
  decimal("toText", ["b"]),
  decimal("toText", ["fine"]),
  decimal("toNumber", ["c"]),
  "dec.from(r.x, t.decimal(30, 2))",
  'dec.from(r.s, t.decimal(38, 0), { rounding: "halfEven" })',
  ...["i8", "u32", "int", "i64", "u64", "f32", "bool", "string", "date", "decimal(9, 2)"].map(
    (type) => `cast.orNull(r.x, t.${type})`,
  ),
  ...["i8", "i64", "u64", "f64", "f32", "bool", "binary", "decimal(5, 2)", 'duration("s")'].map(
    (type) => `cast.orNull(r.s, t.${type})`,
  ),
  ...["u8", "int", "u64", "f32", "bool", "time", 'timestamp("s")', "decimal(38, 30)"].map(
    (type) => `cast.orNull(r.i, t.${type})`,
  ),
  ...["i64", "f64", "string", "decimal(20, 0)"].map((type) => `cast.orNull(r.u, t.${type})`),
  ...["i16", "f64", "string", "decimal(3, 2)"].map((type) => `cast.to(r.on, t.${type})`),
  "cast.to(r.x, t.u8)",
  "cast.to(r.s, t.i32)",
  "cast.to(r.s, t.f64)",
  "cast.to(r.n, t.u8)",
  "cast.orNull(r.n > 0 ? r.s : r.x, t.i16)",
  "cast.orNull(300, t.i8) ?? cast.to(-5, t.i8)",
  inAllWays((way) => `cast.orNull(r.x, t.i32, { ${way} })`),
  inAllWays((way) => `cast.orNull(r.s, t.i64, { ${way} })`),
  "hash(r.x)",
  "hash(r.n, r.i, r.u, r.on, r.big)",
  "hash(r.s)",
  'hash(r.s + "\\ud83d", cast.to(r.s, t.binary))',
  "hash(r.list, r.point)",
  'hash({ b: [r.n, [r.s]], a: r.on, é: r.list?.filter((each) => each !== "") }, "constant")',
]);
