import { SourceMap, type SourceMapPayload } from "node:module";
import { ts } from "ts-morph";
import type { Cache } from "../../driver/cache.js";
import { digest } from "../../driver/files.js";
import { hashOfOwnCode } from "../../driver/own-code.js";
import { HOOKS, instrument } from "./instrument.js";

export interface Transpiled {
  /** The body of an async function with CommonJS's `exports` and the hooks in scope. */
  readonly code: string;
  /** What the module imports statically, without the imports of types. */
  readonly imports: readonly string[];
  readonly functions: readonly ts.FunctionLikeDeclaration[];
  /** The offset in the source of a line and column of `code`, both counted from 0. */
  originalOffset(line: number, column: number): number | undefined;
}

/** Sends the `require` calls that stand for imports to the hooks, as a module may have a `require` of its own. */
function redirectImports(imports: string[]): ts.TransformerFactory<ts.SourceFile> {
  return (context) => {
    const visit = (node: ts.Node): ts.Node => {
      const isImport =
        ts.isCallExpression(node) &&
        ts.isIdentifier(node.expression) &&
        node.expression.text === "require" &&
        node.expression.pos < 0;
      if (!isImport) return ts.visitEachChild(node, visit, context);
      imports.push((node.arguments[0] as ts.StringLiteral).text);
      const callee = ts.factory.createPropertyAccessExpression(ts.factory.createIdentifier(HOOKS), "require");
      return ts.factory.updateCallExpression(node, callee, undefined, node.arguments);
    };
    return (file) => ts.visitEachChild(file, visit, context);
  };
}

interface Output {
  readonly outputText: string;
  readonly sourceMapText?: string | undefined;
  readonly imports: readonly string[];
}

function toCommonJs(text: string, fileName: string, experimentalDecorators: boolean): Output {
  const imports: string[] = [];
  const { outputText, sourceMapText } = ts.transpileModule(text, {
    fileName,
    transformers: { after: [redirectImports(imports)] },
    compilerOptions: {
      module: ts.ModuleKind.CommonJS,
      target: ts.ScriptTarget.ES2023,
      sourceMap: true,
      experimentalDecorators,
    },
  });
  return { outputText, sourceMapText, imports };
}

export async function transpile(file: ts.SourceFile, options: ts.CompilerOptions, cache?: Cache): Promise<Transpiled> {
  const instrumented = instrument(file);
  // With its own name, an .mts file would stay an ES module.
  const fileName = file.fileName.endsWith("x") ? "module.tsx" : "module.ts";
  const given = [instrumented.text, fileName, options.experimentalDecorators ?? false] as const;
  const name = `${digest([ts.version, hashOfOwnCode("compiler/frontend/load"), ...given.map(String)])}.module`;
  const { outputText, sourceMapText, imports } = cache
    ? (cache.recall<Output>(name) ?? (await cache.keep(name, toCommonJs(...given))))
    : toCommonJs(...given);
  let map: SourceMap | undefined;
  let lines: ts.SourceMapSource | undefined;
  return {
    code: outputText.replace(/\/\/# sourceMappingURL=.*$/, ""),
    imports,
    functions: instrumented.functions,
    originalOffset(line, column) {
      map ??= new SourceMap(JSON.parse(sourceMapText!) as SourceMapPayload);
      lines ??= ts.createSourceMapSource(file.fileName, instrumented.text);
      const entry = map.findEntry(line, column);
      if (!("originalLine" in entry)) return undefined;
      const lineStart = ts.getPositionOfLineAndCharacter(lines, entry.originalLine, 0);
      return instrumented.originalOffset(lineStart + entry.originalColumn);
    },
  };
}
