import { COLOR_COUNT } from "../browser/data.js";

/** In an order that keeps neighbours apart. */
const HUES = [255, 55, 155, 330, 200, 25, 295, 125, 90, 0];

const hues = HUES.slice(0, COLOR_COUNT).map((hue, index) => `.hue-${index} { --hue: oklch(0.68 0.14 ${hue}); }`);

export const STYLE = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f3f4f7, #0e1116);
  --panel: light-dark(#ffffff, #171b22);
  --rule: light-dark(#dcdfe6, #2c333e);
  --edge: light-dark(#b9c0cc, #485263);
  --text: light-dark(#1d2330, #e2e7ef);
  --muted: light-dark(#5d6778, #97a2b3);
  --accent: light-dark(#2459d6, #7aa7ff);
  --owned: light-dark(#edf2fd, #1b2538);
  --hovered: light-dark(#dfe8fc, #25344f);
  --picked: light-dark(#fff0c2, #40361a);
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
:root[data-theme="light"] { color-scheme: light; }
:root[data-theme="dark"] { color-scheme: dark; }
${hues.join("\n")}
.hue-none { --hue: var(--edge); }

* { box-sizing: border-box; scrollbar-width: thin; }
body { margin: 0; padding: 0 16px 16px; background: var(--page); color: var(--text); font: 13px/1.4 system-ui, sans-serif; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
header { display: flex; flex-wrap: wrap; align-items: center; gap: 8px 32px; min-height: 68px; }
.title { flex: 1; min-width: 160px; overflow-wrap: anywhere; }
h1 { margin: 0; font: 600 20px/1.2 var(--mono); }
h2 { margin: 0; font-size: 13px; }
dl { display: flex; flex-wrap: wrap; gap: 4px 28px; margin: 0; }
dt, .hint { color: var(--muted); font-size: 12px; }
dd { margin: 0; font-size: 16px; font-weight: 600; }
button, select { height: 26px; min-width: 26px; max-width: 230px; padding: 0 7px; border: 1px solid var(--rule); border-radius: 6px; background: var(--panel); color: inherit; font: inherit; font-size: 12px; text-overflow: ellipsis; cursor: pointer; }
button:disabled { opacity: 0.4; cursor: default; }

main { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1.9fr); gap: 12px; height: clamp(560px, 100vh - 84px, 1100px); }
section { display: flex; flex-direction: column; min-height: 0; overflow: hidden; border: 1px solid var(--rule); border-radius: 10px; background: var(--panel); }
.bar { display: flex; flex: none; flex-wrap: wrap; align-items: center; gap: 6px; min-height: 40px; padding: 6px 12px; border-bottom: 1px solid var(--rule); }
.bar .hint { flex: 1; min-width: 100px; margin-left: 6px; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.side { display: flex; flex-direction: column; gap: 12px; min-height: 0; }
.side section { flex: none; }
.side .code { flex: 1; }
@media (max-width: 1000px) {
  main { display: flex; flex-direction: column; height: auto; }
  .plan { max-height: 70vh; }
  .side .code { flex: none; height: 80vh; }
}

.canvas { flex: 1; overflow: auto; padding: 4px; }
#graph { display: block; max-width: 100%; margin: auto; fill: var(--text); font-size: 11.5px; }
.edge { fill: none; stroke: var(--edge); }
.card { cursor: pointer; outline: none; }
.frame { fill: var(--panel); stroke: var(--edge); }
.card:hover .frame { fill: var(--owned); }
.card[aria-current="true"] .frame { fill: var(--owned); stroke: var(--accent); stroke-width: 2; }
.card:focus-visible .frame { stroke: var(--text); stroke-width: 3; }
.card circle, .share, #timeline path { fill: var(--hue); }
.gauge { fill: var(--hue); opacity: 0.2; }
.heading, .time, .rows { font-weight: 600; }
.time { text-anchor: end; }
.operator { font: 11.3px var(--mono); white-space: pre; }
.rows, .note { font-size: 11px; }
.note { fill: var(--muted); }

.tracks { max-height: 230px; overflow: auto; padding: 8px 12px 4px; }
#timeline { display: block; width: 100%; fill: var(--muted); font-size: 11px; cursor: grab; user-select: none; }
#timeline line { stroke: var(--rule); }

#panes { display: grid; flex: 1; grid-template-columns: minmax(0, 1.4fr) minmax(0, 1fr); min-height: 0; }
.pane { overflow: auto; font: 12px/18px var(--mono); white-space: pre; }
#source { border-right: 1px solid var(--rule); }
.run { min-width: calc((var(--columns) + 9) * 1ch); content-visibility: auto; contain-intrinsic-height: calc(var(--lines) * 18px); }
.file { padding: 0 10px; background: var(--page); color: var(--muted); }
.line { height: 18px; border-left: 3px solid transparent; }
.line::before { content: attr(data-number); display: inline-block; width: 5ch; margin-right: 1.5ch; color: var(--muted); text-align: right; opacity: 0.6; }
.line[data-place] { cursor: pointer; }
#source .line[data-place] { border-left-color: var(--rule); }
#source .line.owned { border-left-color: var(--accent); }
.owned { background: var(--owned); }
.hovered { background: var(--hovered); }
.picked { background: var(--picked); }
.line[aria-selected]::before { color: var(--text); font-weight: 700; opacity: 1; }
.c { color: var(--muted); }
.k { color: light-dark(#8a2fc0, #d2a8ff); }
.t { color: light-dark(#0b7178, #6fd3d9); }
.n { color: light-dark(#1f56c9, #86b4ff); }
.s { color: light-dark(#1b7433, #8ddb8c); }
.v { color: light-dark(#b04500, #ffb173); }

.figures { margin-top: 12px; overflow-x: auto; }
table { border-collapse: collapse; font-size: 12px; font-variant-numeric: tabular-nums; }
th, td { padding: 6px 10px; text-align: left; vertical-align: top; }
thead th { color: var(--muted); font-weight: 500; white-space: nowrap; }
tbody tr { border-top: 1px solid var(--rule); cursor: pointer; }
tbody tr:hover, tr[aria-current="true"] { background: var(--owned); }
tbody th::before { content: ""; display: inline-block; width: 9px; height: 9px; margin-right: 8px; border-radius: 50%; background: var(--hue); }
.figure { text-align: right; white-space: nowrap; }
.label { min-width: 240px; font-family: var(--mono); overflow-wrap: anywhere; }
.notes { min-width: 200px; color: var(--muted); }
`;
