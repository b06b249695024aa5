import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { PROBLEMS } from "../../compiler/diagnostics/diagnostic.js";
import { formatDiagnostics } from "../../compiler/frontend/index.js";
import { loadProject, PRELUDE } from "./project.js";

const frame = (steps: string, before = "") => `${before} export const q = query(() => rows.${steps});`;
const column = (expression: string, before = "") => frame(`select((r) => ({ out: ${expression} }))`, before);
const block = (body: string, before = "") => frame(`filter((r) => { ${body} })`, before);
const withParameters = (body: string) =>
  `export const q = query({ flag: t.bool, n: t.int, s: t.string, x: t.f64 }, (p) => { ${body}; return rows; });`;

/** The code, a part of the message, and a source with § where the caret must start. */
const CASES = [
  ["TS2339", "'nope' does not exist", column("r.§nope")],
  ["TS18047", "possibly 'null'", column("§r.maybe + 1")],
  ["TS1109", "Expression expected", "const a = §;"],
  ["TS2307", "./missing.js", `import { f } from §"./missing.js"; f();`],
  ["FQ103", '"default"', "§export default query(() => rows);"],
  ["FQ103", '"then"', "export const §then = query(() => rows);"],
  [
    "FQ104",
    "Error: no settings",
    `function read() { throw §new Error("no settings"); }\n${frame("limit(1)", "read();")}`,
  ],
  ["FQ104", "2025-02-30", frame("limit(1)", `const start = §day("2025-02-30");`)],
  ["FQ104", "TypeError", frame("limit(([] as number[][])[0]!.§length)")],
  ["FQ201", "-1 is not a number of rows", frame("§limit(-1)")],
  ["FQ201", "1.5 is not a number of rows", frame("§limit(1.5)")],
  ["FQ201", "x cannot be a number of rows", withParameters("rows.§limit(p.x)")],
  ["FQ201", "sort needs a key", frame("§sort()")],
  ["FQ201", "groupBy needs a key", frame("§groupBy().agg((g) => ({ n: g.count() }))")],
  ["FQ201", "name of a table", `export const q = query(() => §table("", { a: t.i8 }));`],
  ["FQ201", "has no type", `export const q = query(() => §table("t", { a: "f64" as never }));`],
  ["FQ201", "sets the prototype", `export const q = query(() => §table("t", { __proto__: t.i8 }));`],
  ["FQ201", "returns a frame", `export const q = §query(() => rows.groupBy("s") as never);`],
  ["FQ201", "Expected a function", frame("§filter(true as never)")],
  ["FQ201", "2023-02-29", column(`§day("2023-02-29")`)],
  ["FQ202", '"nope"', frame(`§sort("nope" as "x")`)],
  ["FQ202", '"nope"', frame(`§drop("nope" as "x")`)],
  ["FQ203", '"x"', frame(`§select("x", "x")`)],
  ["FQ203", '"n"', frame(`§rename({ x: "n" })`)],
  ["FQ203", '"s"', frame(`groupBy("s").§agg((g) => ({ s: g.count() }))`)],
  ...[
    "if (§p.flag) return rows.limit(1)",
    "const a = §p.flag ? 1 : 2",
    "const a = !§p.flag",
    "const a = §p.flag && 1",
    "const a = §p.flag || 1",
    "const a = §p.s ?? 1",
    "const a = 1 === §p.n",
    "const a = typeof §p.n",
    "const a = Boolean(§p.flag)",
    "const a = [1, 2].includes(§p.n)",
    "const a = new Set([1]).has(§p.n)",
    "const a = [1, 2].filter(() => §p.flag)",
    "let a = p.flag; §a ||= true",
    "switch (§p.n) { case 1: }",
    "while (§p.flag) break",
    "try { if (§p.flag) return rows; } catch {}",
    "const a = p.s.§length",
    "const a = p.n §+ 1",
    "const a = `${p.§s}`",
  ].map((body) => ["FQ204", "has no value until the query runs", withParameters(body)]),
  [
    "FQ205",
    "parameter n of another query",
    `let shared = rows; query({ n: t.int }, (p) => (shared = rows.limit(p.n))); export const q = §query(() => shared);`,
  ],
  ["FQ206", "sum cannot be taken of t.date", frame("agg((g) => ({ a: §g.sum((r) => r.d) }))")],
  ["FQ206", "another aggregate", frame("agg((g) => ({ a: g.sum((r) => r.x - §g.count()) }))")],
  ["FQ206", "another aggregate", frame("agg((g) => { const n = g.count(); return { a: §g.sum((r) => r.x / n) }; })")],
  ["FQ301", "try", block("§try { return r.b; } catch { return false; }")],
  ["FQ307", "known at build time", column("§new RegExp(r.s).test(r.s)")],
  ["FQ201", "Invalid regular expression", column('§new RegExp("(").test(r.s)')],
  ["FQ304", "lastIndex of the captured /a/g", column("§shared.test(r.s)", "const shared = /a/g;")],
  ["FQ304", "a captured object", block("§shared.lastIndex = 0; return true;", "const shared = /a/g;")],
  ["FQ313", "forms of different lengths", column("§/(?<=a *)b/.test(r.s)")],
  ["FQ313", "lookbehind that captures", column("§/(?<=(a?))b/.test(r.s)")],
  ["FQ313", "cannot hold a backreference", column("§/(a)(?<=\\1)/.test(r.s)")],
  ["FQ313", "cannot name group 1", column("§/(?:(a)|b)+\\1/.test(r.s)")],
  ["FQ313", "may skip group 1", column("§/(?:(a*)b|c)+/.exec(r.s)?.[1]")],
  ["FQ313", "group of ASCII characters", column("§/(.)\\1/i.test(r.s)")],
  ["FQ313", "strings of several characters", column('§new RegExp("[\\\\q{ab}]", "v").test(r.s)')],
  ["FQ307", "iterator", column("§r.s.matchAll(/a/g).next().done")],
  ["FQ307", "iterator", column("§new Set(r.s).values().next().done")],
  ["FQ313", "too large", column("§/(?:(?:ab){999}){999}/.test(r.s)")],
  ["FQ301", "async", column("Boolean(§f())", "async function f() {}")],
  ["FQ301", "generator", column("[...§f()][0]!", "function* f() { yield 1; }")],
  ["FQ301", "instanceof", column("§r instanceof Error")],
  ["FQ301", "arguments", column("f(r.x)", "function f(_: number) { return §arguments.length; }")],
  ["FQ301", "#private", column("a.get()", "class A { #n = 1; get() { return §this.#n; } } const a = new A();")],
  ["FQ301", "sets the prototype", frame("select((r) => ({ a: 1, §__proto__: r.x }))")],
  ["FQ302", "r.s.normalize", column("§r.s.normalize()")],
  ["FQ302", "encodeURI", column("§encodeURI(r.s)")],
  ["FQ302", "Map", column("§new Map([[1, 2]]).has(r.n)")],
  ["FQ302", "copyWithin", column("§[r.x].copyWithin(0, 1).length")],
  ["FQ302", "no source", frame("§filter(Boolean)")],
  ["FQ302", "bound", column("§bound(r.x)", "const bound = ((x: number) => x).bind(null);")],
  ["FQ303", "Math.random", column("§Math.random()")],
  ["FQ303", "Date.now", column("§Date.now()")],
  ["FQ303", "Date", column("§new Date(r.x).getFullYear()")],
  ["FQ303", "console.log", block("§console.log(r.x); return true;")],
  ["FQ304", "variable total", column("§total += r.x", "let total = 0;")],
  ["FQ304", "captured object", column("§state.n++", "const state = { n: 0 };")],
  ["FQ304", "captured array", column("§seen.push(r.x)", "const seen: number[] = [];")],
  ["FQ304", "captured collection", column("§seen.add(r.x).size", "const seen = new Set<number>();")],
  ["FQ304", "outside the aggregate", frame("agg((g) => { let n = 0; return { a: g.sum((r) => §n++) }; })")],
  [
    "FQ305",
    "recursion",
    column("make()(r.n)", "const make = () => (n: number): number => (n < 2 ? n : §make()(n - 1));"),
  ],
  ["FQ306", "never ends", block("let n = r.n; §while (true) n++;")],
  ["FQ306", "5001 entries", column("§many[r.n]!()", "const many = Array.from({ length: 5000 }, (_, i) => () => i);")],
  ["FQ307", "a Date to a number", column("§r.d > (start as never)", "const start = new Date(0);")],
  ["FQ307", "does not fit in 64 bits", column("r.big % §100000000000000000000n")],
  ["FQ307", "known at build time", column("§day(r.s)")],
  ["FQ307", "late has no value yet", `${column("r.x * §late")} const late = 2;`],
  [
    "FQ310",
    "holds a copy",
    block(
      "const o = { i: 0 }; const a = Array.from({ length: r.n }, () => 0); a.push(1); const b = [...a, o]; §o.i = 1; return b.length > 0;",
    ),
  ],
  ["FQ310", "cannot outlive", block("let f = () => 0; §while (f() < r.n) f = () => r.x; return f() > 3;")],
  ["FQ307", "by identity", block("const a = Array.from({ length: r.n }, (_, i) => ({ i })); return §a[0] === a[1];")],
  ["FQ310", "key must be known", frame("select((r) => ({ §[r.s]: 1 }))")],
  ["FQ310", "may add a key", block("const a: Record<string, number> = { k: 0 }; §a[r.s] = 1; return a.k === 1;")],
  ["FQ311", "sometimes a number and sometimes a string", frame("select((r) => ({ §out: r.b ? r.x : r.s }))")],
  ["FQ311", "is a function", frame("select((r) => ({ §out: (() => r.x) as never }))")],
  ["FQ311", "has no type", frame("select(() => ({ §out: null }))")],
  ["FQ311", "must return an object", frame("select(§(r) => (r.b ? { a: 1 } : null)!)")],
  ["FQ311", "no columns", "export const q = §query(() => rows.select(() => ({})));"],
];

