import fc from "fast-check";

const LONG = "a long string with a common start ";

/** Awkward values of each type. Floats are multiples of a quarter, so that their sums are exact in any order. */
export const VALUES = {
  bool: [true, false],
  i8: [-128, -1, 0, 127],
  i16: [-32768, 0, 5, 32767],
  i32: [-(2 ** 31), -7, 0, 2e9, 2 ** 31 - 1],
  u8: [0, 1, 128, 255],
  u16: [0, 32768, 65535],
  u32: [0, 3, 2 ** 31, 2 ** 32 - 1],
  int: [-(2 ** 53), -1, 0, 2 ** 40, 2 ** 53],
  i64: [-(2n ** 63n), -1n, 0n, 2n ** 53n + 1n, 2n ** 63n - 1n],
  u64: [0n, 1n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 64n - 1n],
  f32: [-0, 0, 1.5, -2.25, NaN, Infinity],
  f64: [-0, 0, 0.25, -1024.5, NaN, -Infinity, Infinity],
  date: [-719162, -1, 0, 20000],
  string: [
    "",
    "\0",
    "a",
    "a\0",
    "b",
    "1234567",
    "12345678",
    "123456789",
    "é",
    "\uffff",
    "😀",
    LONG,
    `${LONG}a`,
    `${LONG}b`,
  ],
};

export const KINDS = Object.keys(VALUES);

/** A table with an `id`, and two columns of each type: `i8` and the nullable `i8N`, and so on. */
export const PRELUDE = `
import { asc, desc, query, t, table } from "fuseq";
const all = table("all", { id: t.i32, ${KINDS.map((kind) => `${kind}: t.${kind}, ${kind}N: t.${kind}.nullable()`).join(", ")} });
`;

export function randomRows(count, seed) {
  const columns = KINDS.flatMap((kind) => [
    [kind, fc.constantFrom(...VALUES[kind])],
    [`${kind}N`, fc.constantFrom(...VALUES[kind], null)],
  ]);
  const rows = fc.sample(fc.record(Object.fromEntries(columns), { noNullPrototype: true }), {
    numRuns: count,
    seed,
    unbiased: true,
  });
  return rows.map((row, id) => ({ id, ...row }));
}

/** A query file that exports each of the named frames. */
export function fileOf(queries, prelude = PRELUDE) {
  return (
    prelude +
    Object.entries(queries)
      .map(([name, text]) => `export const ${name} = query(() => ${text});`)
      .join("\n")
  );
}
