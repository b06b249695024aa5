import { matchesNode } from "./oracle.js";

const OPERATORS = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "**"];

matchesNode("signed bigints", [
  ...OPERATORS.map((operator) => `r.a ${operator} ${operator === "**" ? "(r.b % 200n)" : "r.b"}`),
  ...["r.a * 3n", "r.a * -1n", "-7n * r.a", "r.a / -1n", "r.a % 10n", "r.a << 1n", "r.a << 63n", "r.a >> 70n"],
  ...["r.a >> -2n", "r.a ** 2n", "(r.a % 2n) ** r.b", "-r.a", "~r.a", "signed(r.a + 1n) - 1n", "r.a / 0n"],
  "{ let a = r.a; signed(++a); return a--; }",
  "r.ma + 1n",
  "r.a >>> 1n",
  "+r.a",
  "Math.abs(r.ma)",
]);

matchesNode("unsigned bigints", [
  ...OPERATORS.map(
    (operator) => `BigInt.asIntN(64, unsigned(r.u ${operator} ${operator === "**" ? "(r.v % 70n)" : "r.v"}))`,
  ),
  ...["+", "*", "/", "%", "^", ">>"].map((operator) => `Number(unsigned(r.a ${operator} r.u))`),
  ...["r.u + 0n", "-r.u", "r.u >> 64n", "r.p ? r.u : r.a", "Number(r.a & ((1n << 64n) - 1n))", "r.u % 2n ** 64n > 5n"],
]);

matchesNode("bigint comparisons and conversions", [
  ...["<", "<=", "=="].flatMap((operator) =>
    [
      ["r.a", "r.x"],
      ["r.x", "r.u"],
      ["r.u", "r.a"],
      ["r.u", "r.v"],
      ["r.n", "r.ma"],
      ["r.a", "2 ** 63"],
      ["r.a", "'3'"],
    ].map(([a, b]) => `${a} ${operator} ${b}`),
  ),
  ...[
    "r.a === r.n",
    "r.a > 'x'",
    "!r.u",
    "r.a === -9223372036854775808n",
    "Number(r.a)",
    "Number(r.u)",
    "Number(r.a % 5n)",
  ],
  ...["BigInt(r.x)", "BigInt(r.n) * 1024n", "BigInt(r.mp)", "BigInt(r.i % 2)", "BigInt('12') + BigInt(r.u8)"],
  ...["BigInt.asIntN(8, r.a)", "BigInt.asIntN(63, r.u)", "BigInt.asUintN(33, r.ma)", "Number(BigInt.asUintN(64, r.a))"],
]);
