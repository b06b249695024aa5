import type { CodeLevel, PageData, Place } from "./data.js";
import { byId } from "./dom.js";
import { Pane, type Row } from "./pane.js";

/** The source beside its generated code, which is that of one pipeline or of all. */
export class CodeView {
  private readonly levelChoice = byId<HTMLSelectElement>("level");
  private readonly pipelineChoice = byId<HTMLSelectElement>("pipeline");
  private readonly source: Pane;
  private readonly code: Pane;
  private picked: Place | undefined;

  constructor(
    private readonly data: PageData,
    private readonly onPipeline: (pipeline: number | undefined) => void,
  ) {
    const hover = (place: Place | undefined): void => {
      for (const pane of [this.source, this.code]) pane.mark("hovered", place === undefined ? [] : [place]);
    };
    this.source = new Pane(byId("source"), { hover, pick: (place) => this.pickInSource(place) });
    this.code = new Pane(byId("code"), { hover, pick: (place) => this.source.moveTo(this.pick(place).source[0]) });

    const linked = new Set(data.levels.flatMap(({ lines }) => lines.map(([, place]) => place)));
    this.source.show(
      data.files.flatMap(({ name, first, lines }) => [
        name,
        ...lines.map((tokens, at): Row => [at + 1, tokens, linked.has(first + at) ? first + at : null]),
      ]),
    );
    this.levelChoice.append(...data.levels.map(({ title }) => new Option(title)));
    this.levelChoice.selectedIndex = data.levels.length - 1;
    this.pipelineChoice.append(...data.pipelines.map(({ label }, id) => new Option(`${id}: ${label}`)));
    this.levelChoice.addEventListener("change", () => this.showCode());
    this.pipelineChoice.addEventListener("change", () => this.select(this.pipeline));
    byId("next").addEventListener("click", () => this.step(1));
    byId("previous").addEventListener("click", () => this.step(-1));
    byId("panes").addEventListener("keydown", ({ key }) => {
      if (key === "n" || key === "p") this.step(key === "n" ? 1 : -1);
    });
  }

  /** Shows a pipeline's code, and marks the lines that it comes from. */
  select(pipeline: number | undefined): void {
    const { device, places = [] } = this.data.pipelines[pipeline ?? -1] ?? {};
    const level = this.data.levels.findLastIndex((each) => each.device === device);
    if (level >= 0 && this.level.device && this.level.device !== device) this.levelChoice.selectedIndex = level;
    this.picked = undefined;
    this.switchTo(pipeline);
    this.source.moveTo(this.source.mark("owned", places)[0]);
  }

  private get level(): CodeLevel {
    return this.data.levels[this.levelChoice.selectedIndex]!;
  }

  /** The first choice is all of them. */
  private get pipeline(): number | undefined {
    return this.pipelineChoice.selectedIndex > 0 ? this.pipelineChoice.selectedIndex - 1 : undefined;
  }

  private switchTo(pipeline: number | undefined): void {
    this.pipelineChoice.selectedIndex = (pipeline ?? -1) + 1;
    this.source.mark("owned", this.data.pipelines[pipeline ?? -1]?.places ?? []);
    this.showCode();
    this.onPipeline(pipeline);
  }

  private showCode(): void {
    const { level, pipeline } = this;
    const rows = level.lines.flatMap(([tokens, place, pipelines], at): Row[] =>
      pipeline === undefined || !level.device || pipelines.includes(pipeline) ? [[at + 1, tokens, place]] : [],
    );
    this.code.show(rows.length > 0 ? rows : ["This pipeline has no code at this level."]);
    this.code.moveTo(this.pick(this.picked).code[0]);
  }

  /** If only other pipelines have code for the line, it goes to the first of them. */
  private pickInSource(place: Place): void {
    const { code } = this.pick(place);
    const other = this.level.lines.find(([, own]) => own === place)?.[2][0];
    if (code.length === 0 && other !== undefined) this.switchTo(other);
    else this.code.moveTo(code[0]);
  }

  private pick(place: Place | undefined): Record<"source" | "code", HTMLElement[]> {
    this.picked = place;
    const places = place === undefined ? [] : [place];
    const marked = { source: this.source.mark("picked", places), code: this.code.mark("picked", places) };
    const { length } = marked.code;
    const found = `${length} ${length === 1 ? "line" : "lines"} from line ${marked.source[0]?.dataset.number}`;
    byId("matches").textContent = place === undefined ? "Pick a line on either side" : found;
    for (const id of ["previous", "next"]) byId<HTMLButtonElement>(id).disabled = length === 0;
    return marked;
  }

  private step(direction: 1 | -1): void {
    if (this.picked !== undefined) this.code.step(this.picked, direction);
  }
}
