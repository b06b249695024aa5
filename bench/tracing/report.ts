import { formatTable } from "../harness/table.js";
import type { Interval } from "./paired.js";
import type { TracingResult } from "./run.js";

const TIMES_TARGET = 1.03;
/** What the suite is made to resolve. */
const OFF_TARGET = 1.01;
/** Far more than a branch takes that always goes the same way. */
const BRANCH_MS = 1e-6;

const percent = (ratio: number): string => `${ratio >= 1 ? "+" : ""}${((ratio - 1) * 100).toFixed(2)}%`;
const withEnds = ({ ratio, low, high }: Interval): string => `${percent(ratio)} (${percent(low)} to ${percent(high)})`;

function verdict({ low, high }: Interval, target: number): string {
  return high < target ? "met" : low > target ? "MISSED" : "unresolved";
}

export function formatTracing(results: readonly TracingResult[]): string {
  const headings = [
    "tracing",
    "Rounds",
    "Off, ms",
    "Off again",
    "Times",
    "Times, µs",
    "All figures",
    "Off over baseline",
  ];
  const rows = results.map(({ name, rounds, offMs, again, times, all, overBaseline }) => [
    name,
    String(rounds),
    offMs.toPrecision(3),
    withEnds(again),
    withEnds(times),
    ((times.ratio - 1) * offMs * 1000).toFixed(0),
    withEnds(all),
    overBaseline ? withEnds(overBaseline) : "",
  ]);
  return formatTable(headings, rows);
}

function offTarget({ name, offMs, branches, again, overBaseline }: TracingResult): string[] {
  if (overBaseline)
    return [`${name} off, over the baseline`, "under 1%", withEnds(overBaseline), verdict(overBaseline, OFF_TARGET)];
  const cost = 1 + (branches * BRANCH_MS) / offMs;
  const noise = Math.max(again.high, 1 / again.low);
  return [
    `${name} off: ${branches} branches at 1 ns`,
    `under the noise, ${percent(noise)}`,
    `${percent(cost)}, counted`,
    cost < Math.min(noise, OFF_TARGET) ? "met" : "MISSED",
  ];
}

export function tracingTargets(results: readonly TracingResult[]): string[][] {
  return results
    .filter(({ hasTargets }) => hasTargets)
    .flatMap((result) => [
      offTarget(result),
      [`${result.name} with times`, "under 3%", withEnds(result.times), verdict(result.times, TIMES_TARGET)],
    ]);
}
