import { fitText } from "../cli/terminal-text.js";
import type { PlanNode } from "./plan-graph.js";

const MOST_COLUMNS = 90;
const MOST_DETAILS = 12;

/** In a label, Graphviz gives meaning to backslashes and to HTML's entities. */
function escaped(text: string): string {
  return fitText(text, MOST_COLUMNS).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;");
}

function labelOf({ heading, details }: PlanNode): string {
  const more = details.length > MOST_DETAILS ? [`and ${details.length - MOST_DETAILS} more`] : [];
  const lines = [heading, ...[...details.slice(0, MOST_DETAILS), ...more].map((detail) => `  ${detail}`)];
  return lines.map((line) => `${escaped(line)}\\l`).join("");
}

/** A Graphviz graph, whose edges point the way that rows go. */
export function dotLines(name: string, trees: readonly PlanNode[]): string[] {
  const ids = new Map<PlanNode, string>();
  const body: string[] = [];
  function add(node: PlanNode): string {
    if (ids.has(node)) return ids.get(node)!;
    const id = `n${ids.size}`;
    ids.set(node, id);
    body.push(`${id} [label="${labelOf(node)}"];`);
    for (const input of node.reused ? [node.reused] : node.inputs) {
      const from = add(input);
      body.push(`${from} -> ${id}${input.rows ? ` [label=" ${input.rows}"]` : ""};`);
    }
    return id;
  }
  trees.forEach(add);
  const settings = [
    "rankdir=BT;",
    'node [shape=box, style=rounded, fontname="monospace", fontsize=11];',
    'edge [fontname="sans-serif", fontsize=10];',
  ];
  return [`digraph "${escaped(name)}" {`, ...[...settings, ...body].map((line) => `  ${line}`), "}"];
}
