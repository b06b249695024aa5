import { dirname } from "node:path";
import { Project, ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { packagePath } from "../../package-root.js";
import type { Build } from "../build.js";

/** Where ts-morph keeps its copy of TypeScript's standard declarations, which are not on disk. */
const LIBRARY_FOLDER = "/node_modules/typescript/lib";

/** The options that the loader and the meaning of nullable columns depend on. */
const FORCED_OPTIONS: ts.CompilerOptions = {
  strictNullChecks: true,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  target: ts.ScriptTarget.ES2023,
  allowImportingTsExtensions: true,
  allowJs: true,
  resolveJsonModule: true,
  skipLibCheck: true,
  noCheck: false,
  noEmit: true,
  composite: false,
  declaration: false,
  isolatedDeclarations: false,
};

const NO_INPUTS = 18003;
/** "Cannot find name 'process'" and the like. */
const UNDECLARED = new Set([2304, 2307, 2503, 2550, 2552, 2580, 2583, 2584, 2591]);

const SUGGESTIONS: Readonly<Record<number, string>> = {
  2307: "Check the path, or install the package.",
  2339: "Check the spelling. A row has the columns that its table declares and that earlier steps keep or add.",
  2365: 'Give both sides one type with Number(x) or BigInt(x). Compare a date with day("2025-01-01").',
  18047: "Say what a null gives: test `x !== null` first, or write `x ?? 0` or `x?.length`.",
  18048: "Say what a missing value gives: test `x !== undefined` first, or write `x ?? 0`.",
};

const parsedDeclarations = new Map<string, ts.SourceFile>();

function fromTypeScript(build: Build, { code, file, start, length, messageText }: ts.Diagnostic): Diagnostic {
  return {
    code: `TS${code}`,
    message: ts.flattenDiagnosticMessageText(messageText, "\n"),
    suggestion: SUGGESTIONS[code] ?? "Fix this TypeScript error: queries are built only from code that typechecks.",
    span: file && build.spanAt(file, start ?? 0, length ?? 1),
  };
}

/** The nearest tsconfig's options, and the files of global declarations that it includes. */
function readConfig(build: Build, folder: string): { options: ts.CompilerOptions; globals: string[] } {
  const path = ts.findConfigFile(folder, build.system.fileExists);
  if (!path) return { options: { strict: true }, globals: [] };
  const errors: ts.Diagnostic[] = [];
  const parsed = build.aliases.parse(path, (error) => errors.push(error));
  if (parsed) errors.push(...ts.getConfigFileParsingDiagnostics(parsed).filter(({ code }) => code !== NO_INPUTS));
  build.diagnostics.push(...errors.map((error) => fromTypeScript(build, error)));
  return { options: parsed?.options ?? {}, globals: parsed?.fileNames.filter((name) => name.endsWith(".d.ts")) ?? [] };
}

function createHost(build: Build, options: ts.CompilerOptions): ts.CompilerHost {
  const libraries = new Project({ useInMemoryFileSystem: true }).getModuleResolutionHost();
  const cache = ts.createModuleResolutionCache(build.cwd, (name) => name, options);
  const dsl = { resolvedFileName: packagePath("dist/compiler/dsl/index.d.ts"), extension: ts.Extension.Dts };
  const host: ts.CompilerHost = {
    ...ts.createCompilerHost(options),
    fileExists: build.system.fileExists,
    directoryExists: build.system.directoryExists,
    readFile: build.system.readFile,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
    getCurrentDirectory: () => build.cwd,
    getDefaultLibLocation: () => LIBRARY_FOLDER,
    getSourceFile(path, settings) {
      const text = (path.startsWith(LIBRARY_FOLDER) ? libraries : build.system).readFile(path);
      if (text === undefined) return undefined;
      if (!path.endsWith(".d.ts")) return ts.createSourceFile(path, text, settings, true);
      if (parsedDeclarations.get(path)?.text !== text) {
        parsedDeclarations.set(path, ts.createSourceFile(path, text, settings));
      }
      return parsedDeclarations.get(path);
    },
    resolveModuleNameLiterals: (literals, from) =>
      literals.map(({ text }) =>
        text === "fuseq" ? { resolvedModule: dsl } : build.aliases.resolve(text, from, options, cache),
      ),
  };
  return host;
}

function usersFiles(program: ts.Program): ts.SourceFile[] {
  return program
    .getSourceFiles()
    .filter((file) => !file.isDeclarationFile && !file.fileName.includes("/node_modules/"));
}

function errorsOf(program: ts.Program): ts.Diagnostic[] {
  const files = usersFiles(program);
  const syntactic = files.flatMap((file) => program.getSyntacticDiagnostics(file));
  const all = syntactic.length > 0 ? syntactic : files.flatMap((file) => program.getSemanticDiagnostics(file));
  return all.filter(({ category }) => category === ts.DiagnosticCategory.Error);
}

function needsPlatformTypes({ code, messageText }: ts.Diagnostic): boolean {
  return (
    UNDECLARED.has(code) ||
    /'(ImportMeta|ErrorConstructor|typeof globalThis)'/.test(ts.flattenDiagnosticMessageText(messageText, ""))
  );
}

/** Parses a file and what it imports, and reports the errors of their syntax. */
export function syntaxCheckedProgram(build: Build, path: string): ts.Program {
  const options = { ...readConfig(build, dirname(path)).options, ...FORCED_OPTIONS, noLib: true, types: [] };
  const program = ts.createProgram([path], options, createHost(build, options));
  const errors = usersFiles(program).flatMap((file) => program.getSyntacticDiagnostics(file));
  build.diagnostics.push(...errors.map((error) => fromTypeScript(build, error)));
  return program;
}

/** Typechecks the files and what they import, and reports the errors. */
export function checkedProgram(build: Build, paths: readonly string[]): ts.Program {
  const config = readConfig(build, dirname(paths[0] ?? build.cwd));
  const create = (platform: ts.CompilerOptions, globals: readonly string[]): ts.Program => {
    const options = { ...config.options, ...FORCED_OPTIONS, ...platform };
    return ts.createProgram([...paths, ...globals], options, createHost(build, options));
  };
  // The declarations of Node and the DOM take longer to parse than all else, and few query files need them.
  let program = create({ lib: ["lib.es2024.d.ts"], types: [] }, []);
  let errors = errorsOf(program);
  if (errors.some((error) => config.globals.length > 0 || needsPlatformTypes(error))) {
    const host = { ...build.system, getCurrentDirectory: () => build.cwd };
    const node = ts.resolveTypeReferenceDirective(
      "node",
      paths[0],
      FORCED_OPTIONS,
      host,
    ).resolvedTypeReferenceDirective;
    const lib = config.options.lib ?? (node ? [] : ["lib.dom.d.ts"]);
    const globals = [...config.globals, ...(node?.resolvedFileName ? [node.resolvedFileName] : [])];
    program = create({ lib: ["lib.es2024.d.ts", ...lib] }, globals);
    errors = errorsOf(program);
  }
  build.diagnostics.push(...errors.map((error) => fromTypeScript(build, error)));
  return program;
}
