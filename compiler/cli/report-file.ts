// The files that `--html` and `--trace` name.
import { readFileSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { OutputError } from "../../runtime/errors.js";
import { explainOutputError } from "../../runtime/writers/errors.js";
import { writeWhole } from "../driver/files.js";
import { UsageError } from "./usage.js";

const LARGEST_READ = 256 << 20;
const KINDS = {
  html: { what: "a page", name: /\.html?$/i, start: /^<!doctype html>/i },
  trace: { what: "a trace", name: /trace[^/]*\.json$|\.trace$/i, start: /^\{"traceEvents"/ },
} as const;

/** Before any work. Someone who takes the flag for a switch must not lose the file that follows it. */
export function checkReportFile(flag: keyof typeof KINDS, path: string | undefined): void {
  if (path === undefined) return;
  if (!statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory())
    throw new OutputError(`there is no folder ${dirname(path)}.`, path);
  const { what, name, start } = KINDS[flag];
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size === 0 || name.test(path)) return;
  if (stats.size > LARGEST_READ || !start.test(readFileSync(path, "latin1")))
    throw new UsageError(`--${flag} names the file to write. ${path} is not ${what}, so it is left alone.`);
}

export function writeReportFile(path: string, text: string): void {
  try {
    writeWhole(path, text);
  } catch (error) {
    throw explainOutputError(error, path);
  }
}