describe("a mistake gives one diagnostic, at its place", () => {
  test.each(CASES)("%s %s: %s", async (code, message, marked) => {
    const { queries, diagnostics } = await loadProject({ "main.ts": PRELUDE + marked.replace("§", "") });
    const lines = (PRELUDE + marked.slice(0, marked.indexOf("§"))).split("\n");
    expect(queries).toEqual([]);
    expect(diagnostics).toMatchObject([
      {
        code,
        message: expect.stringContaining(message),
        suggestion: expect.stringMatching(/\w/),
        span: { file: "main.ts", line: lines.length, column: lines.at(-1)!.length + 1 },
      },
    ]);
  });
});

const codesOf = async (...args: Parameters<typeof loadProject>) =>
  (await loadProject(...args)).diagnostics.map(({ code }) => code);

describe("mistakes in the set of files", () => {
  test("a missing file, a folder and a file of another kind", async () => {
    const codes = await codesOf({ "folder/a.ts": "", "data.csv": "" }, ["missing.ts", "folder", "data.csv"]);
    expect(codes).toEqual(["FQ101", "FQ101", "FQ101"]);
  });

  test("no exported query", async () => {
    expect(await codesOf({ "main.ts": `${PRELUDE}const q = query(() => rows);` })).toEqual(["FQ102"]);
  });

  test("two queries of one name, but not one query exported twice", async () => {
    const files = { "a.ts": PRELUDE + frame("limit(1)"), "b.ts": PRELUDE + frame("limit(2)") };
    expect(await codesOf(files, ["a.ts", "b.ts"])).toEqual(["FQ103"]);
    expect(await codesOf({ ...files, "all.ts": 'export * from "./a.js";' }, ["a.ts", "all.ts", "a.ts"])).toEqual([]);
  });

  test("a broken tsconfig", async () => {
    const files = { "main.ts": PRELUDE + frame("limit(1)"), "tsconfig.json": '{ "compilerOptions": { "strct": 1 } }' };
    expect(await codesOf(files)).toEqual(["TS5025"]);
  });

  test("a type error stops the module from running", async () => {
    expect(await codesOf({ "main.ts": 'const a: number = ""; throw new Error("ran");' })).toEqual(["TS2322"]);
  });

  test("a thrown value that is no error", async () => {
    expect(await codesOf({ "main.ts": "throw 7;" })).toEqual(["FQ104"]);
  });
});

