import { spawnSync } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import { describe, expect, it, vi } from "vitest";
import { explain } from "../../compiler/cli/explain.js";
import { Explanation } from "../../compiler/explain/explanation.js";
import { renderListing, wantsColor } from "../../compiler/explain/terminal.js";
import { asEstimates } from "../../compiler/driver/statistics-file.js";
import { withStatistics } from "../../ir/statistics/attach.js";
import { explained, logged } from "./project.js";

const textOf = ({ lines }) => lines.map(({ text }) => text).join("\n");
const hasDot = !spawnSync("dot", ["-V"]).error;

describe("plans", () => {
  it("read in the user's names and operators, with the line of each step", async () => {
    const text = await renderListing(await explained("report").listing("logical"), undefined, false);
    expect(text.replace(/ {2,}\/\//g, " //")).toBe(`result [age, total] // main.ts:15
limit 3 // main.ts:22
sort [total descending] // main.ts:21
aggregate [age] // main.ts:20
    total: t.f64 = sum(amount)
filter // main.ts:18
    placed >= day("2024-01-31") && note !== null && (age + 1) * 2 > $least
inner join [id = person] // main.ts:17
├─ scan orders [id: t.i32, placed: t.date, amount: t.f64, note: t.string.nullable()] // main.ts:3
└─ scan people [person: t.i32, age: t.f64] // main.ts:4`);
  });

  it("show what the optimizer did, and what its estimates rest on", async () => {
    const { query, options } = explained("report");
    const guessed = textOf(await explained("report").listing("plan"));
    expect(guessed).toMatch(/^sort \[total descending\] limit 3/m);
    expect(guessed).toMatch(/filter.*\n.*placed >= day.*\n.*scan orders .* ~1,000 rows \(guess\)$/m);
    expect(guessed).toMatch(/scan people \[.*\]$/m);
    const statistics = new Map([["people", { rows: { value: 54321, exact: true }, columns: new Map() }]]);
    const measured = await new Explanation(withStatistics(query, asEstimates(statistics)), options).listing("plan");
    expect(textOf(measured)).toMatch(/scan people .* ~54,321 rows$/m);
  });

  it.skipIf(!hasDot)("come as graphs in which Graphviz draws names as they are", async () => {
    const drawn = (name: string) => {
      const { stdout, stderr } = spawnSync("dot", ["-Tjson"], { input: textOf(explained(name).dot("plan")) });
      expect(String(stderr)).toBe("");
      const { objects, edges } = JSON.parse(String(stdout));
      return { edges, texts: objects.flatMap((node) => node._ldraw_.flatMap(({ text }) => text ?? [])) };
    };
    expect(drawn("hostile").texts).toContainEqual(
      expect.stringContaining(
        String.raw`scan "</script><img src=x onerror=alert(1)>\"'\\N&lt;\u001b[31m\u{2028}\u{202e}"`,
      ),
    );
    const { edges, texts } = drawn("report");
    expect(edges).toHaveLength(texts.filter((text) => !text.startsWith(" ")).length - 1);
  });
});

describe("on a terminal", () => {
  it("colour adds nothing but colour, and names send no controls", async () => {
    for (const level of ["plan", "pipelines", "kernels"]) {
      const listing = await explained("hostile").listing(level);
      const [plain, colored] = [await renderListing(listing, "t", false), await renderListing(listing, "t", true)];
      expect(plain.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cf}\p{Zl}]/u);
      expect(stripVTControlCharacters(colored)).toBe(plain);
      expect(colored).toContain(`\x1b[35m${level === "kernels" ? "loop" : "filter"}\x1b[0m`);
    }
  });

  it.each([
    [true, {}, true],
    [false, {}, false],
    [true, { NO_COLOR: "1" }, false],
    [true, { NO_COLOR: "" }, true],
    [true, { TERM: "dumb" }, false],
    [true, { FORCE_COLOR: "0" }, false],
    [false, { FORCE_COLOR: "1" }, true],
  ])("a terminal: %s, with %j, has colour: %s", (isTTY, env, expected) => {
    expect(wantsColor({ isTTY }, env)).toBe(expected);
  });
});

describe("the command", () => {
  it("prints the chosen levels of one pipeline", async () => {
    vi.stubEnv("FORCE_COLOR", "0");
    const text = await logged(explain, "main.ts#report --show kernels --pipeline 2 --instruction-set x86-64-v2");
    vi.unstubAllEnvs();
    expect(text).toMatch(/^\/\/ report: Kernel IR for x86-64-v2\n/);
    expect(new Set(text.match(/(?<=^export function \D+)\d+/gm))).toEqual(new Set(["2"]));
    expect(text).toMatch(/\/\/ main\.ts:20$/m);
  });

  it.each([
    ["--show ast", 'There is no level "ast"'],
    ["--show asm --format dot", "Only the levels logical and plan"],
    ["--pipeline 1", "needs a level"],
    ["--html a.html --format dot", "--html takes neither"],
    ["--instruction-set z80", 'There is no instruction set "z80"'],
  ])("refuses %s", async (flags, message) => {
    await expect(logged(explain, `main.ts ${flags}`)).rejects.toThrow(message);
  });
});
