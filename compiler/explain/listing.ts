import type { Origin } from "../../ir/origins.js";

export interface Line {
  readonly text: string;
  readonly origin?: Origin | undefined;
  /** The function that it is part of. */
  readonly symbol?: string | undefined;
}

export type Language = "plan" | "kernel" | "llvm" | "assembly" | "dot" | "typescript";

export interface Listing {
  readonly language: Language;
  /** What starts a comment. */
  readonly comment: string;
  readonly lines: readonly Line[];
  /** The pipelines that run each function. */
  readonly users?: ReadonlyMap<string, readonly number[]>;
}

export function placeOf({ file, line }: Origin): string {
  return `${file}:${line}`;
}

export function withoutTabs(text: string, width: number): string {
  return text.split("\t").reduce((done, next) => done + " ".repeat(width - (done.length % width)) + next);
}

/** The functions that one pipeline runs. */
export function ofPipeline(listing: Listing, pipeline: number): Listing {
  const { lines, users, comment } = listing;
  const own = lines.filter(({ symbol }) => users?.get(symbol ?? "")?.includes(pipeline));
  return { ...listing, lines: own.length > 0 ? own : [{ text: `${comment} Pipeline ${pipeline} has no code here.` }] };
}
