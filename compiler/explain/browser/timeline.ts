import { colorOf, type PageData, type SpanData, type TimelineData } from "./data.js";
import { byId, shape } from "./dom.js";

const [LABEL_WIDTH, AXIS_HEIGHT, TRACK_HEIGHT, BAR_HEIGHT] = [84, 20, 24, 18];
const TICK_SPACING = 90;
/** In milliseconds. */
const LEAST_EXTENT = 0.001;

function timeText(milliseconds: number): string {
  return `${Number(milliseconds.toFixed(4)).toLocaleString("en-US", { maximumFractionDigits: 4 })} ms`;
}

/** The spans of each track. Those of one colour are one path, whose size is bounded by the width and not by their number. */
export class Timeline {
  private readonly root = byId<SVGSVGElement>("timeline");
  private from = 0;
  private extent: number;

  constructor(
    private readonly data: TimelineData,
    private readonly pipelines: PageData["pipelines"],
    select: (pipeline: number) => void,
  ) {
    const { root } = this;
    this.extent = Math.max(data.duration, LEAST_EXTENT);
    root.setAttribute("height", String(AXIS_HEIGHT + data.tracks.length * TRACK_HEIGHT));
    new ResizeObserver(() => this.draw()).observe(root);
    let dragged = 0;
    root.addEventListener("pointerdown", () => (dragged = 0));
    root.addEventListener("pointermove", (event) => {
      if (event.buttons !== 1) return this.describe(this.spanAt(event));
      dragged += Math.abs(event.movementX);
      this.view(this.from - event.movementX / this.scale, this.extent);
    });
    root.addEventListener("click", (event) => {
      const pipeline = this.spanAt(event)?.[2];
      if (dragged < 4 && typeof pipeline === "number") select(pipeline);
    });
    root.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, this.timeAt(event));
    });
    root.addEventListener("keydown", ({ key }) => {
      if (key === "+" || key === "-") this.zoom(key === "+" ? 2 : 0.5);
      if (key === "ArrowLeft") this.view(this.from - this.extent / 5, this.extent);
      if (key === "ArrowRight") this.view(this.from + this.extent / 5, this.extent);
    });
    byId("zoom-in").addEventListener("click", () => this.zoom(2));
    byId("zoom-out").addEventListener("click", () => this.zoom(0.5));
    this.draw();
  }

  /** Pixels for each millisecond. */
  private get scale(): number {
    return Math.max(1, this.root.clientWidth - LABEL_WIDTH) / this.extent;
  }

  private timeAt({ clientX }: MouseEvent): number {
    return this.from + (clientX - this.root.getBoundingClientRect().left - LABEL_WIDTH) / this.scale;
  }

  private spanAt(event: MouseEvent): SpanData | undefined {
    const row = Math.floor((event.clientY - this.root.getBoundingClientRect().top - AXIS_HEIGHT) / TRACK_HEIGHT);
    const [time, spans] = [this.timeAt(event), this.data.tracks[row]?.spans];
    const within = (slack: number): SpanData | undefined =>
      spans?.find(([start, duration]) => time >= start - slack && time <= start + duration + slack);
    return within(0) ?? within(2 / this.scale);
  }

  private describe(span: SpanData | undefined): void {
    if (!span) return;
    const [start, duration, pipeline, activity] = span;
    const owner = pipeline === null ? "" : ` in ${pipeline}: ${this.pipelines[pipeline]!.label}`;
    byId("span").textContent = `${timeText(duration)} at ${timeText(start)}, ${activity}${owner}`;
  }

  private zoom(factor: number, around: number = this.from + this.extent / 2): void {
    const extent = Math.max(LEAST_EXTENT, Math.min(this.data.duration, this.extent / factor));
    this.view(around - ((around - this.from) * extent) / this.extent, extent);
  }

  private view(from: number, extent: number): void {
    [this.from, this.extent] = [Math.max(0, Math.min(from, this.data.duration - extent)), extent];
    this.draw();
  }

  private draw(): void {
    const { from, extent, scale } = this;
    const xOf = (time: number): number => LABEL_WIDTH + Math.max(0, Math.min(time - from, extent)) * scale;
    const least = TICK_SPACING / scale;
    const step = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(least))).find((each) => each >= least)!;
    const parts: SVGElement[] = [];
    for (let tick = Math.ceil(from / step) * step; tick < from + extent; tick += step) {
      const x = xOf(tick);
      parts.push(
        shape("line", { x1: x, x2: x, y1: 2, y2: "100%" }),
        shape("text", { x: x + 4, y: 12 }, timeText(tick)),
      );
    }
    this.data.tracks.forEach(({ name, spans }, row) => {
      const top = AXIS_HEIGHT + row * TRACK_HEIGHT;
      const paths = new Map<number | null, { outline: string; end: number }>();
      for (const [start, duration, pipeline] of spans) {
        if (start + duration < from || start > from + extent) continue;
        const path = paths.get(pipeline) ?? paths.set(pipeline, { outline: "", end: 0 }).get(pipeline)!;
        const [left, right] = [Math.max(xOf(start), path.end), xOf(start + duration)];
        if (right < path.end) continue;
        path.end = Math.max(right, left + 1);
        path.outline += `M${left.toFixed(1)} ${top}H${path.end.toFixed(1)}v${BAR_HEIGHT}H${left.toFixed(1)}z`;
      }
      parts.push(shape("text", { x: 0, y: top + 13 }, name));
      for (const [pipeline, { outline }] of paths) parts.push(shape("path", { d: outline, class: colorOf(pipeline) }));
    });
    this.root.replaceChildren(...parts);
  }
}
