import { describe, expect, test } from "vitest";
import { day, dayOfMonth, desc, month, query, t, table, year } from "../../compiler/dsl/index.js";
import { loadProject, plansOf, PRELUDE } from "./project.js";

/** The constant that an expression has in a lambda. */
async function constantOf(expression: string, before = "", files = {}) {
  const source = `${before}\nexport const q = query(() => rows.select(() => ({ out: ${expression} })));`;
  const [{ plan }] = await plansOf(source, files);
  return plan.define[0].value.value;
}

describe("imports", () => {
  test("named, default, namespace, re-exported, JavaScript, CommonJS and JSON", async () => {
    const imports = `
      import one, { two } from "./lib/a.js";
      import * as b from "./lib/b";
      import { four } from "./lib/index.ts";
      import { five } from "./plain.mjs";
      import old from "./old.cjs";
      import settings from "./settings.json";`;
    const files = {
      "lib/a.ts": "export default function () { return 1; }\nexport const two = () => 20;",
      "lib/b.ts": 'import { two } from "./a.js"; export function three() { return two() * 15; }',
      "lib/c.mts": "export function four<T>(_?: T) { return 4000; }",
      "lib/index.ts": 'export * from "./c.mjs";',
      "plain.mjs": "export const five = () => 50000;",
      "old.cjs": "module.exports = { six() { return 600000; } };",
      "settings.json": '{ "seven": 7000000 }',
    };
    const sum = "one() + two() + b.three() + four() + five() + old.six() + settings.seven";
    expect(await constantOf(sum, imports, files)).toBe(7654321);
  });

  test("a cycle, and an import of types only", async () => {
    const files = {
      "even.ts": `import { odd } from "./odd.js"; import { Count } from "./types.js";
        export const even = (n: Count): boolean => n === 0 || odd(n - 1);`,
      "odd.ts": 'import { even } from "./even.js"; export const odd = (n: number): boolean => n !== 0 && even(n - 1);',
      "types.ts": 'export type Count = number; throw new Error("must not run");',
    };
    expect(await constantOf("even(10)", 'import { even } from "./even.js";', files)).toBe(true);
  });

  const pack = {
    "node_modules/rates/package.json": '{ "type": "module", "exports": { "import": "./index.js" } }',
    "node_modules/rates/index.js": "export const vat = 0.2; export const double = (x) => x * 2;",
    "node_modules/rates/index.d.ts": "export const vat: number; export function double(x: number): number;",
  };

  test("a package gives constants and runs at build time", async () => {
    expect(await constantOf("vat + twice", 'import { vat, double } from "rates"; const twice = double(2);', pack)).toBe(
      4.2,
    );
  });

  test("a package's function has no source for a lambda", async () => {
    const main = `${PRELUDE}import { double } from "rates"; export const q = query(() => rows.filter((r) => double(r.x) > 1));`;
    expect((await loadProject({ ...pack, "main.ts": main })).diagnostics).toMatchObject([{ code: "FQ302" }]);
  });

  test("a package that fails to load is reported at its import", async () => {
    const main = `${PRELUDE}import { vat } from "rates"; export const q = query(() => rows.limit(vat));`;
    const files = { ...pack, "node_modules/rates/index.js": 'throw new Error("broken");', "main.ts": main };
    expect((await loadProject(files)).diagnostics).toMatchObject([{ code: "FQ104", span: { line: 3, column: 21 } }]);
  });

  test("top-level await, dynamic import, import.meta and a require of one's own", async () => {
    const before = `
      const { late } = await import("./late.js");
      const require = (text: string) => text.endsWith("/main.ts");
      const here = require(import.meta.url);`;
    expect(await constantOf("here ? late() : 0", before, { "late.ts": "export const late = () => 3;" })).toBe(3);
  });
});

describe("tsconfig", () => {
  test("its paths and global declarations apply", async () => {
    const files = {
      "tsconfig.json": '{ "compilerOptions": { "module": "nodenext", "paths": { "@lib/*": ["./src/*"] } } }',
      "globals.d.ts": "type Rate = number;",
      "src/rate.ts": "export const rate: Rate = 5;",
    };
    expect(await constantOf("rate", 'import { rate } from "@lib/rate";', files)).toBe(5);
  });

  test("null checks stay on when it turns them off", async () => {
    const { diagnostics } = await loadProject({
      "tsconfig.json": '{ "compilerOptions": { "strict": false, "strictNullChecks": false } }',
      "main.ts": `${PRELUDE}const loose = (x) => x; export const q = query(() => rows.filter((r) => r.maybe > 0));`,
    });
    expect(diagnostics).toMatchObject([{ code: "TS18047" }]);
  });
});

