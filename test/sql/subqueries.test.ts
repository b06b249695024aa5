// Random nests of correlated subqueries. Each shape of plan is lifted by a rule of its own, and these combine them.
import { expect, it } from "vitest";
import { randomOf } from "../frames/duckdb.js";
import { isThorough } from "../support/settings.js";
import { askDuckDb, compile, mismatchOf, planned } from "./oracle.js";

const SEED = Number(process.env.FUSEQ_SEED ?? 1);
const TABLES = { lhs: ["id", "k", "x"], rhs: ["rid", "k", "y"], mid: ["z", "k"] };

function generatorOf({ pick }) {
  const oneOf = (...makers) => pick(makers)();
  let aliases = 0;

  function tableOf() {
    const [name, columns] = pick(Object.entries(TABLES));
    const alias = `t${aliases++}`;
    return { text: `${name} ${alias}`, own: columns.map((column) => `${alias}.${column}`) };
  }

  const link = (own, outer) =>
    `${pick(own)} ${pick(["=", "=", "=", "<", ">=", "IS NOT DISTINCT FROM"])} ${pick(outer)}${pick(["", "", " + 1"])}`;

  /** A query of the one column `v`. */
  function rows(outer, depth) {
    const { text, own } = tableOf();
    const where = `WHERE ${link(own, outer)}${depth > 0 ? ` ${pick(["AND", "AND", "OR"])} ${test([...outer, ...own], depth - 1)}` : ""}`;
    const [v, other] = [pick(own), tableOf()];
    return oneOf(
      () => `SELECT ${v} AS v FROM ${text} ${where}`,
      () => `SELECT DISTINCT ${v} + ${pick(outer)} AS v FROM ${text} ${where}`,
      () =>
        `SELECT count(${v}) AS v FROM ${text} ${where} ${pick(["", `GROUP BY ${pick(own)}`, "HAVING count(*) < 2"])}`,
      () => `SELECT ${v} AS v FROM ${text} ${where} ORDER BY 1 ${pick(["", "DESC"])} LIMIT 2 ${pick(["", "OFFSET 1"])}`,
      () => `SELECT rank() OVER (ORDER BY ${v}) AS v FROM ${text} ${where}`,
      () =>
        `SELECT ${pick(other.own)} AS v FROM ${text} ${pick(["", "LEFT"])} JOIN ${other.text} ON ${link(own, other.own)} ${where}`,
      () =>
        `SELECT ${v} AS v FROM ${text} ${where} ${pick(["UNION", "UNION ALL", "EXCEPT", "INTERSECT"])} (${rows(outer, 0)})`,
    );
  }

  const value = (outer, depth) => `(SELECT ${pick(["count(*)", "max(v)", "sum(v)"])} FROM (${rows(outer, depth)}))`;
  const test = (outer, depth) =>
    oneOf(
      () => `${pick(["", "NOT "])}EXISTS (${rows(outer, depth)})`,
      () => `${pick(outer)} ${pick(["IN", "NOT IN", "> ANY", "<= ALL"])} (${rows(outer, depth)})`,
      () => `${pick(outer)} > ${value(outer, depth)}`,
    );

  return () => {
    const { text, own } = tableOf();
    const depth = pick([0, 1, 1]);
    return oneOf(
      () => `SELECT ${own[0]}, ${pick([value, test])(own, depth)} AS v FROM ${text}`,
      () => `SELECT ${own[0]} FROM ${text} WHERE ${test(own, depth)}`,
    );
  };
}

it.runIf(isThorough)(
  `gives DuckDB's rows for random subqueries, with seed ${SEED}`,
  async () => {
    const written = Array.from({ length: 40 }, generatorOf(randomOf(SEED))).map((text) => ({ text }));
    const statements = await planned(written);
    await compile(statements, true);
    const mismatches = [];
    let compared = 0;
    for (const each of statements) {
      const { result } = await askDuckDb(each.text);
      compared += result ? 1 : 0;
      const mismatch = result && (await mismatchOf(each, result));
      if (mismatch) mismatches.push(`${mismatch}\nin ${each.text}`);
    }
    expect(mismatches.join("\n\n")).toBe("");
    expect(compared).toBeGreaterThan(30);
  },
  600_000,
);
