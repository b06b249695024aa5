import { existsSync } from "node:fs";
import type { Query } from "../../ir/plan/nodes.js";
import { listNames } from "../../runtime/values/describe.js";
import { withQuickStart } from "./quick-start.js";
import { ReportedError, UsageError } from "./usage.js";

/** The queries that files export. Their errors are printed. */
export async function loadOrReport(files: readonly string[]): Promise<Query[]> {
  if (files.length === 0) throw new UsageError("Name at least one query file.");
  return withQuickStart(() => load(files));
}

async function load(files: readonly string[]): Promise<Query[]> {
  // The TypeScript compiler takes a while to load, and other commands do without it.
  const { formatDiagnostics, loadQueries } = await import("../frontend/index.js");
  const { queries, diagnostics } = await withOutputOnStderr(() => loadQueries(files));
  if (diagnostics.length === 0) return queries;
  const color = process.stderr.isTTY && process.stderr.hasColors();
  process.stderr.write(`${formatDiagnostics(diagnostics, { color }).trimEnd()}\n`);
  throw new ReportedError();
}

/** A query file runs at build time, and what it prints must not be taken for a result. */
export async function withOutputOnStderr<T>(work: () => Promise<T>): Promise<T> {
  const { write } = process.stdout;
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    return await work();
  } finally {
    process.stdout.write = write;
  }
}

export function plural(count: number): string {
  return `${count} ${count === 1 ? "query" : "queries"}`;
}

/** The queries of `FILE`, or the one of `FILE#QUERY`. */
export async function chooseQueries(target: string, { isOne }: { isOne: boolean }): Promise<Query[]> {
  const mark = existsSync(target) ? -1 : target.lastIndexOf("#");
  const file = mark < 0 ? target : target.slice(0, mark);
  const queries = await loadOrReport([file]);
  const chosen = mark < 0 ? queries : queries.filter(({ name }) => name === target.slice(mark + 1));
  if (chosen.length === 1 || (chosen.length > 1 && !isOne)) return chosen;
  throw new UsageError(`Name one query as ${file}#QUERY. It has ${listNames(queries.map(({ name }) => name))}.`);
}
