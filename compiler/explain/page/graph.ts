import { Graph, layout } from "@dagrejs/dagre";
import { displayWidth, fitText } from "../../cli/terminal-text.js";
import { count, size, time } from "../../cli/format-profile.js";
import { colorOf } from "../browser/data.js";
import { describeEstimate } from "../plan-graph.js";
import { markup, type Markup } from "./markup.js";
import type { PipelineView } from "./pipelines.js";

const [WIDTH, PADDING, HEADER, LINE, FOOTER] = [240, 10, 28, 16, 8];
const COLUMNS = { operator: 32, rows: 35, note: 39 } as const;
const MOST_OPERATORS = 8;

type CardLine = readonly [kind: keyof typeof COLUMNS, text: string];
type Point = Readonly<Record<"x" | "y", number>>;

function wrapped(text: string, columns: number, margin: string = ""): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && displayWidth(joined) <= columns) lines[lines.length - 1] = joined;
    else lines.push(lines.length > 0 ? margin + word : word);
  }
  return lines;
}

function linesOf({ label, operators, estimate, notes, figures }: PipelineView): CardLine[] {
  const labels = operators.length > 0 ? operators.map((each) => each.label) : [label];
  const more = labels.length - MOST_OPERATORS;
  if (more > 1) labels.splice(MOST_OPERATORS - 1, more, `${more} more`);
  const actual = figures
    ? [`${count(figures.rowsOut)} ${figures.rowsOut === 1 ? "row" : "rows"}, ${size(figures.peakBytes)} at peak`]
    : [];
  const expected = estimate ? [`expected ${describeEstimate(estimate)}`] : [];
  return [
    ...labels.flatMap((text) => wrapped(text, COLUMNS.operator, "  ")).map((text): CardLine => ["operator", text]),
    ...actual.map((text): CardLine => ["rows", text]),
    ...[...expected, ...notes].flatMap((note) => wrapped(note, COLUMNS.note)).map((text): CardLine => ["note", text]),
  ];
}

function heightOf(view: PipelineView): number {
  return HEADER + linesOf(view).length * LINE + FOOTER;
}

function card(view: PipelineView, { x, y }: Point, totalBusy: number): Markup {
  const { id, label, device, figures } = view;
  const height = heightOf(view);
  const share = figures && totalBusy > 0 ? figures.busy / totalBusy : 0;
  const lines = linesOf(view).map(
    ([kind, text], at) =>
      markup`<text class="${kind}" x="${PADDING}" y="${HEADER + (at + 0.85) * LINE}">${fitText(text, COLUMNS[kind])}</text>`,
  );
  return markup`<g class="card ${colorOf(id)}" data-pipeline="${id}" role="button" tabindex="0" transform="translate(${x - WIDTH / 2} ${y - height / 2})">
<title>${label}</title><rect class="frame" width="${WIDTH}" height="${height}" rx="7"/>
<rect class="gauge" x="1" y="${HEADER - 3}" width="${WIDTH - 2}" height="3"/><rect class="share" x="1" y="${HEADER - 3}" width="${share * (WIDTH - 2)}" height="3"/>
<circle cx="${PADDING + 4}" cy="13" r="4.5"/><text class="heading" x="${PADDING + 14}" y="17">Pipeline ${id}${device === "gpu" && ", GPU"}</text>
${figures && markup`<text class="time" x="${WIDTH - PADDING}" y="17">${time(figures.busy)} ms, ${Math.round(share * 100)}%</text>`}${lines}</g>`;
}

/** A curve that leaves and reaches each point upright. */
function curve(points: readonly Point[]): string {
  const steps = points.slice(1).map(({ x, y }, at) => {
    const middle = (points[at]!.y + y) / 2;
    return `C${points[at]!.x} ${middle} ${x} ${middle} ${x} ${y}`;
  });
  return `M${points[0]!.x} ${points[0]!.y}${steps.join("")}`;
}

/** The pipelines from their tables down to the result. An edge is wider the more rows it carries. */
export function graphMarkup(views: readonly PipelineView[], totalBusy: number): Markup {
  const graph = new Graph().setGraph({ nodesep: 18, ranksep: 34, marginx: 10, marginy: 10 });
  for (const view of views) graph.setNode(`${view.id}`, { width: WIDTH, height: heightOf(view) });
  for (const { id, inputs } of views) for (const input of inputs.toReversed()) graph.setEdge(`${input}`, `${id}`, {});
  layout(graph);

  const centreOf = (id: number): Point => graph.node(`${id}`) as Point;
  const edges = views.flatMap((view) =>
    [...new Set(view.inputs)].map((input) => {
      const source = views[input]!;
      const [from, to] = [centreOf(input), centreOf(view.id)];
      const bends = (graph.edge(`${input}`, `${view.id}`).points as Point[]).slice(1, -1);
      const start = { x: from.x, y: from.y + heightOf(source) / 2 };
      const lean = Math.max(-WIDTH / 4, Math.min(WIDTH / 4, (bends.at(-1)!.x - to.x) / 2));
      const end = { x: to.x + lean, y: to.y - heightOf(view) / 2 };
      const width = 1.2 + Math.log10(1 + Math.min(1e9, source.figures?.rowsOut ?? source.estimate?.rows ?? 0)) / 2;
      return markup`<path class="edge" stroke-width="${width.toFixed(1)}" d="${curve([start, ...(bends.length > 1 ? bends : []), end])}"/>`;
    }),
  );
  const { width, height } = graph.graph() as Record<"width" | "height", number>;
  const cards = views.map((view) => card(view, centreOf(view.id), totalBusy));
  return markup`<svg id="graph" width="${width}" viewBox="0 0 ${width} ${height}">${edges}${cards}</svg>`;
}
