import { formatTable, round, verdict } from "../harness/table.js";
import { geometricMean } from "../harness/targets.js";
import { GROWTH, type LargeMeasurement, type LargeResult } from "./run.js";

const MOST_RESIDENT = 1.4;
const MOST_SLOWDOWN = 1.5;

const mebibytes = (bytes: number): string => (bytes / 2 ** 20).toFixed(0);
const speedupOf = ({ duckDb, limitedMs }: LargeMeasurement): number[] =>
  duckDb ? [duckDb.milliseconds / limitedMs] : [];
const slowdownOf = ({ unlimited }: LargeMeasurement): number[] =>
  unlimited ? [unlimited.largeMs / GROWTH / unlimited.smallMs] : [];
const times = ([ratio]: readonly number[]): string => (ratio === undefined ? "" : `${round(ratio)}x`);

export function formatLarge({ memoryLimit, measurements }: LargeResult): string {
  return formatTable(
    [
      `Under ${mebibytes(memoryLimit)} MiB`,
      ...["fuseq, ms", "DuckDB, ms", "DuckDB / fuseq", "Spilled MiB", "Resident MiB", "DuckDB's resident MiB"],
      ...["No limit, ms", "Time per row, over a tenth's"],
    ],
    measurements.map((each) => [
      each.name,
      round(each.limitedMs),
      each.duckDb ? round(each.duckDb.milliseconds) : "",
      times(speedupOf(each)),
      mebibytes(each.spilledBytes),
      mebibytes(each.residentBytes),
      each.duckDb ? mebibytes(each.duckDb.residentBytes) : "",
      each.unlimited ? round(each.unlimited.largeMs) : "",
      times(slowdownOf(each)),
    ]),
  );
}

export function largeTargets({ memoryLimit, measurements }: LargeResult): string[][] {
  const tpch = measurements.filter(({ unlimited }) => unlimited);
  if (tpch.length === 0) return [];
  const speedups = tpch.flatMap(speedupOf);
  const [speedup, slowdown] = [geometricMean(speedups), geometricMean(tpch.flatMap(slowdownOf))];
  const resident = Math.max(...measurements.map(({ residentBytes }) => residentBytes));
  const most = MOST_RESIDENT * memoryLimit;
  const overDuckDb = `large against DuckDB under the limit, geometric mean of ${speedups.length}`;
  return [
    ...(speedups.length > 0 ? [[overDuckDb, "1x", times([speedup]), verdict(speedup >= 1)]] : []),
    [
      "large resident memory under the limit, the most",
      `under ${mebibytes(most)} MiB`,
      `${mebibytes(resident)} MiB`,
      verdict(resident < most),
    ],
    [
      `large time per row over a tenth's, geometric mean of ${tpch.length}`,
      `at most ${MOST_SLOWDOWN}x`,
      times([slowdown]),
      verdict(slowdown <= MOST_SLOWDOWN),
    ],
  ];
}
