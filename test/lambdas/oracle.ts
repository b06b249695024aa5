import { inspect } from "node:util";
import { ts } from "ts-morph";
import { beforeAll, describe, expect, test } from "vitest";
import { day, dayOfMonth, month, year } from "../../compiler/dsl/index.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { casesToTry, isOnGpu } from "../support/device.js";
import { builds, instructionSets, isThorough } from "../support/settings.js";
import { ROWS, SCHEMA } from "./rows.js";

const LAMBDAS_PER_QUERY = 12;
const THROWING_ROWS_TRIED = 12;

function within(min: bigint, max: bigint) {
  return (value: unknown) => {
    if (typeof value === "bigint" && (value < min || value > max)) throw new RangeError("leaves 64 bits");
    return value;
  };
}

/** Bodies wrap each bigint operation that may overflow in one of these. Compiled, they do nothing. */
const LIMITS = { signed: within(-(1n << 63n), (1n << 63n) - 1n), unsigned: within(-(1n << 63n), (1n << 64n) - 1n) };

const sourceOf = (body: string) => `(r) => ${body.startsWith("{") ? body : `(${body})`}`;

/** What Node gives for each row: `{ value }` or `{ error }`. */
function outcomesInNode(bodies: string[], shared: string) {
  const scope = { ...LIMITS, day, year, month, dayOfMonth };
  const code = ts.transpile(`${shared}\nconst all = [${bodies.map(sourceOf)}];`, { target: ts.ScriptTarget.ES2023 });
  const lambdas = new Function(...Object.keys(scope), `${code}\nreturn all;`)(...Object.values(scope));
  return lambdas.map((lambda) =>
    ROWS.map((row) => {
      try {
        const value = LIMITS.signed(lambda({ ...row })) ?? null;
        return { row, value: typeof value === "string" ? value.toWellFormed() : value };
      } catch (error) {
        return { row, error };
      }
    }),
  );
}

/** Several lambdas share a query. One that can throw runs only when the parameter names it. */
function querySource(bodies: string[], shared: string, outcomes) {
  const columns = bodies.map((body, index) => {
    const type = typeof (outcomes[index].find(({ value }) => (value ?? null) !== null)?.value ?? 0);
    const condition = outcomes[index].some((each) => "error" in each) ? `p.only !== ${index} ? null : ` : "";
    return `c${index}: (${condition}(${sourceOf(body)})(row)) as ${type} | null,\n`;
  });
  const queries = [];
  for (let first = 0; first < bodies.length; first += LAMBDAS_PER_QUERY) {
    const select = `select((row) => ({\n${columns.slice(first, first + LAMBDAS_PER_QUERY).join("")}}))`;
    queries.push(`export const q${first / LAMBDAS_PER_QUERY} = query({ only: t.i32 }, (p) => rows.${select});`);
  }
  return `// @ts-nocheck
    import { day, dayOfMonth, month, query, t, table, year } from "fuseq";
    const rows = table("rows", { ${SCHEMA} });
    const signed = (value) => value, unsigned = signed;
    export const asTable = query(() => rows);
    ${shared}
    ${queries.join("\n")}`;
}

export function ulpsBetween(a: number, b: number) {
  const [x, y] = new BigInt64Array(new Float64Array([a, b]).buffer);
  return Math.abs(Number(x! - y!));
}

function describeRow(body: string, row) {
  return inspect(Object.fromEntries(Object.entries(row).filter(([name]) => new RegExp(`\\b${name}\\b`).test(body))));
}

/**
 * Declares a test for each body, an expression or block over the row `r`: compiled with and without the
 * optimizer, on every instruction set, it gives Node's value or error for each row. A message that starts
 * with "own" must match too.
 */
export function matchesNode(title: string, cases: string[], { shared = "", ulps = 0 } = {}) {
  const bodies = casesToTry(cases);
  const tried = isOnGpu() && !isThorough ? builds.slice(0, 1) : builds;
  describe(title, () => {
    let outcomes, artifacts, allRows;
    // One run of a query serves all its lambdas that never throw.
    let latest = { number: -1 };

    beforeAll(async () => {
      outcomes = outcomesInNode(bodies, shared);
      const plans = await planFiles([writeSource(querySource(bodies, shared, outcomes))]);
      artifacts = [];
      for (const options of tried) artifacts.push(await loadArtifact(await buildPlans(plans, options)));
      allRows = await artifacts[0].asTable.run({ rows: ROWS });
    });

    test.each(bodies.map((body, index) => [body.replace(/\s+/g, " "), index]))("%s", async (body, index) => {
      const passing = outcomes[index].filter((each) => "value" in each);
      const failing = outcomes[index].filter((each) => "error" in each);
      const passingRows =
        failing.length > 0 ? await artifacts[0].asTable.run({ rows: passing.map(({ row }) => row) }) : allRows;
      for (const [artifact, instructionSet] of tried.flatMap((each, at) =>
        each.instructionSets.map((set) => [artifacts[at], set]),
      )) {
        const number = Math.floor(index / LAMBDAS_PER_QUERY);
        const query = artifact[`q${number}`];
        const run = (rows) => query.rows({ rows }, { params: { only: index }, tuning: { instructionSet } });

        if (latest.number !== number) latest = { number };
        const key = `${artifacts.indexOf(artifact)} ${instructionSet}`;
        const result = failing.length > 0 ? await run(passingRows) : (latest[key] ??= await run(allRows));
        const column = result.map((row) => row[`c${index}`]);
        const wrong = passing.flatMap(({ row, value }, at) => {
          const isClose = ulps > 0 && Number.isFinite(value) && ulpsBetween(value, column[at]) <= ulps;
          if (isClose || Object.is(column[at], value)) return [];
          return `${describeRow(body, row)} gives ${inspect(column[at])}, not ${inspect(value)}`;
        });
        expect(wrong.slice(0, 3), instructionSet).toEqual([]);

        const start = instructionSets.indexOf(instructionSet) * THROWING_ROWS_TRIED;
        for (const each of [...failing.slice(start), ...failing].slice(0, THROWING_ROWS_TRIED)) {
          const thrown = await run([...passing.slice(0, 5), each].map(({ row }) => row)).catch((error) => error);
          const { name = "Error", message = String(each.error) } = each.error;
          expect(thrown, describeRow(body, each.row)).toMatchObject({
            thrown: name,
            message: expect.stringContaining(message.startsWith("own") ? message : ""),
          });
        }
      }
    });
  });
}
