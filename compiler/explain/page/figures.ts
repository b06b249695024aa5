import type { Profile } from "../../../runtime/profiling/types.js";
import { count, size, time } from "../../cli/format-profile.js";
import { colorOf } from "../browser/data.js";
import { describeEstimate } from "../plan-graph.js";
import { markup, type Markup } from "./markup.js";
import type { PipelineView } from "./pipelines.js";

type Column = readonly [heading: string, cell: (view: PipelineView) => string];

const ESTIMATE: Column = ["Expected", ({ estimate }) => (estimate ? describeEstimate(estimate) : "unknown")];

const MEASURED: readonly Column[] = [
  ["Start, ms", ({ figures }) => time(figures!.start)],
  ["End, ms", ({ figures }) => time(figures!.end)],
  ["Busy, ms", ({ figures }) => time(figures!.busy)],
  ["Rows in", ({ figures }) => count(figures!.rowsIn)],
  ["Rows out", ({ figures }) => count(figures!.rowsOut)],
  ESTIMATE,
  ["Bytes in", ({ figures }) => size(figures!.bytesIn)],
  ["Bytes out", ({ figures }) => size(figures!.bytesOut)],
  ["Peak memory", ({ figures }) => size(figures!.peakBytes)],
];

export function totalsMarkup(profile: Profile): Markup {
  const { duration, busy, rows, peakBytes, threads, gpu } = profile;
  const totals = [
    ["Time", `${time(duration)} ms`],
    ["Busy", `${time(busy)} ms`],
    ["Rows", count(rows)],
    ["Peak memory", size(peakBytes)],
    ["Threads", threads],
    ...(gpu ? [[gpu.name, size(gpu.peakBytes)]] : []),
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
