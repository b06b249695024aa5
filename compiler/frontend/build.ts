import { relative } from "node:path";
import { inspect } from "node:util";
import { ts } from "ts-morph";
import type { Parameter } from "../../ir/expr/node.js";
import type { Origin } from "../../ir/origins.js";
import type { SourcePosition } from "../../runtime/contract/manifest.js";
import { diagnostic, type Diagnostic, type Problem, type Span } from "../diagnostics/diagnostic.js";
import type { Cache } from "../driver/cache.js";
import type { Dependencies } from "../driver/dependencies.js";
import { ArgumentError } from "../dsl/type-arguments.js";
import type { Brand } from "./lambda/brands.js";
import { Aliases } from "./load/aliases.js";
import { systemOf } from "./load/system.js";
import type { PluginImport } from "./plugins.js";

/** The source of a function, and a way to read each name that it may capture. */
export interface Quote {
  readonly node: ts.FunctionLikeDeclaration;
  readonly captured: ReadonlyMap<string, () => unknown>;
}

/** Finds the place in a source file of a line and column of the code that ran, both counted from 1. */
export type Locator = (line: number, column: number) => Span | undefined;

/** A user's mistake that stops the code that made it. */
export class BuildError extends Error {
  constructor(readonly diagnostic: Diagnostic) {
    super(diagnostic.message);
  }
}

/** What the stages of the front end share during one run. */
export class Build {
  readonly diagnostics: Diagnostic[] = [];
  readonly quotes = new WeakMap<object, Quote>();
  /** The tokens that stand for parameters while modules run. */
  readonly parameters = new WeakMap<object, Parameter>();
  /** The C functions that lambdas call, by the symbols that generated code knows them by. */
  readonly imports = new Map<string, PluginImport>();
  /** The modules that have run. */
  readonly files: ts.SourceFile[] = [];
  readonly locators = new Map<string, Locator>();
  /** The brand of an expression's type. It tells nothing until the files have been typechecked. */
  brandOf: (node: ts.Node) => Brand | undefined = () => undefined;
  /** Whether the current step has put captured objects in a table as copies, or must keep them themselves. */
  tableObjects: "unused" | "copied" | "kept" = "unused";

  readonly system: ts.System;
  readonly aliases: Aliases;

  constructor(
    readonly cwd: string,
    readonly dependencies?: Dependencies,
    readonly cache?: Cache,
  ) {
    this.system = systemOf(dependencies);
    this.aliases = new Aliases(this.system);
  }

  spanAt(file: ts.SourceFile, start: number, length: number): Span {
    const { line, character } = file.getLineAndCharacterOfPosition(start);
    const lineText = file.text.slice(start - character, file.getLineStarts()[line + 1]).trimEnd();
    return {
      file: relative(this.cwd, file.fileName),
      line: line + 1,
      column: character + 1,
      length: Math.max(1, Math.min(length, lineText.length - character)),
      lineText,
    };
  }

  spanOf(node: ts.Node): Span {
    return this.spanAt(node.getSourceFile(), node.getStart(), node.getWidth());
  }

  positionOf(node: ts.Node): SourcePosition {
    const { file, line, column } = this.spanOf(node);
    return { file, line, column };
  }

  /** The line on which a node does its own work. A chain of calls or operators may start on an earlier one. */
  lineOf(node: ts.Node): Origin {
    const callee = ts.isCallExpression(node) ? node.expression : node;
    if (ts.isPropertyAccessExpression(callee)) return this.spanOf(callee.name);
    return this.spanOf(ts.isBinaryExpression(node) ? node.operatorToken : node);
  }

  /** The innermost place in a user's file on an error's stack. */
  originOf(error: Error): Span | undefined {
    for (const frame of String(error.stack).split("\n")) {
      const [, place, line, column] = /^\s+at (.*):(\d+):(\d+)\)?$/.exec(frame) ?? [];
      for (const [file, locate] of this.locators) {
        if (place?.endsWith(file)) return locate(Number(line), Number(column));
      }
    }
    return undefined;
  }

  /** The place in a user's file that is running now. */
  callSite(): Span | undefined {
    // By default a stack holds 10 frames, which a step's own calls can fill.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = Infinity;
    const error = new Error();
    Error.stackTraceLimit = stackTraceLimit;
    return this.originOf(error);
  }

  /** An error to throw at the running code of the user. */
  error(problem: Problem, message: string, suggestion: string): BuildError {
    return new BuildError(diagnostic(problem, this.callSite(), message, suggestion));
  }

  report(problem: Problem, span: Span | undefined, message: string, suggestion: string): void {
    this.diagnostics.push(diagnostic(problem, span, message, suggestion));
  }

  /** Reports what a user's code threw while it ran at build time. */
  reportThrown(thrown: unknown, fallback: Span | undefined): void {
    if (thrown instanceof BuildError) {
      this.diagnostics.push({ ...thrown.diagnostic, span: thrown.diagnostic.span ?? fallback });
      return;
    }
    if (thrown instanceof ArgumentError)
      return this.report("invalidArgument", this.originOf(thrown) ?? fallback, `${thrown.message}.`, thrown.suggestion);
    this.report(
      "moduleThrew",
      (thrown instanceof Error ? this.originOf(thrown) : undefined) ?? fallback,
      `This code threw while the queries were built: ${thrown instanceof Error ? thrown : inspect(thrown)}`,
      "Everything outside row lambdas runs at build time. Fix the cause, or move this code out of the query's modules.",
    );
  }
}

export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}

/** For the compiler's own stack overflowing. */
export function tooDeep(span: Span | undefined): Diagnostic {
  return diagnostic(
    "tooLarge",
    span,
    "Code is nested too deeply.",
    "Split the deepest expression into several constants.",
  );
}