describe("what lambdas capture", () => {
  test.each([
    ["a hoisted function", "early", "const early = later(); function later() { return 1; }", 1],
    [
      "a closure",
      "adder(2)(3) + addOne(1)",
      "const adder = (a: number) => (b: number) => a + b; const addOne = adder(1);",
      7,
    ],
    [
      "a nested declaration",
      "f()",
      "function make(k: number) { return g; function g() { return k; } } const f = make(4);",
      4,
    ],
    [
      "overloads",
      "f(2)",
      "function f(a: string): 0; function f(a: number): number; function f(a: unknown) { return a; }",
      2,
    ],
    ["enums", "Size.Large + Fixed.B", "enum Size { Small, Large = 5 } const enum Fixed { A = 1, B }", 7],
    [
      "a namespace",
      "Tax.on(10)",
      "namespace Tax { export const rate = 2; export function on(x: number) { return x * rate; } }",
      20,
    ],
    [
      "methods and getters",
      "o.times(2) + o.next",
      "const o = { k: 3, times(x: number) { return x * this.k; }, get next() { return this.k + 1; } };",
      10,
    ],
    [
      "class members",
      "Scale.twice(1) + s.apply(2) + s.arrow()",
      "class Scale { constructor(private k: number) {} static twice(x: number) { return 2 * x; } apply(x: number) { return x * this.k; } arrow = () => this.k; } const s = new Scale(10);",
      32,
    ],
    ["a shadowed global", "Math.abs(-1)", "const Math = { abs: (x: number) => x * 7 };", -7],
    [
      "code without semicolons",
      "a",
      "let a = 0\nconst yes = a < 1\nyes && a++\na ||= 5\nif (typeof a === 'number') a++",
      2,
    ],
  ])("%s", async (_, expression, before, expected) => {
    expect(await constantOf(expression, before)).toBe(expected);
  });

  test("a variable has the value that it had when the step was called", async () => {
    const [{ plan }] = await plansOf(`
      let k = 1;
      const frame = rows.select(() => ({ k }));
      k = 2;
      export const q = query(() => frame);`);
    expect(plan.define[0].value.value).toBe(1);
  });

  test("parameters pass through destructuring, objects and helpers", async () => {
    const [{ parameters, plan }] = await plansOf(`
      const includes = (part: string) => (r: { s: string }) => r.s.includes(part);
      export const q = query({ part: t.string, top: t.u8 }, ({ part, ...rest }) => rows.filter(includes(part)).limit(rest.top));`);
    expect(plan.count).toBe(parameters[1]);
    expect(plan.input.predicate.args[1].parameter).toBe(parameters[0]);
  });
});

test("a file may start with a shebang, and queries come in source order", async () => {
  const main = `#!/usr/bin/env node\n${PRELUDE}export const z = query(() => rows);\nexport const a = query(() => rows);`;
  expect((await loadProject({ "main.ts": main })).queries.map(({ name }) => name)).toEqual(["z", "a"]);
});

describe("without the compiler", () => {
  test("declarations do nothing", async () => {
    const frame = table("t", { a: t.f64.nullable() })
      .groupBy("a")
      .agg((g) => ({ n: g.count() }))
      .sort(desc("n"));
    expect(await frame).toBe(frame);
    expect(query(() => frame)).toEqual({});
  });

  test("dates work", () => {
    const leap = day("2024-02-29");
    expect([leap, year(leap), month(leap), dayOfMonth(leap)]).toEqual([19782, 2024, 2, 29]);
    expect([year(2 ** 31 - 1), month(2 ** 31 - 1), dayOfMonth(2 ** 31 - 1)]).toEqual([5881580, 7, 11]);
    expect(year(day("0000-01-01"))).toBe(0);
    for (const text of ["2023-02-29", "2024-13-01", "2024-1-1", "2024-01-01T00:00"]) {
      expect(() => day(text)).toThrow(RangeError);
    }
    expect(() => year(0.5)).toThrow(RangeError);
  });
});
