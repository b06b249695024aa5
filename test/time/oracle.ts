import { inspect } from "node:util";
import { expect, test } from "vitest";
import * as fuseq from "../../compiler/dsl/index.js";
import { formatDay } from "../../runtime/values/days.js";
import { formatDecimal } from "../../runtime/values/decimals.js";
import { isThorough } from "../support/settings.js";

export const seed = Number(process.env.FUSEQ_SEED ?? 1);

/** The first few of some costly cases, or all of them in a run with a seed. */
export const sampled = (count: number, cases) => (isThorough ? cases : cases.slice(0, count));

const CASES_PER_QUERY = 16;
const FAILING_ROWS_TRIED = isThorough ? 6 : 2;

const inNode = (code: string) => new Function(...Object.keys(fuseq), code)(...Object.values(fuseq));

/** A row of a lambda's values, as a query takes it. */
function asInput(types, row) {
  const convert = ({ kind, logical }, value) => {
    if (value === null || (kind !== "date" && logical?.name !== "decimal")) return value;
    return kind === "date" ? formatDay(value) : formatDecimal(value, logical.scale);
  };
  return Object.fromEntries(Object.entries(types).map(([name, { type }]) => [name, convert(type, row[name])]));
}

/** The first body for each helper, and a few more. */
function someOf(bodies: string[]) {
  const seen = new Set();
  return bodies.filter((body, index) => {
    const { size } = seen;
    for (const name of body.match(/(dt|dec|cast|range)\.\w+|hash/g) ?? []) seen.add(name);
    return seen.size > size || index % 7 === 0;
  });
}

const isLong = (value) => typeof value === "bigint" && BigInt.asIntN(64, value) !== value;

/** Code that strips a result of its type, so that `rows()` gives it as Node has it. */
function bareForm(values) {
  const sample = values.find((value) => value !== null);
  if (values.some(isLong)) return "String(v)";
  if (ArrayBuffer.isView(sample)) return "v";
  if (Array.isArray(sample)) return "v.join()";
  return { bigint: "BigInt(v)", number: "v * 1", string: "v", boolean: "v" }[typeof sample];
}

/**
 * Compares lambdas over the row `r` with the same helpers in Node. What a body has in a block comment only Node sees:
 * the types that a lambda takes from its columns.
 */
export function differential(name: string, schema: string, rows, bodies: string[], shared = "") {
  const cases = (isThorough ? bodies : someOf(bodies)).map((body) => {
    const lambda = inNode(`${shared}; return (r) => (${body.replace(/\/\*|\*\//g, "")})`);
    const outcomes = rows.map((row) => {
      try {
        return { row, value: lambda(row) };
      } catch (error) {
        if (error.name !== "RangeError" || error.suggestion) throw new Error(`${body}: ${error}`, { cause: error });
        return { row, error };
      }
    });
    const passing = outcomes.filter((each) => "value" in each);
    const form = bareForm(passing.map(({ value }) => value));
    if (!form) throw new Error(`${body} has no value for any row`);
    return { body, passing, failing: outcomes.filter((each) => "error" in each), form };
  });

  const queries = [];
  for (let first = 0; first < cases.length; first += CASES_PER_QUERY) {
    const columns = cases.slice(first, first + CASES_PER_QUERY).map(({ body, form, failing }, at) => {
      const value = `((v) => (v === null ? null : ${form}))(${body})`;
      return `c${first + at}: ${failing.length > 0 ? `p.only !== ${first + at} ? null : ` : ""}${value},\n`;
    });
    queries.push(
      `export const ${name}${first / CASES_PER_QUERY} = query({ only: t.i32 }, (p) => ${name}.select((r) => ({\n${columns.join("")}})));`,
    );
  }
  const source = `const ${name} = table("rows", { ${schema} });\n${queries.join("\n")}`;
  const types = inNode(`${shared}; return { ${schema} }`);
  const inputs = new Map(rows.map((row) => [row, asInput(types, row)]));

  function declareTests(builds) {
    test.each(cases.map((each, index) => [each.body, each, index]))("%s", async (body, each, index) => {
      const bare = new Function("v", `return v === null ? null : ${each.form}`);
      const describe = (row) => inspect(Object.entries(row).filter(([key]) => new RegExp(`r\\.${key}\\b`).test(body)));
      for (const { artifact, tuning } of builds()) {
        const query = artifact[`${name}${Math.floor(index / CASES_PER_QUERY)}`];
        const options = { params: { only: index }, tuning };
        const run = (some) => query.rows({ rows: some.map(({ row }) => inputs.get(row)) }, options);
        const column = (await run(each.passing)).map((row) => row[`c${index}`]);
        const wrong = each.passing.flatMap(({ row, value }, at) =>
          Object.is(column[at], bare(value)) || (ArrayBuffer.isView(value) && Buffer.from(value).equals(column[at]))
            ? []
            : `${describe(row)} gives ${inspect(column[at])}, not ${inspect(bare(value))}`,
        );
        expect(wrong.slice(0, 3)).toEqual([]);
        const stride = Math.ceil(each.failing.length / FAILING_ROWS_TRIED);
        for (const failure of each.failing.filter((_, at) => at % stride === 0))
          expect(await run([failure]).catch((error) => error), describe(failure.row)).toMatchObject({
            thrown: "RangeError",
            message: expect.stringContaining(failure.error.message),
          });
      }
    });
  }
  return { source, declareTests };
}
