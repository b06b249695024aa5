import { Writable } from "node:stream";
import { describe, expect, test } from "vitest";
import { printResult } from "../../compiler/cli/format.js";
import { displayWidth, fitText } from "../../compiler/cli/terminal-text.js";
import { failureOf, fieldsOf, resultBatch } from "./support/read.js";

async function print(format, columns, ...batches) {
  let text = "";
  const out = new Writable({
    write(chunk, _, done) {
      text += chunk;
      done();
    },
  });
  async function* result() {
    for (const rows of batches) yield resultBatch(columns, rows);
  }
  await printResult(format, fieldsOf(columns), result(), out);
  return text;
}

const columns = { s: "string?", n: "f64?", big: "u64", d: "date", f: "f32" };
const rows = [
  { s: 'a,"b"\n', n: NaN, big: 2n ** 64n - 1n, d: "2025-01-31", f: 0.1 },
  { s: "", n: -0, big: 1n, d: 2 ** 31 - 1, f: -Infinity },
  { s: null, n: null, big: 0n, d: -1, f: 16_777_216 },
];

test("CSV tells null from the empty string", async () => {
  expect((await print("csv", columns, rows.slice(0, 1), rows.slice(1))).split("\r\n")).toEqual([
    "s,n,big,d,f",
    '"a,""b""\n",NaN,18446744073709551615,2025-01-31,0.1',
    '"",-0,1,+5881580-07-11,-Infinity',
    ",,0,1969-12-31,16777216",
    "",
  ]);
  expect(await print("csv", { "a,b": "i8" })).toBe('"a,b"\r\n');
});

test("NDJSON loses nothing", async () => {
  expect((await print("ndjson", columns, rows)).split("\n")).toEqual([
    '{"s":"a,\\"b\\"\\n","n":"NaN","big":18446744073709551615,"d":"2025-01-31","f":0.1}',
    '{"s":"","n":-0,"big":1,"d":"+5881580-07-11","f":"-Infinity"}',
    '{"s":null,"n":null,"big":0,"d":"1969-12-31","f":16777216}',
    "",
  ]);
});

describe("a table", () => {
  test("aligns wide characters and numbers, and escapes controls", async () => {
    const values = [
      ["日本", 1.5],
      ["\x1b[2J", -100],
      ["null", null],
      [null, 0],
    ];
    const text = await print(
      "table",
      { name: "string?", n: "f64?" },
      values.map(([name, n]) => ({ name, n })),
    );
    expect(text.split("\n")).toEqual([
      "name          n",
      "string?    f64?",
      "─────────  ────",
      "日本        1.5",
      "\\u{1b}[2J  -100",
      '"null"     null',
      "null          0",
      "4 rows",
      "",
    ]);
  });

  test.each([0, 1, 40, 41, 2000])("of %i rows shows at most forty", async (count) => {
    const numbers = [...Array(count).keys()];
    const batches = [];
    for (let at = 0; at < count; at += 7) batches.push(numbers.slice(at, at + 7).map((n) => ({ n })));
    const lines = (await print("table", { n: "i32" }, ...batches)).trimEnd().split("\n");
    const shown = count <= 40 ? numbers : [...numbers.slice(0, 30), "…", ...numbers.slice(-10)];
    expect(lines.slice(3, -1).map((line) => line.trim())).toEqual(shown.map(String));
    expect(lines.at(-1)).toMatch(new RegExp(`^${count.toLocaleString("en-US")} row`));
  });

  test("measures and cuts text by what a terminal shows", () => {
    expect(["e\u0301", "👨‍👩‍👧", "🇳🇱", "❤️", "한글", "ｱ"].map(displayWidth)).toEqual([1, 2, 2, 2, 4, 1]);
    expect(fitText("日本語日本語", 6)).toBe("日本…");
    expect(fitText("x".repeat(1e6), 4)).toBe("xxx…");
    expect(fitText("a\u202eb\x9b\n", 40)).toBe("a\\u{202e}b\\u{9b}\\n");
  });
});

describe("the output stream", () => {
  function endless() {
    const state = { pulled: 0, ended: false };
    async function* batches() {
      try {
        for (;;) yield resultBatch({ n: "i32" }, [{ n: state.pulled++ }]);
      } finally {
        state.ended = true;
      }
    }
    return { state, print: (out) => printResult("csv", fieldsOf({ n: "i32" }), batches(), out) };
  }

  test("sets the pace, and ends the query by closing", async () => {
    const { state, print } = endless();
    let written = 0;
    const gone = Object.assign(new Error("write EPIPE"), { code: "EPIPE" });
    await print(new Writable({ write: (_chunk, _, done) => setTimeout(done, 2, ++written === 3 ? gone : null) }));
    expect(state).toEqual({ pulled: 3, ended: true });
  });

  test("fails the printing if it fails otherwise", async () => {
    const full = new Error("no space left");
    expect(await failureOf(endless().print(new Writable({ write: (_chunk, _, done) => done(full) })))).toBe(full);
  });
});
