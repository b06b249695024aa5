import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { failureOf } from "../../runtime/support/read.js";
import { compileSource, scratchFolder } from "../../support/compile.js";
import { instructionSets } from "../../support/settings.js";

const folder = scratchFolder();

export const pathOf = (name) => join(folder, name);

export function save(name, content) {
  writeFileSync(pathOf(name), content);
  return pathOf(name);
}

/** A query for each table, which gives all its rows. `more` is the source of others. */
export function compileTables(tables, more = "") {
  const queries = Object.entries(tables).map(
    ([name, columns]) =>
      `const ${name}Table = table("data", { ${columns} });\nexport const ${name} = query(() => ${name}Table);`,
  );
  return compileSource(`import { query, t, table } from "fuseq";\n${queries.join("\n")}\n${more}`, {
    instructionSets: instructionSets.slice(0, 1),
  });
}

export function read(query, content, options = {}, run = {}) {
  return query.rows({ data: { source: Buffer.from(content), ...options } }, run);
}

export async function* inChunks(content, size) {
  const bytes = Buffer.from(content);
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

const outcomeOf = (rows) =>
  rows.catch((error) => (error.name === "InputError" ? error.message : Promise.reject(error)));

/** The rows or the error's message, which must be the same wherever chunks and a stream's parts end. */
export async function outcome(query, content, options = {}, sizes = [1, 7]) {
  const whole = await outcomeOf(read(query, content, options));
  for (const size of sizes) {
    const run = { threads: 1 + (size % 2), tuning: { morselRows: size } };
    expect(await outcomeOf(read(query, content, options, run)), `chunks of ${size}`).toEqual(whole);
    const streamed = query.rows({ data: { source: inChunks(content, size), ...options } });
    expect(await outcomeOf(streamed), `a stream of ${size}`).toEqual(whole);
  }
  return whole;
}

export async function refusal(query, content, options = {}) {
  return (await failureOf(read(query, content, options))).message;
}

export const utf16 = (text, order = "le") => {
  const bytes = Buffer.from(text, "utf16le");
  return order === "le" ? bytes : bytes.swap16();
};
