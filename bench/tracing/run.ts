// What tracing costs, from one interleaved run.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadStored } from "../data/store.js";
import { buildModule, type Inputs } from "../engines/fuseq.js";
import type { Options } from "../harness/options.js";
import { progress, tableNamesOf } from "../harness/run.js";
import { median } from "../harness/timing.js";
import { SMALL_Q1, tpchWorkloads } from "../tpch/workloads.js";
import type { Suite, Workload } from "../workload.js";
import { alternate, type Interval, pairedRatio } from "./paired.js";

export interface TracingResult {
  readonly name: string;
  /** A small query has no target: a record costs the same however little was done. */
  readonly hasTargets: boolean;
  readonly rounds: number;
  readonly offMs: number;
  /** The tests for a recorder that one run makes in its tasks and blocks. */
  readonly branches: number;
  /** Each over the time with tracing off. `again` is tracing off once more, which shows the noise. */
  readonly again: Interval;
  readonly times: Interval;
  readonly all: Interval;
  /** Tracing off, over a checkout that has no tracing. */
  readonly overBaseline: Interval | undefined;
}

interface Profile {
  readonly nodes: readonly { readonly rowsIn: number }[];
  readonly spans: readonly { readonly count: number }[];
}

interface Query {
  run(inputs: Inputs, options: object): Promise<unknown>;
  profile(inputs: Inputs, options: object): Promise<{ profile: Profile }>;
}

const SECONDS = { large: 25, small: 5 };
const BLOCK_ROWS = 512;
/** At most: in `Run` for the task and for a wave of its own, and in `Stage` and `ScanSource` for its batch. */
const BRANCHES_PER_TASK = 12;

export function tracingSuiteAt(scale: number): Suite {
  const large = tpchWorkloads(scale).filter(({ name }) => name === "tpch-q1" || name === "tpch-q3");
  const workloads = [...large, SMALL_Q1].map((each) => ({
    ...each,
    name: `tracing-${each.name.replace("tpch-", "")}`,
  }));
  return { name: "tracing", workloads };
}

function branchesOf({ nodes, spans }: Profile): number {
  const blocks = nodes.reduce((sum, { rowsIn }) => sum + Math.ceil(rowsIn / BLOCK_ROWS), 0);
  return blocks + BRANCHES_PER_TASK * spans.reduce((sum, { count }) => sum + count, 0);
}

async function measure(workload: Workload, options: Options, file: string): Promise<TracingResult> {
  const { name, fuseq, dataset } = workload;
  const load = async (folder: string, checkout?: string): Promise<Query> =>
    (await import(buildModule(folder, [fuseq.file], checkout)))[fuseq.query];
  const checkout = process.env["FUSEQ_BENCH_BASELINE"];
  const query = await load(name);
  const baseline = checkout ? await load(`${name}-baseline`, checkout) : undefined;
  const stored = await loadStored(dataset, tableNamesOf([workload]), options);
  const inputs = Object.fromEntries(stored.map(({ name, table }) => [name, table]));
  const plain = { params: fuseq.params, threads: options.threads };
  const context = { request: "8c2f6d1e" };
  const variants = [
    plain,
    plain,
    { ...plain, trace: { file, context } },
    { ...plain, trace: { file, context, memory: true, size: true } },
  ];
  const calls = variants.map((variant) => () => query.run(inputs, variant));
  if (baseline) calls.push(() => baseline.run(inputs, plain));
  const hasTargets = !name.includes("small");
  const [off, again, times, all, before] = await alternate(calls, hasTargets ? SECONDS.large : SECONDS.small);
  return {
    name,
    hasTargets,
    rounds: off!.length,
    offMs: median(off!),
    branches: branchesOf((await query.profile(inputs, plain)).profile),
    again: pairedRatio(again!, off!),
    times: pairedRatio(times!, off!),
    all: pairedRatio(all!, off!),
    overBaseline: before && pairedRatio(off!, before),
  };
}

export async function runTracing(workloads: readonly Workload[], options: Options): Promise<TracingResult[]> {
  const scratch = mkdtempSync(join(tmpdir(), "fuseq-bench-"));
  try {
    const results = [];
    for (const workload of workloads) {
      progress(`Running ${workload.name}`);
      results.push(await measure(workload, options, join(scratch, "trace.jsonl")));
    }
    return results;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
