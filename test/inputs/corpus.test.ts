import { createReadStream, readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { formatType } from "../../runtime/contract/column-type.js";
import { memoryBytes } from "../../runtime/sources/bytes.js";
import { format } from "../../runtime/sources/ipc/index.js";
import { CORPUS_EXTENSIONS, corpusAnswer, corpusFolder, corpusNames, corpusPath } from "../runtime/support/corpus.js";
import { tableSpec } from "../runtime/support/read.js";
import { compileSource } from "../support/compile.js";
import { settings } from "../support/settings.js";
import { storedColumns } from "../types/arrow-values.js";
import { declareTable, queryFile } from "./declare.js";

describe.skipIf(!corpusFolder)("the Arrow project's integration files", () => {
  const files = corpusNames({ compressed: true }).map((name) => ({ name, ...corpusAnswer(name, { all: true }) }));

  let queries;
  beforeAll(async () => {
    const frames = Object.fromEntries(files.map(({ name, columns }) => [name, declareTable(columns)]));
    queries = await compileSource(queryFile(frames));
  });

  describe.each(CORPUS_EXTENSIONS)("as .%s", (extension) => {
    test.each(files)("$name gives the values of its JSON", async ({ name, values }) => {
      const path = corpusPath(name, extension);
      for (const options of settings)
        expect(storedColumns(await queries[name].run({ data: path }, options))).toEqual(values);
      expect(storedColumns(await queries[name].run({ data: createReadStream(path) }))).toEqual(values);
    });

    test("each is described as its JSON declares it, and has its rows guessed", async () => {
      expect(files.length).toBeGreaterThan(0);
      for (const { name, columns, rows } of files) {
        const file = { bytes: memoryBytes(readFileSync(corpusPath(name, extension))) };
        const described = (await format.describe(file)).map(({ name, type }) => `"${name}": ${formatType(type)}`);
        expect(`table("data", { ${described.join(", ")} })`).toBe(declareTable(columns));
        const [first] = Object.keys(columns);
        const inspected = await format.inspect(file, tableSpec({ absent: "i32", [first]: "i32" }));
        expect(inspected.names).toEqual([first]);
        expect(inspected.rows, name).toBeGreaterThanOrEqual(Math.floor(rows / 16));
        expect(inspected.rows, name).toBeLessThanOrEqual(2 * rows);
      }
    });
  });
});
