// Compiles and runs every fenced block of the manual. A new block needs nothing here if the fixtures have the tables
// that it names. Any other gets its context, or its reason not to run, in contexts.ts.
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { basename, join } from "node:path";
import { Project, ts } from "ts-morph";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { isInput } from "../../runtime/contract/manifest.js";
import { CACHE, project } from "../shipping/project.js";
import { buildPlans, loadArtifact, planFiles } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { COMMANDS_NOT_RUN, CONTEXTS } from "./contexts.js";
import { DATA_FILES, MORE_QUERIES, PARAMS, ROWS, TABLES, VALUES } from "./fixtures.js";
import { importOfMissing, isProgram, queryModule, withoutTypes } from "./modules.js";
import { PAGES } from "./pages.js";
import { runCommands } from "./shell.js";

const { root, at, write } = project({});
const SALES = PAGES[0].blocks.find(({ code }) => code.startsWith("// sales.query.ts")).code + MORE_QUERIES;
/** The compiled queries that programs call. */
const CALLED = ["topCustomers", "sales", "totals", "report", "moods"];

function describeBlock(page, block) {
  const context = Object.entries(CONTEXTS[page.path] ?? {}).find(([piece]) => block.code.includes(piece))?.[1] ?? {};
  const folder = basename(page.path, ".md");
  const code = context.within?.replace("CODE", () => block.code) ?? block.code;
  const file = context.file ?? /^\/\/ ([\w.]+\.\w+)\b/.exec(block.code)?.[1];
  const isScript = ["ts", "js"].includes(block.language) && !context.skip;
  const module = isScript && !isProgram(code) ? queryModule(code) : undefined;
  const isCall = isScript && !module && !file;
  return { ...block, ...context, code, file, folder, module, isCall, id: `${folder.replace(/\W/g, "")}_${block.line}` };
}

const pages = PAGES.map((page) => ({ ...page, blocks: page.blocks.map((block) => describeBlock(page, block)) }));
const blocks = pages.flatMap((page) => page.blocks);

let artifact, manifest, server;

/** One artifact has the queries of all blocks. */
async function compileQueries() {
  write("tables.ts", `import { t, table } from "fuseq";\n${TABLES.map(({ declaration }) => declaration).join("\n")}`);
  write("fixture/sales.query.ts", SALES);
  for (const { folder, file, code, language } of blocks) if (language === "c") write(join(folder, file), code);
  const exports = blocks.flatMap(({ folder, id, module }) => {
    if (module) write(join(folder, `${id}.ts`), module.text);
    const aliasOf = (name) => (name === "moods" ? `${name}, ` : "") + `${name} as ${id}_${name}`;
    return module?.queries.map(({ name }) => `export { ${aliasOf(name)} } from "./${folder}/${id}.js";`) ?? [];
  });
  write("all.query.ts", [...exports, 'export * from "./fixture/sales.query.js";'].join("\n"));
  const out = await buildPlans(await planFiles([at("all.query.ts")]), { instructionSets: instructionSets.slice(-1) });
  symlinkSync(out, at("gen"));
  artifact = await loadArtifact(out);
  manifest = JSON.parse(readFileSync(join(out, "manifest.json"), "utf8"));
}

beforeAll(async () => {
  vi.stubEnv("FUSEQ_CACHE_DIR", CACHE);
  await compileQueries();
  for (const name of [...DATA_FILES, "data/customers.arrow"]) {
    write(join("fixture", name), "");
    await artifact.sales.write(at("fixture", name), { orders: ROWS });
  }
  const values = Object.entries(VALUES).map(([name, value]) => `export const ${name} = ${value};`);
  write("scope.js", ['export * from "./gen/index.js";', ...values].join("\n"));
  server = createServer((_, response) => response.end(readFileSync(at("fixture/today.ndjson"))));
  await once(server.listen(0, "127.0.0.1"), "listening");
});
afterAll(() => (vi.unstubAllEnvs(), server?.close()));

