import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { Cache } from "../../compiler/driver/cache.js";
import { buildPlugins } from "../../compiler/driver/plugins.js";
import { formatDiagnostics, loadQueries } from "../../compiler/frontend/index.js";
import { packagePath } from "../../compiler/package-root.js";
import { HOST_PLATFORM } from "../../runtime/contract/manifest.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";

const ODD = "-o $(x) 'a\" b";
const FAULTS = {
  noLibrary: [
    ["no_such_library"],
    "f",
    /:4:\d+: error FQ401: The linker finds no "libno_such_library.a"[^]*-dev package/,
  ],
  noFile: [["./none.c"], "f", /There is no file ".*none.c"/],
  shared: [["./libx.so.1"], "f", /is a shared library[^]*\.a archive/],
  script: [["./script.a"], "f", /is not C source, an object file or a whole static archive/],
  broken: [["./broken.c"], "f", /does not compile:\n[^]*broken.c:1/],
  noSymbol: [["./faults.c"], "g", /:18:\d+: error FQ401: The plugin has no function g\./],
  variable: [["./faults.c"], "v", /v is a variable/],
  // The runtime has this function, which must not stand in.
  dependent: [["./dependent.c"], "f", /uses "zlibVersion", which none of its inputs defines/],
  fixed: [["./fixed.o"], "f", /cannot be linked[^]*-fPIC/],
};

const SOURCE = `import { c, plugin, query, t, table, type Plugin } from "fuseq";
const data = table("data", { x: t.i32 });
const calling = (f: () => number) => query(() => data.select(() => ({ y: f() })));
${Object.entries(FAULTS)
  .map(([name, [inputs]]) => `const ${name}Plugin = plugin(...${JSON.stringify(inputs)});`)
  .join("\n")}
${Object.entries(FAULTS)
  .map(([name, [, symbol]]) => `export const ${name} = calling(${name}Plugin.function("${symbol}", [], c.i32));`)
  .join("\n")}
const f = (own: Plugin) => own.function("f", [], c.i32);
const [a, b] = [f(plugin(${JSON.stringify(`./${ODD}.c`)})), f(plugin(new URL("libown.a", import.meta.url)))];
export const both = query(() => data.select(() => ({ a: a(), b: b() })));
`;

let folder, plans;
const put = (name, text) => writeFileSync(join(folder, name), text);
const tool = (command, ...args) => execFileSync(command, args, { cwd: folder });
const planOf = (name) => plans.find((plan) => plan.name === name);

/** Links only the function that a query calls, which saves compiling the query. */
function link(name) {
  const links = [...planOf(name).imports].filter(([, { span }]) => span.lineText.includes(`const ${name} =`));
  return Promise.all(buildPlugins(links, new Cache(folder, packagePath(".build", "cache")), HOST_PLATFORM));
}

beforeAll(async () => {
  const file = writeSource(SOURCE, {
    "script.a": "INPUT(-lz)",
    "broken.c": "int f(void) { return }",
    "faults.c": "int v = 1; static int g(void) { return 0; }",
    "dependent.c": "const char* zlibVersion(void); int f(void) { return *zlibVersion(); }",
    "fixed.c": "static int v[9]; int* f(int i) { return v + i; }",
    [`${ODD}.c`]: '#include "value.h"\nint f(void) { return VALUE; }',
  });
  folder = dirname(file);
  tool("gcc", "-c", "-fno-pic", "fixed.c");
  plans = await planFiles([file]);
});

test.each(Object.keys(FAULTS))("%s is a build error with a position and a remedy", async (name) => {
  const error = await link(name).catch((thrown) => thrown);
  expect(error.code).toBe("FUSEQ_PLUGIN");
  expect(error.message).toMatch(FAULTS[name][2]);
  expect(error.message).toMatch(/^test\.query\.ts:\d+:\d+: error FQ401[^]*\^\n {2}help: /);
});

test("plugins keep their symbols apart, and a changed header or archive is linked again", async () => {
  const archive = (value) => {
    put("own.c", `int f(void) { return ${value}; }`);
    tool("gcc", "-c", "-fPIC", "own.c");
    tool("ar", "rcs", "libown.a", "own.o");
  };
  const run = async () =>
    (await loadArtifact(await buildPlans([planOf("both")], { instructionSets: ["x86-64-v2"] }))).both.rows({
      data: [{ x: 0 }],
    });
  put("value.h", "#define VALUE 1");
  archive(10);
  expect(await run()).toEqual([{ a: 1, b: 10 }]);
  put("value.h", "#define VALUE 2");
  archive(20);
  expect(await run()).toEqual([{ a: 2, b: 20 }]);
});

test("mistakes in declarations are reported where they are", async () => {
  const file = writeSource(`import { c, plugin, query, t, table } from "fuseq";
const data = table("data", { x: t.i32 });
const abs = plugin().function("abs", [c.i32], c.i32);
export const a = query(() => (plugin().function("f; .byte 0", [], c.i32), data));
export const b = query(() => (plugin().function("f", [c.string.freedBy("free")], c.i32), data));
export const d = query(() => (abs(1), data));
export const e = query(() => data.select(() => ({ y: abs("1" as never) })));
export const f = query(() => data.mapBatches({ y: t.i32 }, (() => []) as never));
`);
  const text = formatDiagnostics((await loadQueries([file], { cwd: dirname(file) })).diagnostics, { color: false });
  expect(text).toMatch(/:4:\d+: error FQ201: "f; .byte 0" is not the name of a C function/);
  expect(text).toMatch(/:5:\d+: error FQ201: Only a result can be freed/);
  expect(text).toMatch(/:6:\d+: .* abs is a C function, which only a compiled lambda can call/);
  expect(text).toMatch(/:7:\d+: error FQ201: The function takes a c.i32 as argument 1 of abs, but can get a string/);
  expect(text).toMatch(/:8:\d+: error FQ201: mapBatches takes the name of a function/);
});
