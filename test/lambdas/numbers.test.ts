import { matchesNode } from "./oracle.js";

const pairs = (operators: string, operands: string[][]) =>
  operators.split(" ").flatMap((operator) => operands.map(([a, b]) => `${a} ${operator} ${b}`));
const calls = (names: string, ...args: string[]) =>
  names.split(" ").flatMap((name) => args.map((each) => `${name}(${each})`));
const math = (names: string, ...args: string[]) => calls(names, ...args).map((call) => `Math.${call}`);

matchesNode("arithmetic", [
  ...pairs("+ - * /", [
    ["r.x", "r.y"],
    ["r.i8", "r.i16"],
    ["r.n", "r.i"],
    ["r.mi", "r.p"],
  ]),
  ...["-r.x", "-r.i", "-(r.u8 + 1)", "+r.mx", "+r.mp", "r.i * 0", "r.u8 * r.u16", "-r.u8 + -r.u16", "-r.u8 - r.u16"],
  ...["r.x * r.y + r.f", "r.x ** 2", "r.i * r.j", "(r.mx ?? undefined) + 1", "r.n + 1 - 1"],
  ...pairs("%", [
    ["r.x", "r.y"],
    ["r.i", "r.j"],
    ["r.n", "-3"],
    ["r.u32", "7"],
    ["-r.u8", "2"],
    ["r.x", "1"],
  ]),
  "1 / ((r.i % 2) * r.i8)",
  "r.i % 2 === 0",
]);

matchesNode("bits and comparisons", [
  ...pairs("& | ^ << >> >>>", [
    ["r.x", "r.y"],
    ["r.n", "r.i8"],
    ["r.u32", "0"],
  ]),
  ...["~r.x", "~r.u32", "Math.imul(r.x, r.n)", "Math.clz32(r.x)", "Math.clz32(r.i)", "(r.i << 31) >>> 0"],
  ...pairs("< <= > >= === !=", [
    ["r.x", "r.y"],
    ["r.mi", "r.mx"],
    ["r.i", "2.5"],
    ["-0.5", "r.n"],
  ]),
  ...["r.i < NaN", "r.n <= Infinity", "r.i === -0", "r.mp == r.mi", "r.i8 == '3'", "r.p < r.q", "r.mx == undefined"],
  ...["Object.is(r.x, -r.y)", "Object.is(r.i % 2, -0)", "!r.x", "Boolean(r.mi)", "r.x || r.y", "r.mx && r.i"],
]);

matchesNode("exact functions", [
  ...math("abs sign floor ceil trunc round", "r.x", "r.i % 3"),
  ...math("min max", "r.x, r.y", "r.i, r.u8, 3", "0, r.x", "r.x, -0", "2.5, r.mx", "r.x, NaN", "r.x"),
  ...["Math.abs(r.i)", "Math.sign(r.n)", "Math.sqrt(r.x)", "Math.fround(r.x)", "Math.max() + r.x", "Math.PI * r.f"],
  ...math("hypot", "r.x, r.y", "r.i, r.x, r.f", "r.x"),
  ...calls("Number.isNaN Number.isFinite Number.isInteger Number.isSafeInteger isNaN isFinite", "r.mx"),
  ...["Number.isSafeInteger(r.n)", "Number.isInteger(r.s)", "Number(r.mp)"],
]);

matchesNode("dates", [
  ...calls("year month dayOfMonth", "r.d", "r.i16 * 5 + r.u8", "r.mx"),
  'r.d >= day("2024-02-29")',
  'year(day("1999-12-31")) + r.u8',
]);

matchesNode(
  "functions within 2 ulp",
  [
    ...math("exp expm1 log log1p log2 log10 cbrt", "r.x", "r.i16 / 97 + r.u8"),
    ...math("sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh", "r.x", "r.i8 / 101 + r.u8 / 977"),
    ...["Math.atan2(r.x, r.y)", "Math.pow(r.x, r.y)", "r.i8 ** r.f", "r.x ** 0.5", "2 ** r.i16", "10 ** r.i8"],
  ],
  { ulps: 2 },
);
