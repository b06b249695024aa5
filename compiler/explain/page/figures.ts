import type { Profile } from "../../../runtime/profiling/types.js";
import { colorOf } from "../browser/data.js";
import { describeEstimate } from "../plan-graph.js";
import { markup, type Markup } from "./markup.js";
import type { PipelineView } from "./pipelines.js";
import { formatBytes, formatCount, formatTime } from "./words.js";

type Column = readonly [heading: string, cell: (view: PipelineView) => string];

const instant = (time: number | undefined): string => (time === undefined ? "" : formatTime(time));
const ESTIMATE: Column = ["Expected", ({ estimate }) => (estimate ? describeEstimate(estimate) : "unknown")];

const MEASURED: readonly Column[] = [
  ["Start", ({ figures }) => instant(figures!.start)],
  ["End", ({ figures }) => instant(figures!.end)],
  ["Busy", ({ figures }) => formatTime(figures!.busy)],
  ["Rows in", ({ figures }) => formatCount(figures!.rowsIn)],
  ["Rows out", ({ figures }) => formatCount(figures!.rowsOut)],
  ESTIMATE,
  ["Bytes in", ({ figures }) => formatBytes(figures!.bytesIn)],
  ["Bytes out", ({ figures }) => formatBytes(figures!.bytesOut)],
  ["Peak memory", ({ figures }) => formatBytes(figures!.peakBytes)],
];

export function totalsMarkup(profile: Profile): Markup {
  const { duration, busy, rows, peakBytes, threads, gpu } = profile;
  const totals = [
    ["Time", formatTime(duration)],
    ["Busy", formatTime(busy)],
    ["Rows", formatCount(rows)],
    ["Peak memory", formatBytes(peakBytes)],
    ["Threads", threads],
    ...(gpu ? [[gpu.name, formatBytes(gpu.peakBytes)]] : []),
  ];
  return markup`<dl>${totals.map(([name, value]) => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

export function tableMarkup(views: readonly PipelineView[], isMeasured: boolean): Markup {
  const columns = isMeasured ? MEASURED : [ESTIMATE];
  const rows = views.map(
    (view) => markup`<tr data-pipeline="${view.id}" tabindex="0" class="${colorOf(view.id)}">
<th scope="row">${view.id}</th><td class="label">${view.label}</td>
${columns.map(([, cell]) => markup`<td class="figure">${cell(view)}</td>`)}<td class="notes">${view.notes.join("; ")}</td></tr>`,
  );
  const headings = columns.map(([heading]) => markup`<th class="figure">${heading}</th>`);
  const last = isMeasured ? "Strategy" : views.some(({ notes }) => notes.length > 0) && "Placement";
  return markup`<table><thead><tr><th>Pipeline</th><th>Operators</th>${headings}<th>${last}</th></tr></thead><tbody>${rows}</tbody></table>`;
}
