import Benchmark from "benchmark";
import type { Contender, ContenderName, Mode } from "../engines/contender.js";

/** A sample repeats the call for at least this long, so that the timers between samples do not weigh on it. */
const SAMPLE_SECONDS = 0.05;
const TRIAL_SAMPLES = 3;
const ROUNDS = 3;
const SAMPLES_PER_ROUND = 3;

export interface Timing {
  readonly mode: string;
  readonly medianMs: number;
  readonly samplesMs: readonly number[];
}

export type Timings = Partial<Record<ContenderName, Timing>>;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** Times each contender in its fastest mode. They take turns, so that a noisy moment is shared out. */
export async function timeContenders(contenders: readonly Contender[]): Promise<Timings> {
  const entries: { name: ContenderName; mode: Mode; samplesMs: number[] }[] = [];
  for (const { name, modes } of contenders) entries.push({ name, mode: await fastestMode(modes), samplesMs: [] });
  for (let round = 0; round < ROUNDS; round++) {
    for (const { mode, samplesMs } of entries) samplesMs.push(...(await sample(mode, SAMPLES_PER_ROUND)));
  }
  return Object.fromEntries(
    entries.map(({ name, mode, samplesMs }) => [name, { mode: mode.name, medianMs: median(samplesMs), samplesMs }]),
  );
}

/** The trials are also the warm-up, so a lone mode has one too. */
async function fastestMode(modes: readonly Mode[]): Promise<Mode> {
  const medians: number[] = [];
  for (const mode of modes) medians.push(median(await sample(mode, TRIAL_SAMPLES)));
  return modes[medians.indexOf(Math.min(...medians))]!;
}

/** Gives the milliseconds per call of each sample. */
function sample(mode: Mode, count: number): Promise<number[]> {
  // Results in native memory are freed by the collector. No engine should pay for those of the one before it.
  globalThis.gc?.();
  return new Promise((resolve, reject) => {
    const benchmark: Benchmark = new Benchmark({
      defer: true,
      minTime: SAMPLE_SECONDS,
      minSamples: count,
      // Sampling stops once `minSamples` are taken and `maxTime` is past.
      maxTime: -1,
      async fn(deferred: Benchmark.Deferred) {
        try {
          await mode.run();
        } catch (error) {
          reject(error);
          benchmark.abort();
        }
        deferred.resolve();
      },
      onComplete: () => resolve(benchmark.stats.sample.map((seconds) => seconds * 1000)),
    });
    benchmark.run();
  });
}
