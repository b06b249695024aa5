import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import type { StoreOptions } from "../data/store.js";

export const USAGE = `Usage: npm run --silent bench -- [options]

Times fuseq, DuckDB and Polars on the same data. Results go to stdout, progress to stderr.

  --suite NAMES    run only these suites, separated by commas
  --only PATTERN   run only the workloads whose name matches this regular expression
  --engines WHICH  all (default), or fuseq to load no peer and check no answer
  --scale N        size of the generated data: 1 (default) is TPC-H scale 1, and 10 million rows of H2O
  --data DIR       read the TPC-H tables from DIR/<table>.parquet instead of generating them
  --threads N      threads for every engine (default 2)
  --strings KIND   utf8, or dictionary to encode repetitive columns (default: utf8 for TPC-H, dictionary for H2O)
  --stats          plan the queries with statistics of the data, from fuseq stats
  --variants       also time fuseq with statistics, and on AVX2, in the same turns
  --rounds N       turns that each engine gets at a workload (default 3)
  --cache DIR      where generated tables are kept (default: fuseq-bench-data in the temporary folder)
  --json           print JSON, with every sample
  --save FILE      also write that JSON to a file
  --help           print this text
`;

export interface Options extends StoreOptions {
  /** All of them, if not given. */
  readonly suites: readonly string[] | undefined;
  readonly only: RegExp;
  readonly engines: "all" | "fuseq";
  readonly threads: number;
  readonly rounds: number;
  readonly stats: boolean;
  readonly variants: boolean;
  readonly json: boolean;
  readonly save: string | undefined;
  readonly help: boolean;
}

/** Relative paths are taken from `directory`. */
export function parseOptions(args: string[], directory: string): Options {
  const { values } = parseArgs({
    args,
    options: {
      suite: { type: "string" },
      only: { type: "string", default: "" },
      engines: { type: "string", default: "all" },
      scale: { type: "string" },
      data: { type: "string" },
      threads: { type: "string", default: "2" },
      strings: { type: "string" },
      rounds: { type: "string", default: "3" },
      cache: { type: "string", default: join(tmpdir(), "fuseq-bench-data") },
      stats: { type: "boolean", default: false },
      variants: { type: "boolean", default: false },
      json: { type: "boolean", default: false },
      save: { type: "string" },
      help: { type: "boolean", default: false },
    },
  });
  const { data, strings, stats, variants, json, help } = values;
  const scale = Number(values.scale ?? 1);
  if (!(scale > 0)) throw new Error(`--scale takes a number above 0, not "${values.scale}".`);
  if (data !== undefined && values.scale !== undefined) throw new Error("Give either --scale or --data, not both.");
  if (stats && variants) throw new Error("Give either --stats or --variants, not both.");
  return {
    suites: values.suite?.split(","),
    only: new RegExp(values.only),
    engines: oneOf("engines", values.engines, ["all", "fuseq"]),
    scale,
    dataDirectory: data === undefined ? undefined : resolve(directory, data),
    threads: countOf("threads", values.threads),
    strings: strings === undefined ? undefined : oneOf("strings", strings, ["utf8", "dictionary"]),
    rounds: countOf("rounds", values.rounds),
    cacheDirectory: resolve(directory, values.cache),
    stats,
    variants,
    json,
    save: values.save === undefined ? undefined : resolve(directory, values.save),
    help,
  };
}

export function oneOf<const Choice extends string>(option: string, text: string, choices: readonly Choice[]): Choice {
  const choice = choices.find((each) => each === text);
  if (!choice) throw new Error(`--${option} takes ${choices.join(" or ")}, not "${text}".`);
  return choice;
}

function countOf(option: string, text: string): number {
  const count = Number(text);
  if (!Number.isInteger(count) || count < 1)
    throw new Error(`--${option} takes a whole number above 0, not "${text}".`);
  return count;
}
