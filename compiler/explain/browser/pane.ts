import type { Place, Tokens } from "./data.js";
import { element, reveal } from "./dom.js";

export type Mark = "hovered" | "picked" | "owned";

/** A heading, or a line with its number and the place that it is linked by. */
export type Row = string | readonly [number: number, tokens: Tokens, place: Place | null];

export interface PaneListener {
  hover(place: Place | undefined): void;
  pick(place: Place): void;
}

/** The browser lays out only the runs that are in sight. */
const RUN_LINES = 100;

/** Lines of code, of which those with a place can be hovered, clicked and stepped through. */
export class Pane {
  private linked: HTMLElement[] = [];
  private byPlace = new Map<Place, HTMLElement[]>();
  private cursor: HTMLElement | undefined;

  constructor(
    private readonly root: HTMLElement,
    private readonly listener: PaneListener,
  ) {
    const lineOf = ({ target }: Event): HTMLElement | null => (target as Element).closest("[data-place]");
    root.addEventListener("mouseover", (event) => {
      const line = lineOf(event);
      listener.hover(line ? Number(line.dataset.place) : undefined);
    });
    root.addEventListener("mouseleave", () => listener.hover(undefined));
    root.addEventListener("click", (event) => this.choose(lineOf(event)));
    root.addEventListener("keydown", (event) => {
      const at = this.linked.indexOf(this.cursor!);
      const to = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: this.linked.length - 1 }[event.key];
      if (to === undefined) return;
      event.preventDefault();
      this.choose(this.linked[Math.max(0, to)]);
    });
  }

  show(rows: readonly Row[]): void {
    [this.linked, this.byPlace, this.cursor] = [[], new Map(), undefined];
    const runs = document.createDocumentFragment();
    for (let start = 0; start < rows.length; start += RUN_LINES) {
      const lines = rows.slice(start, start + RUN_LINES).map((row) => this.render(row));
      const run = runs.appendChild(element("div", "run", ...lines));
      run.style.setProperty("--lines", String(lines.length));
    }
    const widthOf = (row: Row): number => (typeof row === "string" ? 0 : row[1].join("").length - row[1].length);
    this.root.style.setProperty("--columns", String(rows.reduce((most, row) => Math.max(most, widthOf(row)), 0)));
    this.root.removeAttribute("aria-activedescendant");
    this.root.replaceChildren(runs);
    this.root.scrollTo(0, 0);
  }

  /** Moves a mark to the lines of these places, and gives them. */
  mark(mark: Mark, places: readonly Place[]): HTMLElement[] {
    for (const line of this.root.querySelectorAll(`.${mark}`)) line.classList.remove(mark);
    const lines = places.flatMap((place) => this.byPlace.get(place) ?? []);
    for (const line of lines) line.classList.add(mark);
    return lines;
  }

  /** Goes to the next or the previous stretch of a place's lines. */
  step(place: Place, direction: 1 | -1): void {
    const isOwn = (line: HTMLElement | undefined): boolean => line?.dataset.place === String(place);
    const starts = this.linked.flatMap((line, at) => (isOwn(line) && !isOwn(this.linked[at - 1]) ? [at] : []));
    const now = this.linked.indexOf(this.cursor!);
    const [next, previous] = [
      starts.find((at) => at > now) ?? starts[0],
      starts.findLast((at) => at < now) ?? starts.at(-1),
    ];
    this.moveTo(this.linked[(direction > 0 ? next : previous) ?? -1]);
  }

  moveTo(line: HTMLElement | undefined): void {
    if (!line) return;
    this.cursor?.removeAttribute("aria-selected");
    this.cursor = line;
    line.setAttribute("aria-selected", "true");
    this.root.setAttribute("aria-activedescendant", line.id);
    reveal(this.root, line);
  }

  private choose(line: HTMLElement | null | undefined): void {
    if (!line) return;
    this.moveTo(line);
    this.listener.pick(Number(line.dataset.place));
  }

  private render(row: Row): HTMLElement {
    if (typeof row === "string") return element("div", "file", row);
    const [number, tokens, place] = row;
    const line = element("div", "line", ...tokens.map((token) => element("span", token[0]!, token.slice(1))));
    line.dataset.number = String(number);
    if (place === null) return line;
    line.dataset.place = String(place);
    line.id = `${this.root.id}-${this.linked.push(line)}`;
    line.role = "option";
    (this.byPlace.get(place) ?? this.byPlace.set(place, []).get(place)!).push(line);
    return line;
  }
}
