import { describe } from "vitest";
import { itMatchesDuckDb, randomOf, tableOf } from "./duckdb.js";
import { isThorough } from "../support/settings.js";
import { PlanGenerator } from "./random-plans.js";

const SEED = Number(process.env.FUSEQ_SEED ?? 1);
const PLAN_COUNT = isThorough ? 24 : 8;
const random = randomOf(SEED);
const { below, pick } = random;

const schemas = {
  one: { k: "i32?", s: "string?", n: "i16?" },
  two: { k: "i32", s: "string", n: "u8" },
  three: { k: "i16?", s: "string", n: "f64?" },
};
const STRINGS = ["", "a", "b", "c", "a string that is longer than a word"];

/** `keyOf` may give null, which becomes 0 in a column that cannot hold it. */
function dataset(counts, keyOf) {
  const tables = Object.entries(schemas).map(([name, schema], at) => {
    const value = (column, given) =>
      schema[column].endsWith("?") && (given === null || below(8) === 0) ? null : (given ?? 0);
    const rowAt = () => ({ k: value("k", keyOf()), s: value("s", pick(STRINGS)), n: value("n", below(16)) });
    return [name, tableOf(schema, counts[at], rowAt)];
  });
  return Object.fromEntries(tables);
}

const datasets = {
  even: dataset([30, 25, 20], () => below(16)),
  "a large first table": dataset([150, 6, 20], () => below(40)),
  "sparse keys": dataset([8, 120, 40], () => (below(2) ? below(16) : below(30) * 1000)),
  "one hot key": dataset([9, 7, 11], () => (below(4) ? 3 : below(16))),
  "null keys": dataset([8, 6, 7], () => null),
  "an empty table": dataset([0, 20, 20], () => below(8)),
  "two empty tables": dataset([20, 0, 0], () => below(8)),
};

function wrongHints() {
  const column = () =>
    `{ distinct: ${pick([1, 3, 1e9])}, nulls: ${pick([0, 1e9])}, min: ${pick([2, 5])}, max: ${pick([5, 1e9])} }`;
  const hints = () =>
    `{ rows: ${pick([0, 1, 1e3, 1e10])}, columns: { k: ${column()}, n: ${column()}, s: { distinct: 1, nulls: 0 } } }`;
  return Object.fromEntries(Object.keys(schemas).map((name) => [name, hints()]));
}

describe(`random plans of seed ${SEED}`, () => {
  const generator = new PlanGenerator(random, Object.keys(schemas));
  const plans = Array.from({ length: PLAN_COUNT }, (_, index) => [`plan ${index}`, generator.next(2 + below(4))]);
  const variants = [{ optimize: false }, { hints: wrongHints() }];
  itMatchesDuckDb({ schemas, datasets, cases: Object.fromEntries(plans), variants });
});
