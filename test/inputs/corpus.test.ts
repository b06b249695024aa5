import { beforeAll, describe, expect, test } from "vitest";
import { CORPUS_EXTENSIONS, corpusAnswer, corpusFolder, corpusNames, corpusPath } from "../runtime/support/corpus.js";
import { asRowValue } from "../runtime/support/layouts.js";
import { compileSource } from "../support/compile.js";
import { settings } from "../support/settings.js";
import { declareTable, queryFile } from "./declare.js";

describe.skipIf(!corpusFolder)("the Arrow project's integration files", () => {
  const files = corpusNames()
    .map((name) => ({ name, ...corpusAnswer(name) }))
    .filter(({ columns }) => Object.keys(columns).length > 0);

  let queries;
  beforeAll(async () => {
    const frames = Object.fromEntries(files.map(({ name, columns }) => [name, declareTable(columns)]));
    queries = await compileSource(queryFile(frames));
  });

  test.each(CORPUS_EXTENSIONS)("each .%s gives the rows of its JSON", async (extension) => {
    expect(files.length).toBeGreaterThan(0);
    for (const { name, columns, values, rows } of files) {
      const cells = (row) =>
        Object.entries(columns).map(([column, type]) => [
          column,
          asRowValue(values[column][row], type.replace("?", "")),
        ]);
      const expected = Array.from({ length: rows }, (_, row) => Object.fromEntries(cells(row)));
      for (const options of settings) {
        expect(await queries[name].rows({ data: corpusPath(name, extension) }, options), name).toEqual(expected);
      }
    }
  });
});