test("one run reports the mistakes of every lambda, step and query", async () => {
  const source = `
    const noisy = () => Math.random();
    export const a = query(() =>
      rows.withColumns((r) => ({ p: noisy(), q: r.s.normalize(), again: noisy() })).filter((r) => r.p > Date.now()));
    export const b = query(() => rows.limit(-1));
    export const c = query(() => rows.filter((r) => /(?<=x.*)y/.test(r.s)));`;
  expect(await codesOf({ "main.ts": PRELUDE + source })).toEqual(["FQ303", "FQ302", "FQ303", "FQ201", "FQ313"]);
});

describe("code that is too large is refused quickly", () => {
  test.each([
    ["a long chain", column(Array(3000).fill("r.x").join(" + "))],
    ["deep parentheses", column(`${"-(".repeat(5000)}r.x${")".repeat(5000)}`)],
    [
      "nested iteration",
      block(
        "let s = 0; for (const a of all) for (const b of all) for (const c of all) s += a * b * c * r.x; return s > 0;",
        "const all = Array.from({ length: 1000 }, (_, i) => i);",
      ),
    ],
  ])("%s", async (_, source) => {
    const started = performance.now();
    expect(await codesOf({ "main.ts": PRELUDE + source })).toEqual(["FQ306"]);
    expect(performance.now() - started).toBeLessThan(20_000);
  });
});

