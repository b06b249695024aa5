import { resolve } from "node:path";
import { parseArgs } from "node:util";
import type { DataOptions } from "../workload.js";

export const USAGE = `Usage: npm run --silent bench -- [options]

Times fuseq, DuckDB and Polars on the same data. Results go to stdout, progress to stderr.

  --scale N        TPC-H scale factor of the generated data (default 1)
  --data DIR       read DIR/<table>.parquet instead of generating data
  --threads N      threads for every engine (default 2)
  --only PATTERN   run only the workloads whose name matches this regular expression
  --strings KIND   utf8 (default), or dictionary to encode columns that have few distinct strings
  --json           print JSON, with every sample
  --help           print this text
`;

export interface Options extends DataOptions {
  readonly threads: number;
  readonly only: RegExp;
  readonly strings: "utf8" | "dictionary";
  readonly json: boolean;
  readonly help: boolean;
}

/** Relative paths are taken from `directory`. */
export function parseOptions(args: string[], directory: string): Options {
  const { values } = parseArgs({
    args,
    options: {
      scale: { type: "string" },
      data: { type: "string" },
      threads: { type: "string", default: "2" },
      only: { type: "string", default: "" },
      strings: { type: "string", default: "utf8" },
      json: { type: "boolean", default: false },
      help: { type: "boolean", default: false },
    },
  });
  const { data, strings, json, help } = values;
  const scale = Number(values.scale ?? 1);
  const threads = Number(values.threads);
  if (!(scale > 0)) throw new Error(`--scale takes a number above 0, not "${values.scale}".`);
  if (data !== undefined && values.scale !== undefined) throw new Error("Give either --scale or --data, not both.");
  if (!Number.isInteger(threads) || threads < 1) {
    throw new Error(`--threads takes a whole number above 0, not "${values.threads}".`);
  }
  if (strings !== "utf8" && strings !== "dictionary") {
    throw new Error(`--strings takes utf8 or dictionary, not "${strings}".`);
  }
  const dataDirectory = data === undefined ? undefined : resolve(directory, data);
  return { scale, dataDirectory, threads, only: new RegExp(values.only), strings, json, help };
}
