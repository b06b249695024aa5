import { setImmediate } from "node:timers/promises";
import Benchmark from "benchmark";
import type { Contender, ContenderName, Mode } from "../engines/contender.js";

/** A sample repeats the call for at least this long, so that the timers between samples do not weigh on it. */
const SAMPLE_SECONDS = 0.05;
const MOST_SAMPLES_PER_TURN = 3;
/** A turn has as many samples as fit in this time, and at least one. */
const TURN_MS = 200;

const MOST_TRIALS = 3;
/** A mode gets another trial only if it took at most this many times as long as the best. A first call can be that slow. */
const CLOSE_RATIO = 2;
/** Noise weighs less on a slow call, so trials go on only while the best mode has used less than this time. */
const TRIAL_MS = 1500;

/** A slow peer that took this many times as long as the other cannot decide a target, so it has only one turn. */
const OUTRUN_RATIO = 2;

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

/** A contender in the mode that is to be timed. */
export interface Entry {
  readonly name: ContenderName;
  readonly mode: Mode;
  readonly trialMs: number;
}

/** Finds the fastest mode. The trials are also the warm-up, so a lone mode has them too. */
export async function enter({ name, modes }: Contender): Promise<Entry> {
  let field = modes.map((mode) => ({ name, mode, trialMs: Infinity }));
  for (let trials = 1; ; trials++) {
    for (const entry of field) entry.trialMs = Math.min(entry.trialMs, ...(await sample(entry.mode, 1)));
    const best = field.reduce((a, b) => (b.trialMs < a.trialMs ? b : a));
    field = field.filter(({ trialMs }) => trialMs <= CLOSE_RATIO * best.trialMs);
    if (trials === MOST_TRIALS || field.length === 1 || trials * best.trialMs > TRIAL_MS) return best;
  }
}

const isPeer = ({ name }: Entry): boolean => name === "DuckDB" || name === "Polars";

/** The entries take turns, so that a noisy moment is shared out. */
export async function timeEntries(entries: readonly Entry[], rounds: number): Promise<Timings> {
  const runs = entries.map((entry) => ({ ...entry, samplesMs: [] as number[] }));
  const fasterPeerMs = Math.min(...entries.filter(isPeer).map(({ trialMs }) => trialMs));
  const isOutrun = (entry: Entry): boolean =>
    isPeer(entry) && entry.trialMs > Math.max(TURN_MS, OUTRUN_RATIO * fasterPeerMs);
  for (let round = 0; round < rounds; round++) {
    for (const { mode, trialMs, samplesMs } of runs.filter((entry) => round === 0 || !isOutrun(entry))) {
      const count = Math.min(Math.max(Math.floor(TURN_MS / trialMs), 1), MOST_SAMPLES_PER_TURN);
      samplesMs.push(...(await sample(mode, count)));
    }
  }
  return Object.fromEntries(
    runs.map(({ name, mode, samplesMs }) => [name, { mode: mode.name, medianMs: median(samplesMs), samplesMs }]),
  );
}

/** Native memory is freed by finalizers, which run in the turn of the event loop after a collection. */
export async function collectGarbage(): Promise<void> {
  globalThis.gc?.();
  await setImmediate();
}

/** Gives the milliseconds per call of each sample. */
async function sample(mode: Mode, count: number): Promise<number[]> {
  // No engine should pay for the results of the one before it.
  await collectGarbage();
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