async function runQueries({ id, module, copies = 1 }) {
  const data = Array(copies).fill(ROWS).flat();
  expect(module.queries.length, "nothing in the block makes a frame: give it a context").toBeGreaterThan(0);
  for (const { name, columns = [], value } of module.queries) {
    const { tables, parameters } = manifest.queries.find((query) => query.name === `${id}_${name}`);
    const inputs = Object.fromEntries(tables.filter(isInput).map((table) => [table.name, data]));
    const params = Object.fromEntries(parameters.map((parameter) => [parameter.name, PARAMS[parameter.name]]));
    const functions = name === "moods" ? { score: () => [{ id: 1, mood: -1 }] } : undefined;
    const rows = await artifact[`${id}_${name}`].rows(inputs, { params, functions });
    expect(rows.length).toBeGreaterThan(0);
    expect(Object.keys(rows[0])).toEqual(expect.arrayContaining(columns));
    if (value) expect(rows).toEqual([{ value }]);
  }
}

const wholeProgram = (code) => importOfMissing(code, [...CALLED, ...Object.keys(VALUES)], "../scope.js") + code;

function runProgram({ id, folder, code, instead: [piece, other] = ["", ""] }) {
  expect(code).toContain(piece);
  expect(code.replace(piece, other), "list it in contexts.ts: a test knows no address").not.toContain("://");
  const changed = code.replace(piece, other.replace("ORIGIN", `http://127.0.0.1:${server.address().port}`));
  const isCommonJs = code.includes("require(");
  const name = `${id}.${isCommonJs ? "cjs" : "mjs"}`;
  write(join(folder, name), isCommonJs ? changed : withoutTypes(wholeProgram(changed)));
  return runCommands(`node ${name}`, at(folder), readFileSync(at("fixture/orders.csv")));
}

/** A page's blocks run in order, in a folder of its own. */
function runPage(page) {
  const { folder } = page.blocks[0];
  const buildsItself = page.blocks.some(({ code, by }) => /fuseq build .*--out gen/.test(by ?? code));
  let printed;

  beforeAll(() => {
    cpSync(at("fixture"), at(folder), { recursive: true });
    if (!buildsItself) symlinkSync(at("gen"), at(folder, "gen"));
  });

  it.each(page.blocks.filter(({ skip }) => !skip))("line $line", async (block) => {
    const { language, code, file, files = {}, by, prints, module, isCall } = block;
    for (const [name, text] of Object.entries({ ...files, ...(file && { [file]: code }) }))
      write(join(folder, name), text);
    if (module) return runQueries(block);
    if (language === "text" && !by) return expect(printed?.stdout).toBe(code);
    if (file && !by) return expect(page.blocks.some((other) => uses(other, file))).toBe(true);
    expect(by || isCall || language === "sh", "give the block a context in contexts.ts").toBeTruthy();
    printed = await (isCall ? runProgram(block) : runCommands(by ?? code, at(folder)));
    expect(printed.stdout + printed.stderr).toContain(language === "text" ? code.trimEnd() : (prints ?? ""));
  });
}

/** Whether a block runs or links a file that another shows. */
const uses = ({ code, by = "", file: own }, file) =>
  own !== file && (code.includes(file) || (file === "vite.config.ts" && by.startsWith("vite ")));

for (const page of pages.filter((each) => each.blocks.some(({ skip }) => !skip)))
  describe(page.path, () => runPage(page));

it("the programs typecheck against the artifact", () => {
  const compilerOptions = {
    strict: true,
    allowJs: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    lib: ["lib.es2023.d.ts"],
    types: ["node"],
    typeRoots: [packagePath("node_modules/@types")],
  };
  const programs = new Project({ compilerOptions });
  const files = blocks
    .filter(({ isCall, language }) => isCall && language === "ts")
    .map(({ folder, id, code }) => programs.createSourceFile(join(root, folder, `${id}.ts`), wholeProgram(code)));
  const errors = files.flatMap((file) => programs.getProgram().getSemanticDiagnostics(file));
  expect(programs.formatDiagnosticsWithColorAndContext(errors)).toBe("");
});

it("each context belongs to one block, and names a test that is there", () => {
  for (const [path, contexts] of Object.entries(CONTEXTS)) {
    const page = PAGES.find((each) => each.path === path);
    for (const piece of Object.keys(contexts))
      expect(
        page.blocks.filter(({ code }) => code.includes(piece)),
        `${path}: ${piece}`,
      ).toHaveLength(1);
  }
  const tests = [...blocks.map(({ test }) => test), ...COMMANDS_NOT_RUN.map(([, , test]) => test)];
  expect(tests.filter((test) => test && !existsSync(packagePath(test)))).toEqual([]);
});
