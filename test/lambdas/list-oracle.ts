import { inspect, isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { ts } from "ts-morph";
import { beforeAll, describe, expect, test } from "vitest";
import * as fuseq from "../../compiler/dsl/index.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";

const LAMBDAS_PER_QUERY = 16;
const THROWING_ROWS_TRIED = 4;
const seed = Number(process.env.FUSEQ_SEED ?? 5);

const SCHEMA = `n: t.i32, s: t.string, xs: t.list(t.i32), fs: t.list(t.f64), ws: t.list(t.string), bs: t.list(t.i64),
  ns: t.list(t.i32.nullable()).nullable(), deep: t.list(t.list(t.string.nullable()).nullable()), bin: t.binary,
  ps: t.list(t.struct({ k: t.string, v: t.i32.nullable() })), v3: t.array(t.f64, 3), v40: t.array(t.i32, 40)`;

const small = fc.integer({ min: -3, max: 9 });
const word = fc.constantFrom("", "a", "b", "ab", "B", "é", "e\u0301", "😀", "\uffee", "a long word of many bytes");
const real = fc.oneof(small, fc.constantFrom(NaN, -0, 0.5, Infinity, -Infinity, 1e21));
const listOf = (item) => fc.array(item, { maxLength: 12 });
const randomRow = fc.record({
  n: small,
  s: word,
  xs: listOf(small),
  fs: listOf(real),
  ws: listOf(word),
  bs: listOf(fc.oneof(small.map(BigInt), fc.constant(-(2n ** 62n)))),
  ns: fc.option(listOf(fc.option(small))),
  deep: listOf(fc.option(listOf(fc.option(word)))),
  bin: fc.uint8Array({ maxLength: 9 }),
  ps: listOf(fc.record({ k: word, v: fc.option(small) }, { noNullPrototype: true })),
  v3: fc.array(real, { minLength: 3, maxLength: 3 }),
  v40: fc.array(small, { minLength: 40, maxLength: 40 }),
});
const sampled = fc.sample(randomRow, { seed, numRuns: 60 });
const long = (length, item) => Array.from({ length }, (_, index) => item((index * 7919) % 101));
const ROWS = [
  ...sampled,
  { ...sampled[0], xs: [], fs: [], ws: [], bs: [], ns: [], deep: [], ps: [], bin: new Uint8Array() },
  {
    ...sampled[1],
    xs: long(333, (x) => x),
    ws: long(70, (x) => `w${x % 40}`),
    ps: long(150, (v) => ({ k: `k${v % 7}`, v })),
  },
];

const sourceOf = (body) => `(r) => ${body.startsWith("{") ? body : `(${body})`}`;

/** As a column holds it. */
function stored(value) {
  if (typeof value === "string") return value.toWellFormed();
  if (value instanceof Uint8Array) return Uint8Array.from(value);
  if (Array.isArray(value)) return Array.from(value, stored);
  if (typeof value !== "object" || value === null) return value ?? null;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, stored(part)]));
}

function outcomesInNode(bodies, shared) {
  const code = ts.transpile(`${shared}\nconst all = [${bodies.map(sourceOf)}];`, { target: ts.ScriptTarget.ES2023 });
  const { list, equals, compare } = fuseq;
  return new Function("list", "equals", "compare", `${code}\nreturn all;`)(list, equals, compare).map((lambda) =>
    ROWS.map((row) => {
      try {
        return { row, value: stored(lambda(structuredClone(row))) };
      } catch (error) {
        return { row, error };
      }
    }),
  );
}

const LIST_TABLE = `// @ts-nocheck
  import { compare, equals, list, query, t, table } from "fuseq";
  const rows = table("rows", { ${SCHEMA} });`;

/** Like `matchesNode`, over rows of lists, and for lambdas that return any value that can be stored. */
export function matchesNodeOnLists(title: string, bodies: string[], shared = "") {
  describe(title, () => {
    let outcomes, artifacts;
    const passingOf = (index) => outcomes[index].filter((each) => "value" in each);

    beforeAll(async () => {
      outcomes = outcomesInNode(bodies, shared);
      const columns = bodies.map((body, index) => {
        const condition = passingOf(index).length < ROWS.length ? `p.only !== ${index} ? null : ` : "";
        return `c${index}: (${condition}(${sourceOf(body)})(row)) as any,\n`;
      });
      const queries = [];
      for (let first = 0; first < bodies.length; first += LAMBDAS_PER_QUERY) {
        const select = `select((row) => ({\n${columns.slice(first, first + LAMBDAS_PER_QUERY).join("")}}))`;
        queries.push(`export const q${first / LAMBDAS_PER_QUERY} = query({ only: t.i32 }, (p) => rows.${select});`);
      }
      const plans = await planFiles([writeSource(`${LIST_TABLE}\n${shared}\n${queries.join("\n")}`)]);
      const build = async (optimize) =>
        loadArtifact(await buildPlans(plans, { optimize, instructionSets: instructionSets.slice(-1) }));
      artifacts = [await build(true), ...(process.env.FUSEQ_SEED ? [await build(false)] : [])];
    });

    test.each(bodies.map((body, index) => [body.replace(/\s+/g, " "), index]))("%s", async (body, index) => {
      const passing = passingOf(index);
      const used = (row) => Object.entries(row).filter(([name]) => body.includes(`r.${name}`));
      for (const artifact of artifacts) {
        const query = artifact[`q${Math.floor(index / LAMBDAS_PER_QUERY)}`];
        const run = (rows) => query.rows({ rows }, { params: { only: index } });
        const column = (await run(passing.map(({ row }) => row))).map((row) => stored(row[`c${index}`]));
        const wrong = passing.flatMap(({ row, value }, at) =>
          isDeepStrictEqual(column[at], value)
            ? []
            : `${inspect(used(row), { depth: 5 })} gives ${inspect(column[at])}, not ${inspect(value)}`,
        );
        expect(wrong.slice(0, 1)).toEqual([]);

        for (const { row, error } of outcomes[index].filter((each) => "error" in each).slice(0, THROWING_ROWS_TRIED)) {
          expect(await run([row]).catch((thrown) => thrown), inspect(used(row))).toMatchObject({
            thrown: error.name,
            message: expect.stringContaining(error.message.startsWith("own") ? error.message : ""),
          });
        }
      }
    });
  });
}
