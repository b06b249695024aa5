import { createRequire, Module } from "node:module";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { ts } from "ts-morph";
import * as dsl from "../../dsl/index.js";
import { diagnostic } from "../../diagnostics/diagnostic.js";
import { loadParserFor } from "../../sql/text/parse.js";
import { BuildError, isStackOverflow, tooDeep, type Build } from "../build.js";
import { rejectParameter } from "../plan/parameters.js";
import { HOOKS, type Getters, type Hooks } from "./instrument.js";
import { settling } from "./settling.js";
import { transpile, type Transpiled } from "./transpile.js";

type Exports = Record<string, unknown>;

interface CommonJsModule {
  exports: Exports;
}

const NEVER_SETTLES = "A top-level await of this module never settles.";

/** A copy of a namespace that transpiled imports take as it is. */
function asTranspiled(namespace: object): Exports {
  return Object.defineProperty({ ...namespace }, "__esModule", { value: true, enumerable: false });
}

/** Imports as the file at `from` would. Node has no public way to resolve an ES module from another file. */
function importNatively(specifier: string, from: string): Promise<object> {
  const importer = new Module(from) as Module & { _compile(code: string, path: string): void };
  importer._compile("module.exports = (specifier) => import(specifier);", from);
  return (importer.exports as (specifier: string) => Promise<object>)(specifier);
}

/** The start and length of what a stack frame means: the name before a call's parenthesis, or the token at hand. */
function tokenNear(text: string, offset: number): [start: number, length: number] {
  const callee = text[offset] === "(" ? /[\w$]+$/.exec(text.slice(Math.max(0, offset - 100), offset))?.[0] : undefined;
  if (callee) return [offset - callee.length, callee.length];
  const [, space, token] = /^( *)([\w$.]*)/.exec(text.slice(offset, offset + 100))!;
  return [offset + space!.length, token!.length];
}

/** The user's own source file that an import names, if it names one. */
export function resolveSource(
  build: Build,
  options: ts.CompilerOptions,
  specifier: string,
  from: string,
): string | undefined {
  const path = build.aliases.resolve(specifier, from, options).resolvedModule?.resolvedFileName;
  if (!path || path.includes("/node_modules/")) return undefined;
  const source = path.replace(/\.d\.([cm]?)ts$/, ".$1js");
  return build.system.fileExists(source) ? source : undefined;
}

/** Runs users' modules in this process, with their functions quoted. Packages are left to Node. */
export class ModuleLoader {
  private readonly modules = new Map<string, CommonJsModule>();
  private readonly failures = new Map<string, unknown>();

  constructor(
    private readonly build: Build,
    private readonly program: ts.Program,
  ) {
    build.dependencies?.beforeRunning?.();
  }

  /** The exports of a source file. In a cycle of imports, they may not all be set yet. */
  async load(path: string): Promise<Exports> {
    return { ...(await this.moduleAt(path)).exports };
  }

  async moduleAt(path: string): Promise<CommonJsModule> {
    if (this.failures.has(path)) throw this.failures.get(path);
    const known = this.modules.get(path);
    if (known) return known;
    const module: CommonJsModule = { exports: {} };
    this.modules.set(path, module);
    try {
      if (path.endsWith(".json")) module.exports = JSON.parse(this.build.system.readFile(path)!) as Exports;
      else await this.run(path, module);
    } catch (thrown) {
      this.failures.set(path, thrown);
      throw thrown;
    }
    return module;
  }

  private async run(path: string, module: CommonJsModule): Promise<void> {
    const file =
      this.program.getSourceFile(path) ??
      ts.createSourceFile(path, this.build.system.readFile(path)!, ts.ScriptTarget.Latest, true);
    const transpiled = await this.transpile(file);
    await loadParserFor(file.text);
    this.build.files.push(file);
    this.build.locators.set(path, (line, column) => {
      const offset = transpiled.originalOffset(line - 1, column - 1);
      return offset === undefined ? undefined : this.build.spanAt(file, ...tokenNear(file.text, offset));
    });
    if (transpiled.code.includes('exports, "__esModule"')) module.exports = asTranspiled({});

    const imported = new Map<string, CommonJsModule>();
    for (const specifier of transpiled.imports) imported.set(specifier, await this.import(specifier, file));

    const scope = {
      [HOOKS]: this.hooksFor(file, transpiled, imported),
      module,
      exports: module.exports,
      require: createRequire(path),
      __filename: path,
      __dirname: dirname(path),
    };
    const body = `return (async () => {\n${transpiled.code}\n})();`;
    const main = compileFunction(body, Object.keys(scope), { filename: path, lineOffset: -1 });
    await settling(main(...Object.values(scope)) as Promise<void>, () => {
      const suggestion = "Modules run at build time. Await only what ends, or move this code out of them.";
      return new BuildError(diagnostic("moduleThrew", this.build.spanAt(file, 0, 1), NEVER_SETTLES, suggestion));
    });
  }

  private async transpile(file: ts.SourceFile): Promise<Transpiled> {
    try {
      return await transpile(file, this.program.getCompilerOptions(), this.build.cache);
    } catch (error) {
      throw isStackOverflow(error) ? new BuildError(tooDeep(this.build.spanAt(file, 0, 1))) : error;
    }
  }

  private async import(specifier: string, from: ts.SourceFile): Promise<CommonJsModule> {
    if (specifier === "fuseq") return { exports: asTranspiled(dsl) };
    const source = resolveSource(this.build, this.program.getCompilerOptions(), specifier, from.fileName);
    if (source) return this.moduleAt(source);
    try {
      const namespace = await settling(importNatively(specifier, from.fileName), () => new Error(NEVER_SETTLES));
      return { exports: asTranspiled(namespace) };
    } catch (thrown) {
      const literal = from.statements
        .filter(ts.isImportDeclaration)
        .map(({ moduleSpecifier }) => moduleSpecifier as ts.StringLiteral)
        .find(({ text }) => text === specifier);
      const message = `Importing "${specifier}" failed: ${thrown instanceof Error ? thrown.message : String(thrown)}`;
      const suggestion =
        "Imports run at build time. Install the package, or use `import type` if only types are needed.";
      throw new BuildError(diagnostic("moduleThrew", literal && this.build.spanOf(literal), message, suggestion));
    }
  }

  private hooksFor(file: ts.SourceFile, { functions }: Transpiled, imported: Map<string, CommonJsModule>): Hooks {
    const quote = (index: number, getters: Getters, fn: object): object => {
      this.build.quotes.set(fn, { node: functions[index]!, captured: new Map(getters) });
      return fn;
    };
    const path = file.fileName;
    return {
      quote,
      quoteMembers: (members, owner) => {
        for (const [key, index, getters] of members.toReversed()) {
          const descriptor = Object.getOwnPropertyDescriptor(owner, key);
          const fn: unknown = descriptor?.get ?? descriptor?.value;
          // A later spread or a decorator may have put another function under the key.
          const isOriginal =
            typeof fn === "function" && !this.build.quotes.has(fn) && fn.name.replace(/^get /, "") === key;
          if (isOriginal) quote(index, getters, fn);
        }
        return owner;
      },
      known: (value) => rejectParameter(this.build, value),
      after: (_, second) => second,
      require: (specifier) => imported.get(specifier)!.exports,
      import: async (specifier) => (await this.import(specifier, file)).exports,
      meta: { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) },
    };
  }
}
