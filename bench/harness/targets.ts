import type { ContenderName } from "../engines/contender.js";
import type { Baseline, Workload } from "../workload.js";
import type { Timings } from "./timing.js";

export interface TargetResult {
  readonly baseline: Baseline;
  readonly target: number;
  readonly speedup: number;
  readonly met: boolean;
}

/** How many times faster fuseq was than the baseline, if that was timed. */
export function speedupOver(baseline: Baseline, timings: Timings, ours: ContenderName = "fuseq"): number | undefined {
  const rivals = baseline === "faster peer" ? [timings.DuckDB, timings.Polars] : [timings[baseline]];
  const medians = rivals.flatMap((timing) => (timing ? [timing.medianMs] : []));
  return timings[ours] && medians.length > 0 ? Math.min(...medians) / timings[ours].medianMs : undefined;
}

export function checkTargets(targets: Workload["targets"], timings: Timings): TargetResult[] {
  return (Object.entries(targets ?? {}) as [Baseline, number][]).flatMap(([baseline, target]) => {
    const speedup = speedupOver(baseline, timings);
    return speedup === undefined ? [] : [{ baseline, target, speedup, met: speedup >= target }];
  });
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
}
