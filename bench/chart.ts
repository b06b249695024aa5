// Draws saved reports as one SVG on stdout: a bar for each workload's speed against the faster peer.
import { readFileSync } from "node:fs";
import type { Report, SuiteResult } from "./harness/report.js";
import { round } from "./harness/table.js";

const COLUMNS = 3;
const [PANEL_WIDTH, LABEL_WIDTH, ROW_HEIGHT, HEAD_HEIGHT, MARGIN] = [350, 134, 14, 46, 14];
const TICKS = [0.5, 1, 2, 4, 8, 16];
const PIXELS_PER_DOUBLING = 32;
const [WIN, LOSS, GRID, INK] = ["#2a78b5", "#d1492e", "#d9d9d9", "#222"];

const xOf = (ratio: number): number =>
  LABEL_WIDTH + PIXELS_PER_DOUBLING * Math.log2(Math.min(Math.max(ratio, 0.4), 20) / 0.4);
const heightOf = ({ workloads }: SuiteResult): number => HEAD_HEIGHT + ROW_HEIGHT * workloads.length + MARGIN;
const text = (x: number, y: number, words: string, style = ""): string =>
  `<text x="${x.toFixed(1)}" y="${y}" ${style}>${words}</text>`;

function panel(suite: SuiteResult): string[] {
  const { name, workloads, mean } = suite;
  const bottom = heightOf(suite) - MARGIN;
  const grid = TICKS.flatMap((tick) => [
    `<path d="M${xOf(tick).toFixed(1)} ${HEAD_HEIGHT - 4}V${bottom}" stroke="${tick === 1 ? INK : GRID}"/>`,
    text(xOf(tick), HEAD_HEIGHT - 8, `${tick}x`, 'text-anchor="middle"'),
  ]);
  const bars = workloads.flatMap(({ name, speedup = 1 }, row) => {
    const y = HEAD_HEIGHT + row * ROW_HEIGHT;
    return [
      text(LABEL_WIDTH - 4, y + 9, name, 'text-anchor="end"'),
      `<path d="M${xOf(1).toFixed(1)} ${y + 5}H${xOf(speedup).toFixed(1)}" stroke="${speedup < 1 ? LOSS : WIN}" stroke-width="10"/>`,
      text(xOf(Math.max(speedup, 1)) + 3, y + 9, speedup.toPrecision(2)),
    ];
  });
  const title = mean?.speedup ? `${name}: ${round(mean.speedup)}x in geometric mean` : name;
  return [text(MARGIN, 18, title, 'font-size="13" font-weight="bold"'), ...grid, ...bars];
}

const reports = process.argv.slice(2).map((path): Report => JSON.parse(readFileSync(path, "utf8")));
const suites = reports
  .flatMap((report) => report.suites)
  .filter(({ workloads, overTwins }) => workloads[0]?.speedup && !overTwins);
const heights = Array.from({ length: COLUMNS }, () => 24);
const panels = suites.flatMap((suite) => {
  const column = heights.indexOf(Math.min(...heights));
  const top = heights[column]!;
  heights[column]! += heightOf(suite);
  return [`<g transform="translate(${column * PANEL_WIDTH} ${top})">`, ...panel(suite), "</g>"];
});
const size = `${COLUMNS * PANEL_WIDTH} ${Math.max(...heights)}`;
console.log(
  [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${size}" font-family="sans-serif" font-size="10" fill="${INK}">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(
      MARGIN,
      18,
      "How many times faster fuseq is than the faster of DuckDB and Polars. Losses point left.",
      'font-size="13"',
    ),
    ...panels,
    "</svg>",
  ].join("\n"),
);
