import { ts } from "ts-morph";
import type { Build } from "../build.js";
import { resolveSource } from "./modules.js";

export interface PlainModule {
  readonly code: string;
  readonly map: string;
}

/** A source file as an ES module for a bundler, which need not know TypeScript or the aliases that the file uses. */
export function plainModule(build: Build, program: ts.Program, path: string): PlainModule {
  const options = program.getCompilerOptions();
  const resolveImports: ts.TransformerFactory<ts.SourceFile> = (context) => (file) => {
    const visit = (node: ts.Node, isSpecifier: boolean): ts.Node => {
      const source = isSpecifier && ts.isStringLiteral(node) && resolveSource(build, options, node.text, path);
      if (source) return ts.factory.createStringLiteral(source);
      const isImport =
        ts.isImportDeclaration(node) ||
        ts.isExportDeclaration(node) ||
        (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword);
      return ts.visitEachChild(node, (child) => visit(child, isImport), context);
    };
    return visit(file, false) as ts.SourceFile;
  };
  const { outputText, sourceMapText } = ts.transpileModule(program.getSourceFile(path)!.text, {
    fileName: "module.ts",
    transformers: { after: [resolveImports] },
    compilerOptions: {
      module: ts.ModuleKind.ESNext,
      target: ts.ScriptTarget.ES2023,
      sourceMap: true,
      inlineSources: true,
      experimentalDecorators: options.experimentalDecorators ?? false,
    },
  });
  return {
    code: outputText.replace(/\/\/# sourceMappingURL=.*$/, ""),
    map: JSON.stringify({ ...(JSON.parse(sourceMapText!) as object), file: undefined, sources: [path] }),
  };
}
