import { inspect } from "node:util";
import { expect } from "vitest";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";

export const SUBJECTS = [
  ...["", "a", "ab", "abc", "aab", "abab", "ABC abc", "a,b,,c", " a  b ", "a1b22c333", "ba", "cab aab", "aa bb"],
  ...["é", "Éé e\u0301", "😀", "a😀b😁", "😀😀", "日本 語", "ſK\u212a ks", "ßẞ İi ıI", "Σσς", "𐐀𐐨"],
  ...["a\nb\r\nc\n", "\n", "a\u2028b\u00a0c\ufeff", "x\0y\vz\u0085", "<p>one</p> <b>tw😀</b>", "$1 $& $<x> $"],
  ...["2025-01-31 1999-12-01", "key: value\nother:  é", `${"ab ".repeat(25)}é${"1".repeat(70)}😀 z`],
];

/** Shared by the lambdas: a match as one string. */
const SHOW = `const show = (m) => m === null ? "null" : m.index + ":" + m.map((g) => g ?? "~").join("|");
  const list = (all) => all === null ? "null" : all.length + ":" + all.map((g) => g ?? "~").join("|");`;

const PER_QUERY = 8;

const files: string[] = [];
let built;

/** Adds a query file to the one artifact of all these tests. Gives what builds that when it is first needed. */
export function inArtifact(file: string) {
  files.push(file);
  const sets = process.env.FUSEQ_SEED ? instructionSets.slice(0, 1) : instructionSets.slice(-1);
  const build = async () => {
    const out = await buildPlans(await planFiles(files), { instructionSets: sets });
    return { out, queries: await loadArtifact(out) };
  };
  return () => (built ??= build());
}

/**
 * Compiles expressions or blocks over the strings `s` and `z`, whose results are made strings. Gives a function that
 * runs one on subjects, and expects what Node gives.
 */
export function compileBodies(name: string, bodies: string[], { shared = "", imports = {} } = {}) {
  const lambdas = bodies.map((body) => `(s, z) => ${body.startsWith("{") ? body : `(${body})`}`);
  const columns = lambdas.map((lambda, at) => `c${at}: String((${lambda})(r.s, r.z)) as string,\n`);
  const queries = [];
  for (let first = 0; first < columns.length; first += PER_QUERY) {
    const select = `select((r) => ({\n${columns.slice(first, first + PER_QUERY).join("")}}))`;
    queries.push(`export const ${name}${first / PER_QUERY} = query(() => rows.${select});`);
  }
  const artifact = inArtifact(
    writeSource(
      `// @ts-nocheck
    import { query, t, table, ${Object.keys(imports)} } from "fuseq";
    const rows = table("rows", { s: t.string, z: t.string });
    ${SHOW} ${shared}
    ${queries.join("\n")}`,
    ),
  );
  const inNode = new Function(...Object.keys(imports), `${SHOW} ${shared}; return [${lambdas.join(",\n")}];`)(
    ...Object.values(imports),
  );
  return async (at: number, subjects: string[]) => {
    const rows = subjects.map((s, row) => ({ s, z: subjects[(row * 7 + 3) % subjects.length] }));
    const results = await (await artifact()).queries[`${name}${Math.floor(at / PER_QUERY)}`].rows({ rows });
    const wrong = rows.flatMap(({ s, z }, row) => {
      const [got, wanted] = [results[row][`c${at}`], String(inNode[at](s, z)).toWellFormed()];
      return got === wanted ? [] : `${bodies[at]} of ${inspect(s)} gives ${inspect(got)}, not ${inspect(wanted)}`;
    });
    expect(wrong.slice(0, 3)).toEqual([]);
  };
}
