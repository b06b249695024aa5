import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { formatTable, previewOf } from "../../../compiler/cli/format-table.js";
import { chooseOutput } from "../../../compiler/cli/output.js";
import { displayWidth, fitText } from "../../../compiler/cli/terminal-text.js";
import { Machine } from "../../../runtime/execution/machine.js";
import { drain } from "../../../runtime/writers/drain.js";
import { loadAddon } from "../../support/compile.js";
import { counting, folder } from "./artifact.js";
import { EVERY, sampleRows } from "./sample.js";

const manifest = JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8"));
const machine = new Machine(manifest, () => loadAddon(folder));

async function tableLines(name, input) {
  const query = manifest.queries.find((each) => each.name === name);
  const preview = await drain(
    machine,
    query,
    { [name]: input },
    { tuning: { morselRows: 7 } },
    previewOf(query.result),
  );
  return formatTable(query.result, preview).trimEnd().split("\n");
}

describe("a printed table", () => {
  test("aligns wide characters and numbers, and escapes controls", async () => {
    const values = [
      ["日本", 1.5],
      ["\x1b[2J", -100],
      ["null", -0],
      [null, 0],
    ];
    expect(
      await tableLines(
        "texts",
        values.map(([text, n]) => ({ "=text": text, n })),
      ),
    ).toEqual([
      "=text         n",
      "string?     f64",
      "─────────  ────",
      "日本        1.5",
      "\\u{1b}[2J  -100",
      '"null"       -0',
      "null          0",
      "4 rows",
    ]);
  });

  test("shows every type", async () => {
    const row = { ...sampleRows(1)[0], ns: 1n, d9: -5n, binary: Uint8Array.of(255), numbers: [1, 2] };
    const [names, types, , cells] = (await tableLines("every", [EVERY.given(row)])).map((line) =>
      line.trim().split(/ {2,}/),
    );
    const shown = (name) => [types, cells].map((line) => line.at(names.indexOf(name) - names.length));
    expect(["ns", "d9", "binary", "numbers"].map(shown)).toEqual([
      ["timestamp", "1970-01-01T00:00:00.000000001"],
      ["decimal?", "-0.05"],
      ["binary?", "/w=="],
      ["list", "[1,2]"],
    ]);
  });

  test.each([0, 1, 40, 41, 2000])("of %i rows shows at most forty", async (count) => {
    const numbers = [...Array(count).keys()];
    const lines = await tableLines("keyed", counting(count));
    const shown = count <= 40 ? numbers : [...numbers.slice(0, 30), "…", ...numbers.slice(-10)];
    expect(lines.slice(3, -1).map((line) => line.split(" ").at(-1))).toEqual(shown.map(String));
    expect(lines.at(-1)).toMatch(new RegExp(`^${count.toLocaleString("en-US")} row`));
  });

  test("measures and cuts text by what a terminal shows", () => {
    expect(["e\u0301", "👨‍👩‍👧", "🇳🇱", "❤️", "한글", "ｱ"].map(displayWidth)).toEqual([1, 2, 2, 2, 4, 1]);
    expect(fitText("日本語日本語", 6)).toBe("日本…");
    expect(fitText("x".repeat(1e6), 4)).toBe("xxx…");
    expect(fitText("a\u202eb\x9b\n", 40)).toBe("a\\u{202e}b\\u{9b}\\n");
  });
});

test("the command line names an output and its options", () => {
  expect(chooseOutput(undefined, undefined, [])).toBeUndefined();
  expect(chooseOutput("-", "tsv", [])).toEqual({ path: "/dev/stdout", options: { format: "tsv" } });
  expect(
    chooseOutput("out", undefined, ["partitionBy=a,b", "bom", "header=false", "delimiter==", "lineEnd=lf"]),
  ).toEqual({
    path: "out",
    options: { partitionBy: ["a", "b"], bom: true, header: false, delimiter: "=", lineEnd: "\n" },
  });
  expect(() => chooseOutput("out.csv", "table", [])).toThrow("A table is only printed");
  expect(() => chooseOutput("out.csv", undefined, ["threads=1"])).toThrow("--write takes OPTION=VALUE");
});
