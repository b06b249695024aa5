import { beforeAll, describe, expect, it } from "vitest";
import { compile, preludeOf, randomOf, settingsFor, tableOf } from "./duckdb.js";

const schema = { n: "i32?", f: "f64", s: "string?", big: "i64", u: "u64", b: "bool" };

// The lists are written once, as code that both the query and Node run.
const LISTS = `
const count = (length) => Array.from({ length }, (_, at) => at);
const numbers = [...count(20000).map((at) => at * 3 - 300), 0.25, NaN, -Infinity, 2 ** 60, null];
const words = new Set([...count(3000).map((at) => (at % 2 ? "w" : "a long start that all of these share é😀 ") + at * 2), ""]);
const bigints = count(100).flatMap((at) => [-(2n ** 63n), -50n, 2n ** 63n - 50n, 2n ** 64n - 300n].map((base) => base + BigInt(at * 2)));
const pairs = count(400).map((at) => ({ n: at % 9 ? at % 50 : null, word: at % 7 ? "w" + (at % 31) : null, b: at % 3 === 0 }));
const few = [{ f: NaN, n: 1 }, { f: -0, n: null }, { f: 3, n: 3 }, { f: 3, n: 0.5 }];
const inLists = (r) => ({
  n: numbers.includes(r.n),
  f: numbers.includes(r.f),
  s: words.has(r.s),
  big: bigints.includes(r.big),
  u: bigints.includes(r.u),
  mixed: bigints.includes(r.b ? r.u : r.big),
});
`;
const { inLists, pairs, few } = new Function(`${LISTS} return { inLists, pairs, few };`)();

const { below, pick } = randomOf(3);
const rows = Array.from({ length: 3000 }, () => ({
  n: pick([null, below(4), below(50), below(70000) - 400]),
  f: pick([NaN, -0, 0, 0.25, 0.5, 3, Infinity, -Infinity, 2 ** 60, below(1000)]),
  s: pick([
    null,
    "",
    "w",
    `w${below(31)}`,
    `w${below(7000)}`,
    `a long start that all of these share é😀 ${below(7000)}`,
  ]),
  big: pick([-(2n ** 63n), -300n, -50n, 2n ** 63n - 250n]) + BigInt(below(250)),
  u: pick([0n, 2n ** 63n - 100n, 2n ** 64n - 300n]) + BigInt(below(300)),
  b: below(2) === 0,
}));

describe("membership in a list", () => {
  const inputs = { all: tableOf(schema, rows.length, (at) => rows[at]) };
  let artifact;
  beforeAll(async () => {
    const keys = 'leftOn: ["n", "s", "b"], rightOn: ["n", "word", "b"]';
    artifact = await compile(`// @ts-nocheck\n${preludeOf({ all: schema })}${LISTS}
      export const lambdas = query(() => all.select(inLists));
      export const flags = query(() => all
        .withMatchFlag("pairs", pairs, { ${keys} })
        .withMatchFlag("pairsOrNulls", pairs, { ${keys}, matchNulls: true })
        .withMatchFlag("few", few, { on: ["f", "n"] })
        .withMatchFlag("fewOrNulls", few, { on: ["f", "n"], matchNulls: true })
        .withMatchFlag("none", [], { on: "s" })
        .drop(${Object.keys(schema).map((name) => `"${name}"`)}));`);
  });

  it("includes and has give what Node does, for lists of any length", async () => {
    const expected = rows.map(inLists);
    for (const options of settingsFor()) expect(await artifact.lambdas.rows(inputs, options)).toEqual(expected);
  });

  it("withMatchFlag compares several columns as a join does", async () => {
    const expected = rows.map(({ n, f, s, b }) => {
      const pairsOrNulls = pairs.some((pair) => pair.n === n && pair.word === s && pair.b === b);
      const fewOrNulls = few.some((item) => [item.f].includes(f) && item.n === n);
      return {
        pairs: pairsOrNulls && n !== null && s !== null,
        pairsOrNulls,
        few: fewOrNulls && n !== null,
        fewOrNulls,
        none: false,
      };
    });
    for (const options of settingsFor()) expect(await artifact.flags.rows(inputs, options)).toEqual(expected);
  });
});
