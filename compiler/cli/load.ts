import { statSync } from "node:fs";
import type { Query } from "../../ir/plan/nodes.js";
import { FuseqError } from "../../runtime/errors.js";
import { listNames } from "../../runtime/values/describe.js";
import { DiagnosticsError } from "../diagnostics/error.js";
import { formatDiagnostics } from "../diagnostics/format.js";
import { planFiles } from "../driver/build.js";
import type { Settings } from "../driver/settings.js";
import { keepCode, startQuickly } from "./quick-start.js";
import { ReportedError, UsageError } from "./usage.js";

/** The query files of a command, which needs some. */
export function filesOf({ files, patterns }: Pick<Settings, "files" | "patterns">): readonly string[] {
  if (files.length > 0) return files;
  if (patterns.length > 0) throw new FuseqError("FUSEQ_CONFIG", `No file matches ${listNames(patterns)}.`);
  throw new UsageError("Name at least one query file, here or as files in fuseq.config.ts.");
}

export function printDiagnostics({ diagnostics }: Pick<DiagnosticsError, "diagnostics">): void {
  const color = process.stderr.isTTY && process.stderr.hasColors();
  process.stderr.write(`${formatDiagnostics(diagnostics, { color }).trimEnd()}\n`);
}

/** Does work that runs users' files, and prints their errors. */
export async function withFrontEnd<T>(work: () => Promise<T>, { keepsCode } = { keepsCode: true }): Promise<T> {
  startQuickly();
  try {
    const result = await withOutputOnStderr(work);
    if (keepsCode) await keepCode();
    return result;
  } catch (error) {
    if (!(error instanceof DiagnosticsError)) throw error;
    printDiagnostics(error);
    throw new ReportedError();
  }
}

/** The queries that files export. Their errors are printed. */
export async function loadOrReport(files: readonly string[]): Promise<Query[]> {
  return withFrontEnd(() => planFiles(files, process.cwd()));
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

/** The queries of `FILE` or the one of `FILE#QUERY`. With no file named, those of the config's files or one `QUERY`. */
export async function chooseQueries(
  target: string | undefined,
  settings: Settings,
  { isOne }: { isOne: boolean },
): Promise<Query[]> {
  const [file, name] = splitTarget(target ?? "", settings.patterns.length > 0);
  const queries = await loadOrReport(file ? [file] : filesOf(settings));
  const chosen = queries.filter((query) => name === undefined || query.name === name);
  if (chosen.length === 1 || (chosen.length > 1 && !isOne)) return chosen;
  const names = listNames(queries.map((query) => query.name));
  throw new UsageError(file ? `Name one query as ${file}#QUERY. It has ${names}.` : `Name one query of ${names}.`);
}

function splitTarget(target: string, hasFiles: boolean): [file: string, query?: string] {
  if (statSync(target, { throwIfNoEntry: false })?.isFile()) return [target];
  const mark = target.lastIndexOf("#");
  if (mark >= 0) return [target.slice(0, mark), target.slice(mark + 1)];
  return hasFiles && /^[^./]+$/.test(target) ? ["", target] : [target];
}
