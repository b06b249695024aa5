import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Profile } from "../../../runtime/profiling/types.js";
import { writeReportFile } from "../../cli/report-file.js";
import { packagePath } from "../../package-root.js";
import type { Explanation } from "../explanation.js";
import { CPU_LEVELS, GPU_LEVELS, type Level } from "../levels.js";
import { placeOf } from "../listing.js";
import { tableMarkup, totalsMarkup } from "./figures.js";
import { graphMarkup } from "./graph.js";
import { jsonMarkup, Markup, markup } from "./markup.js";
import { pageData } from "./page-data.js";
import { pipelineViews } from "./pipelines.js";
import { STYLE } from "./style.js";

export interface PageOptions {
  /** Those that can be put beside the source. The last is there at first. */
  readonly levels?: readonly Level[] | undefined;
  readonly profile?: Profile | undefined;
}

/** Each comes after those that it imports. */
const MODULES = ["data", "dom", "pane", "code-view", "timeline", "main"];

/** The built modules as one. */
function script(): string {
  return MODULES.map((name) =>
    readFileSync(packagePath("dist", "compiler", "explain", "browser", `${name}.js`), "utf8"),
  )
    .join("\n")
    .replace(/^import .*\n/gm, "");
}

function allowance(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

const TIMELINE = markup`<section><div class="bar"><h2>Timeline</h2><span id="span" class="hint">Point at a span. Drag to move, and Ctrl-scroll to zoom.</span>
<button id="zoom-out" aria-label="Zoom out">−</button><button id="zoom-in" aria-label="Zoom in">+</button></div>
<div class="tracks"><svg id="timeline" tabindex="0" role="img" aria-label="The work of each thread or stream over time"></svg></div></section>`;

const CODE = markup`<section class="code"><div class="bar"><h2>Code</h2><span id="matches" class="hint" aria-live="polite"></span>
<button id="previous" title="Previous stretch (p)" aria-label="Previous stretch">↑</button><button id="next" title="Next stretch (n)" aria-label="Next stretch">↓</button>
<select id="pipeline" aria-label="Pipeline"><option>All pipelines</option></select><select id="level" aria-label="Level"></select></div>
<div id="panes"><div id="source" class="pane" tabindex="0" role="listbox" aria-label="Source"></div>
<div id="code" class="pane" tabindex="0" role="listbox" aria-label="Generated code"></div></div></section>`;

async function pageText(explanation: Explanation, { levels, profile }: PageOptions): Promise<string> {
  const { name, position } = explanation.query;
  const views = pipelineViews(explanation, profile);
  const onGpu = views.some(({ device }) => device === "gpu");
  const shown = levels ?? ["plan", ...CPU_LEVELS, ...(onGpu ? GPU_LEVELS : [])];
  const data = await pageData(explanation, shown, views, profile);
  const code = script();
  const policy = `default-src 'none'; script-src ${allowance(code)}; style-src ${allowance(STYLE)}; base-uri 'none'; form-action 'none'`;
  const shared = profile ? "share its time and have no figures of their own" : "run as one function";
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name}: fuseq ${profile ? "profile" : "plan"}</title>
<style>${new Markup(STYLE)}</style></head><body>
<header><div class="title"><h1>${name}</h1><span class="hint">${position && placeOf(position)}</span></div>
${profile && totalsMarkup(profile)}<button id="theme">Light or dark</button></header>
<main><section class="plan"><div class="bar"><h2>Plan</h2><span class="hint">Pick a pipeline to see its lines</span></div>
<div class="canvas">${graphMarkup(views, profile?.busy ?? 0)}</div></section>
<div class="side">${profile && TIMELINE}${CODE}</div></main>
<section class="figures"><div class="bar"><h2>Figures</h2><span class="hint">The operators of a pipeline are fused, so they ${shared}.</span></div>
${tableMarkup(views, !!profile)}</section>
<script id="data" type="application/json">${jsonMarkup(data)}</script>
<script type="module">${new Markup(code)}</script></body></html>
`.text;
}

export async function writePage(path: string, explanation: Explanation, options: PageOptions): Promise<void> {
  writeReportFile(path, await pageText(explanation, options));
}
