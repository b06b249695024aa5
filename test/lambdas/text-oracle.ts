import { inspect, isDeepStrictEqual } from "node:util";
import { ts } from "ts-morph";
import { expect } from "vitest";
import { str } from "../../compiler/dsl/index.js";
import { instructionSets } from "../support/settings.js";

/** With a seed, every instruction set is tried, and the optimizer is off for odd seeds. */
export const SWEEP = process.env.FUSEQ_SEED
  ? { instructionSets, optimize: Number(process.env.FUSEQ_SEED) % 2 === 0 }
  : { instructionSets: instructionSets.slice(-1) };

export const sourceOf = (body: string) => `(r) => ${body.startsWith("{") ? body : `(${body})`}`;

export function lambdaInNode(body: string, shared = "") {
  const code = ts.transpile(`${shared}\nconst lambda = ${sourceOf(body)};`, { target: ts.ScriptTarget.ES2023 });
  return new Function("str", `${code}\nreturn lambda;`)(str);
}

/** A value as a column holds it. */
export function stored(value) {
  if (typeof value === "string") return value.toWellFormed();
  if (Array.isArray(value)) return value.map(stored);
  if (typeof value !== "object" || value === null) return value ?? null;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, stored(part)]));
}

/** The source of a query with a column for each body. */
export function queryOf(name: string, table: string, bodies: string[]) {
  const columns = bodies.map((body, index) => `c${index}: (${sourceOf(body)})(row),\n`);
  return `export const ${name} = query(() => ${table}.select((row) => ({\n${columns.join("")}})));`;
}

export function expectColumnOfNode(results, index: number, rows, lambda) {
  expect(results).toHaveLength(rows.length);
  const wrong = rows.flatMap((row, at) => {
    const [given, wanted] = [results[at][`c${index}`], stored(lambda(row))];
    return isDeepStrictEqual(given, wanted) ? [] : `${inspect(row)} gives ${inspect(given)}, not ${inspect(wanted)}`;
  });
  expect(wrong.slice(0, 3)).toEqual([]);
}
