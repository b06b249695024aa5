import fc from "fast-check";

const seed = Number(process.env.FUSEQ_SEED ?? 1);
const numRuns = process.env.FUSEQ_SEED ? 10_000 : 800;
const sample = (columns) => fc.sample(fc.noBias(fc.record(columns, { noNullPrototype: true })), { seed, numRuns });
const joined = (parts: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...parts), { maxLength, size: "max" }).map((all) => all.join(""));

const ASCII = ["a", "b", "ab", "A", " ", " ", ",", "\t", "1", "$", "\0", "the Quick brown fox, 1", "'"];
const OTHERS = ["é", "e\u0301", "日本", "😀", "😁", "🦊", "𐐀", "\ue000", "\ufffd", "한", "\u00a0", "\u2003", "\ufeff"];
const CASED = ["ß", "İ", "ΐ", "Σ", "Σ", "Α", "ǅ", "ﬃ", "\u00ad", "ʰ", "\u0085", "\u180e"];
const POSITIONS = [NaN, Infinity, -Infinity, 2 ** 32, -0.5, -0, 1.9, -1.9, 31, 32, 33, -33, 66];

export const TEXTS = "s: t.string, z: t.string, w: t.string, ms: t.string.nullable(), i: t.i8, j: t.i8, x: t.f64";

/** `z` is short enough to be found in `s`, and `w` is a replacement. */
export const texts = sample({
  s: fc.oneof(joined(ASCII, 9), joined([...ASCII, ...OTHERS], 12), joined([...CASED, "a", " ", "😀", "😀"], 6)),
  z: joined(["a", "b", " ", ",", "é", "😀", "😁"], 2),
  w: joined(["$", "$$", "$&", "$`", "$'", "$1", "$<", "x", "-", "😀"], 3),
  ms: fc.option(joined([...ASCII, ...OTHERS], 3), { freq: 3 }),
  i: fc.integer({ min: -6, max: 12 }),
  j: fc.integer({ min: -3, max: 40 }),
  x: fc.oneof(fc.constantFrom(...POSITIONS), fc.integer({ min: -9, max: 9 })),
});

const NUMERALS = [
  ...[
    "",
    " ",
    "-0",
    "+1",
    "- 1",
    "1.",
    ".5",
    ".",
    "1e",
    "1e+",
    "1e3",
    "1E-3",
    "1_0",
    "0x",
    "0x1F",
    "-0x1f",
    "0o17",
    "0B11",
  ],
  ...[
    "Infinity",
    "-Infinity",
    "+Infinityx",
    "infinity",
    ".Infinity",
    "NaN",
    "1e309",
    "-1e-400",
    "0e999",
    "5e-324",
    "2e-324",
  ],
  ...["0x20000000000001", "0x20000000000003", "0x200000000000010000000001", "9007199254740993", "\u00a012\ufeff", "١٢"],
  ...[
    "9".repeat(400),
    `0.${"0".repeat(400)}1`,
    `0.${"0".repeat(400)}1e401`,
    `1${"0".repeat(400)}e-400`,
    "1e99999999999999999999",
  ],
  ...[
    "z".repeat(30),
    "7".repeat(40),
    `0x${"f".repeat(300)}`,
    "9223372036854775807",
    "-9223372036854775808",
    "12px",
    "1n",
  ],
];
const FLOATS = [
  0,
  -0,
  0.5,
  1.5,
  2.5,
  -2.5,
  1.005,
  0.125,
  -0.001,
  1e21,
  1e21 - 65536,
  2 ** 50 + 0.25,
  2 ** -21,
  2 ** 53,
  NaN,
];

export const NUMBERS = "n: t.string, x: t.f64, i: t.i32, a: t.i64, u: t.u64, radix: t.u8, digits: t.u8";

export const numbers = sample({
  n: fc.oneof(
    fc.constantFrom(...NUMERALS),
    joined([..."0123456789012345.e-+ xaZ"], 24),
    joined([..."0123456789"], 24),
    fc.double().map(String),
    fc.integer().map((cents) => String(cents / 100)),
  ),
  x: fc.oneof(
    fc.constantFrom(...FLOATS, Infinity, 5e-324, 1 - 2 ** -53),
    fc.double(),
    fc.integer().map((whole) => whole / 1000),
    fc.integer().map((whole) => whole / 2 ** 24),
  ),
  i: fc.integer(),
  a: fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(-1n, 12n)),
  u: fc.bigInt(0n, 2n ** 64n - 1n),
  radix: fc.integer({ min: 2, max: 36 }),
  digits: fc.oneof(fc.integer({ min: 0, max: 24 }), fc.integer({ min: 0, max: 100 })),
});

const nested = (depth: number) => `{"b":1,"a":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;
const DOCUMENTS = [
  ...[
    '{"a":1,"a":{"b":[2]}}',
    '{"a":{"b":[1]},"a":3}',
    '{"\\u0061":{"b":["\\ud83d\\ude00\\n\\/"]}}',
    '{"a":"\\ud83d"}',
  ],
  ...[
    ' { "a" : 12345678901234567890.0e+1 } ',
    "",
    "1",
    '"x"',
    "null",
    "NaN",
    '{"a":01}',
    '{"a":1,}',
    "[1 2]",
    '{"a":"\\x"}',
  ],
  ...['{"a":1}x', '{"a":"\t"}', '{"a":-}', '{"a":tru}', '{"a":"\\u12"}', nested(512), nested(513), "[".repeat(100_000)],
];
const { document } = fc.letrec((tie) => ({
  document: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(fc.constantFrom(null, true, false), fc.integer(), joined([...ASCII, ...OTHERS, '"', "\\"], 4)),
    fc.array(tie("document"), { maxLength: 3 }),
    ...Array(3).fill(fc.dictionary(fc.constantFrom("a", "a", "b", "é x"), tie("document"), { minKeys: 1 })),
  ),
}));
const json = fc.tuple(document, fc.constantFrom(0, 1)).map(([value, indent]) => JSON.stringify(value, null, indent));
const damaged = fc.tuple(json, fc.nat(40)).map(([text, at]) => (text.slice(0, at) + text.slice(at + 1)).toWellFormed());

export const documents = [...DOCUMENTS.map((s) => ({ s })), ...sample({ s: fc.oneof(json, json, damaged) })];

/** Every character that has a case or bears on one, alone and where it decides a final sigma. */
export const alphabets = [];
for (let first = 0; first < 0x110000; first += 256) {
  const block = String.fromCodePoint(...Array.from({ length: 256 }, (_, offset) => first + offset)).toWellFormed();
  const characters = block.match(/[\p{Cased}\p{Case_Ignorable}\p{M}\p{White_Space}]/gu) ?? [];
  if (characters.length > 0) alphabets.push({ s: characters.map((each) => `${each}a ${each}Σ aΣ${each} `).join("") });
}
