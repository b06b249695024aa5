import { readFileSync } from "node:fs";
import type { Origin } from "../../../ir/origins.js";
import type { Profile, Span } from "../../../runtime/profiling/types.js";
import { escapeControls } from "../../cli/terminal-text.js";
import type {
  CodeLevel,
  CodeLine,
  PageData,
  Place,
  SourceFile,
  SpanData,
  TimelineData,
  Tokens,
} from "../browser/data.js";
import type { Explanation } from "../explanation.js";
import { highlight, type TokenKind } from "../highlight.js";
import { CPU_LEVELS, GPU_LEVELS, titleOf, type Level } from "../levels.js";
import { withoutTabs, type Language } from "../listing.js";
import type { PipelineView } from "./pipelines.js";

const CLASSES: Readonly<Record<TokenKind, string>> = {
  plain: "p",
  comment: "c",
  keyword: "k",
  type: "t",
  name: "n",
  string: "s",
  constant: "v",
};

async function tokensOf(lines: readonly string[], language: Language): Promise<Tokens[]> {
  const highlighted = await highlight(lines.map(escapeControls), language);
  return highlighted.map((tokens) => tokens.map(([text, kind]) => CLASSES[kind] + text));
}

async function readSources(names: Iterable<string>): Promise<Map<string, SourceFile>> {
  const files = new Map<string, SourceFile>();
  let first = 0;
  for (const name of names) {
    // TypeScript ends a line at each of these.
    const texts = readFileSync(name, "utf8")
      .replace(/^\ufeff/, "")
      .trimEnd()
      .split(/\r\n|[\n\r\u2028\u2029]/);
    const lines = await tokensOf(
      texts.map((text) => withoutTabs(text, 4)),
      "typescript",
    );
    files.set(name, { name: escapeControls(name), first, lines });
    first += lines.length;
  }
  return files;
}

function timelineOf({ duration, spans }: Profile): TimelineData {
  const tracks = new Map<string, SpanData[]>();
  const rounded = (time: number): number => Number(time.toFixed(4));
  const activityOf = ({ activity, kernel, count }: Span): string =>
    [activity, kernel ?? [], count > 1 ? `(${count} tasks)` : []].flat().join(" ");
  for (const span of spans) {
    const track = tracks.get(span.track) ?? tracks.set(span.track, []).get(span.track)!;
    track.push([rounded(span.start), rounded(span.duration), span.node ?? null, activityOf(span)]);
  }
  return { duration, tracks: Array.from(tracks, ([name, own]) => ({ name, spans: own })) };
}

export async function pageData(
  explanation: Explanation,
  shown: readonly Level[],
  views: readonly PipelineView[],
  profile: Profile | undefined,
): Promise<PageData> {
  const listings = [];
  for (const level of shown) listings.push({ level, ...(await explanation.listing(level)) });
  const origins = [
    explanation.query.position,
    ...views.flatMap((view) => view.origins),
    ...listings.flatMap(({ lines }) => lines.map(({ origin }) => origin)),
  ];
  const files = await readSources(new Set(origins.flatMap((origin) => origin?.file ?? [])));
  const placeOf = ({ file, line }: Origin): Place => files.get(file)!.first + line - 1;

  const levels: CodeLevel[] = [];
  const places = views.map((view) => new Set(view.origins.map(placeOf)));
  for (const { level, language, lines, users } of listings) {
    const tokens = await tokensOf(
      lines.map(({ text }) => text),
      language,
    );
    const linked = lines.map(({ origin, symbol }, at): CodeLine => [
      tokens[at]!,
      origin ? placeOf(origin) : null,
      users?.get(symbol ?? "") ?? [],
    ]);
    for (const [, place, pipelines] of linked) if (place !== null) for (const id of pipelines) places[id]!.add(place);
    const device = CPU_LEVELS.includes(level) ? "cpu" : GPU_LEVELS.includes(level) ? "gpu" : null;
    levels.push({ title: titleOf(level, explanation.options), device, lines: linked });
  }
  const weightOf = ({ figures, id }: PipelineView): number => figures?.busy ?? places[id]!.size;
  return {
    files: [...files.values()],
    levels,
    pipelines: views.map(({ id, label, device }) => ({
      label: escapeControls(label),
      device,
      places: [...places[id]!].sort((a, b) => a - b),
    })),
    foremost: views.reduce((best, view) => (weightOf(view) > weightOf(best) ? view : best)).id,
    timeline: profile ? timelineOf(profile) : null,
  };
}
