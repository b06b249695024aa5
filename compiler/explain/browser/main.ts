import { CodeView } from "./code-view.js";
import type { PageData } from "./data.js";
import { byId, reveal } from "./dom.js";
import { Timeline } from "./timeline.js";

/** The graph shrinks to its pane until its text would be too small, and then scrolls. */
const LEAST_GRAPH_SCALE = 0.72;

const pageData = JSON.parse(byId("data").textContent) as PageData;
const graph = byId<SVGSVGElement>("graph");
const choosers = document.querySelectorAll<HTMLElement | SVGElement>("[data-pipeline]");

const codeView = new CodeView(pageData, (pipeline) => {
  for (const each of choosers) each.setAttribute("aria-current", String(each.dataset.pipeline === String(pipeline)));
  reveal(graph.parentElement!, graph.querySelector("[aria-current=true]"));
});

for (const each of choosers) {
  const choose = (): void => {
    codeView.select(Number(each.dataset.pipeline));
    byId("panes").scrollIntoView({ block: "nearest" });
  };
  each.addEventListener("click", choose);
  each.addEventListener("keydown", (event) => {
    if (!["Enter", " "].includes((event as KeyboardEvent).key)) return;
    event.preventDefault();
    choose();
  });
}

byId("theme").addEventListener("click", () => {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
});

graph.style.minWidth = `${graph.viewBox.baseVal.width * LEAST_GRAPH_SCALE}px`;
if (pageData.timeline) new Timeline(pageData.timeline, pageData.pipelines, (pipeline) => codeView.select(pipeline));
codeView.select(pageData.foremost);
