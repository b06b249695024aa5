// What the page's script is given. All text is safe to show as it is.

/** Each token starts with a letter for its kind, which is also its class. */
export type Tokens = readonly string[];

/** A line of a source file, as a number that is unique in the page. */
export type Place = number;

export interface SourceFile {
  readonly name: string;
  /** The place of its first line. */
  readonly first: Place;
  readonly lines: readonly Tokens[];
}

export type CodeLine = readonly [tokens: Tokens, place: Place | null, pipelines: readonly number[]];

export interface CodeLevel {
  readonly title: string;
  /** The device whose code it is. A plan has none, and is not divided into pipelines. */
  readonly device: "cpu" | "gpu" | null;
  readonly lines: readonly CodeLine[];
}

export interface PipelineData {
  readonly label: string;
  readonly device: "cpu" | "gpu";
  readonly places: readonly Place[];
}

export type SpanData = readonly [start: number, duration: number, pipeline: number | null, activity: string];

export interface TimelineData {
  readonly duration: number;
  readonly tracks: readonly { readonly name: string; readonly spans: readonly SpanData[] }[];
}

export interface PageData {
  readonly files: readonly SourceFile[];
  readonly levels: readonly CodeLevel[];
  readonly pipelines: readonly PipelineData[];
  /** The one that is shown first. */
  readonly foremost: number;
  readonly timeline: TimelineData | null;
}

export const COLOR_COUNT = 10;

/** The class that gives a pipeline its colour. */
export function colorOf(pipeline: number | null): string {
  return pipeline === null ? "hue-none" : `hue-${pipeline % COLOR_COUNT}`;
}
