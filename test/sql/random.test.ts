import { expect, it } from "vitest";
import { randomOf } from "../frames/duckdb.js";
import { isThorough } from "../support/settings.js";
import { askDuckDb, compile, mismatchOf, planned } from "./oracle.js";
import { randomSql } from "./random-sql.js";

const SEED = Number(process.env.FUSEQ_SEED ?? 1);
const [STATEMENTS, ITEMS] = isThorough ? [40, 20] : [5, 6];

it(`gives DuckDB's rows for random statements, with seed ${SEED}`, async () => {
  const generate = randomSql(randomOf(SEED));
  const written = [];
  for (let index = 0; written.length < STATEMENTS && index < 3 * STATEMENTS; index++) {
    const { first, items, rest } = generate(index, ITEMS);
    const textOf = (some) => `SELECT ${first}, ${some.map((item) => `${item} AS "${item}"`).join(", ")} ${rest}`;
    const kept = [];
    for (const item of new Set(items)) if ((await askDuckDb(textOf([item]))).result) kept.push(item);
    const { result } = await askDuckDb(textOf(kept));
    if (result) written.push({ text: textOf(kept), rest, result });
  }
  expect(written).toHaveLength(STATEMENTS);

  const statements = await planned(written);
  await compile(statements, true);
  if (isThorough)
    await compile(
      statements.filter((_, at) => at % 3 === 0),
      false,
    );
  const mismatches = [];
  for (const each of statements) {
    const mismatch = await mismatchOf(each, each.result);
    if (mismatch) mismatches.push(`${mismatch}\nin SELECT … ${each.rest}`);
  }
  expect(mismatches.join("\n\n")).toBe("");
}, 600_000);
