import type { SourcePosition } from "../../runtime/contract/manifest.js";

/** A stretch of one line of a user's file. */
export interface Span extends SourcePosition {
  readonly length: number;
  readonly lineText: string;
}

export interface Diagnostic {
  /** One of `PROBLEMS`, or TypeScript's own, such as `TS2339`. */
  readonly code: string;
  readonly message: string;
  /** A way to write it instead. */
  readonly suggestion: string;
  /** Missing only when the fault is in no line of a file. */
  readonly span?: Span | undefined;
  /** For a fault in an inlined function: the call in the lambda that leads to it. */
  readonly calledFrom?: SourcePosition | undefined;
}

/** The codes of docs/errors.md. A code keeps its meaning for good. */
export const PROBLEMS = {
  unreadableFile: "FQ101",
  noQuery: "FQ102",
  queryName: "FQ103",
  moduleThrew: "FQ104",
  invalidArgument: "FQ201",
  unknownColumn: "FQ202",
  duplicateColumn: "FQ203",
  parameterAtBuildTime: "FQ204",
  foreignParameter: "FQ205",
  invalidAggregate: "FQ206",
  mismatchedColumns: "FQ207",
  notOneRow: "FQ208",
  unsupportedSyntax: "FQ301",
  unsupportedFunction: "FQ302",
  impure: "FQ303",
  capturedWrite: "FQ304",
  recursion: "FQ305",
  tooLarge: "FQ306",
  unsupportedValue: "FQ307",
  changingShape: "FQ310",
  invalidResult: "FQ311",
  mixedUnits: "FQ312",
  unsupportedPattern: "FQ313",
  unlinkablePlugin: "FQ401",
  sqlSyntax: "FQ601",
  unsupportedSql: "FQ602",
  wrongRowType: "FQ603",
} as const;

export type Problem = keyof typeof PROBLEMS;

export function diagnostic(problem: Problem, span: Span | undefined, message: string, suggestion: string): Diagnostic {
  return { code: PROBLEMS[problem], message, suggestion, span };
}

/** Drops repeats, as one function may be inlined many times. */
export function distinctDiagnostics(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const distinct = new Map<string, Diagnostic>();
  for (const each of diagnostics) {
    const key = JSON.stringify([each.code, each.message, each.span]);
    if (!distinct.has(key)) distinct.set(key, each);
  }
  return [...distinct.values()];
}
