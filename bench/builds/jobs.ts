// The work of the compiler, timed from process start, and the size of what it writes.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { runFuseq } from "../engines/fuseq.js";
import { median } from "../harness/timing.js";
import { benchPath, ROOT } from "../paths.js";
import { tpchWorkloads } from "../tpch/workloads.js";

export interface BuildJob {
  readonly name: string;
  readonly unit: "s" | "MB";
  /** What the figure should stay under. */
  readonly target: number;
  measure(): number;
}

export interface BuildResult extends Omit<BuildJob, "measure"> {
  readonly figure: number;
}

const TPCH_FILES = tpchWorkloads(1).map(({ fuseq }) => benchPath(fuseq.file));

/** The folder is inside the package, so that query files in it can import fuseq. */
function inScratch<Result>(work: (folder: string) => Result): Result {
  mkdirSync(join(ROOT, ".build"), { recursive: true });
  const folder = mkdtempSync(join(ROOT, ".build", "bench-"));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function secondsOf(command: "build" | "check", files: readonly string[], scratch: string): number {
  const output = command === "build" ? ["--out", join(scratch, "out")] : [];
  const start = performance.now();
  runFuseq([command, ...files, ...output], { ...process.env, FUSEQ_CACHE_DIR: join(scratch, "cache") });
  return (performance.now() - start) / 1000;
}

const medianOfThree = (measure: (run: number) => number): number => median([0, 1, 2].map(measure));

const cold = (command: "build" | "check", file: string): number =>
  medianOfThree(() => inScratch((scratch) => secondsOf(command, [benchPath(file)], scratch)));

let tpchFigures: Record<"cold" | "again" | "megabytes", number> | undefined;

/** Builds the 22 queries, and then again after each of three changes to Q3's code. */
function buildTpch(): NonNullable<typeof tpchFigures> {
  return (tpchFigures ??= inScratch((scratch) => {
    cpSync(benchPath("tpch"), join(scratch, "queries"), { recursive: true });
    const files = TPCH_FILES.map((file) => join(scratch, "queries", basename(file)));
    const first = secondsOf("build", files, scratch);
    const written = readdirSync(join(scratch, "out"), { recursive: true, withFileTypes: true }).filter((each) =>
      each.isFile(),
    );
    const bytes = written.reduce((sum, { parentPath, name }) => sum + statSync(join(parentPath, name)).size, 0);
    const text = readFileSync(files[2]!, "utf8");
    if (!text.includes("(1 - ")) throw new Error("Q3 no longer has the text that the rebuild changes.");
    const again = medianOfThree((run) => {
      writeFileSync(files[2]!, text.replace("(1 - ", `(${run + 2} - `));
      return secondsOf("build", files, scratch);
    });
    return { cold: first, again, megabytes: bytes / 1e6 };
  }));
}

/** The suite that times the compiler, and needs no data. */
export const BUILD_SUITE = "build";

export const BUILD_JOBS: readonly BuildJob[] = [
  { name: "cold-build-q1", unit: "s", target: 5, measure: () => cold("build", "tpch/q01.query.ts") },
  { name: "cold-build-tpch", unit: "s", target: 90, measure: () => buildTpch().cold },
  { name: "rebuild-tpch", unit: "s", target: 3, measure: () => buildTpch().again },
  { name: "artifact-tpch", unit: "MB", target: 15, measure: () => buildTpch().megabytes },
  { name: "check-wide-table", unit: "s", target: 3, measure: () => cold("check", "operators/wide.query.ts") },
];