describe("formatDiagnostics", () => {
  const files = {
    "lib/noise.ts": 'export function noise() {\n\treturn ["日本"].length * Math.random();\n}\n',
    "main.ts": `${PRELUDE}import { noise } from "./lib/noise.js";\nexport const q = query(() => rows.filter(() => noise() > 0));`,
  };

  test("shows the code, place, line, caret, caller and a way out", async () => {
    const { diagnostics } = await loadProject(files);
    expect(formatDiagnostics(diagnostics, { color: false }).split("\n")).toEqual([
      "lib/noise.ts:2:25: error FQ303: Math.random would make results differ from run to run.",
      ' 2 |   return ["日本"].length * Math.random();',
      "   |                            ^^^^^^^^^^^^^",
      "  called from main.ts:4:48",
      "  help: Hash a column, as in hash(r.id).",
    ]);
    expect(formatDiagnostics(diagnostics, { color: true })).toContain("\x1b[1;31merror FQ303\x1b[0m");
  });

  test("cuts a long line around the caret", async () => {
    const { diagnostics } = await loadProject({ "main.ts": PRELUDE + column(`${"r.x + ".repeat(99)}Date.now()`) });
    const [, line, carets] = formatDiagnostics(diagnostics, { color: false }).split("\n");
    expect(line!.length).toBeLessThan(130);
    expect(line!.slice(carets!.indexOf("^"), carets!.length)).toBe("Date.now()");
  });
});

test("docs/errors.md lists exactly the codes that exist", () => {
  const documented = readFileSync("docs/errors.md", "utf8").match(/(?<=^\| )FQ\d+/gm);
  expect(documented).toEqual(Object.values(PROBLEMS));
});
