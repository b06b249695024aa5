import type { ExchangeKind, ExchangeSpec } from "../../../runtime/contract/cut.js";
import { printName } from "../../expr/print.js";
import { indent } from "../../plan/print.js";
import type { Program } from "../nodes.js";
import { cutProgram } from "./index.js";

const CHOICES: Readonly<Record<ExchangeKind, string>> = {
  join: "chunkwise, broadcast or shuffle",
  mapBatches: "through the caller",
  number: "count",
  aggregate: "tree",
  group: "chunkwise, tree or shuffle",
  sort: "ranges",
  topK: "tree or ranges",
  window: "chunkwise or shuffle",
  limit: "prefix",
  shared: "store",
};

function choicesOf({ kind, keys }: ExchangeSpec): string {
  if (keys.length === 0 && kind === "window") return "gather";
  return keys.length === 0 && kind === "join" ? "broadcast or gather" : CHOICES[kind];
}

/** The stages of a program, each with its pipelines and the exchanges around it. */
export function printCut(program: Program): string[] {
  const { stages, exchanges } = cutProgram(program);
  const label = (index: number): string => {
    const { kind, keys } = exchanges[index]!;
    return `exchange ${index}: ${kind}${keys.length > 0 ? ` on ${keys.map(printName).join(", ")}` : ""}`;
  };
  return stages.flatMap(({ pipelines, reads, writes }, stage) => {
    const lines = pipelines.map((index) => {
      const finishes = reads.some((read) => {
        const { kind, pipeline } = exchanges[read]!;
        return pipeline === index && !["join", "mapBatches", "number"].includes(kind);
      });
      const operators = program.pipelines[index]!.operators?.map((each) => each.label).join(" > ") || "pass on";
      return finishes ? `the output of pipeline ${index}` : `pipeline ${index}: ${operators}`;
    });
    const end = writes === undefined ? "to the result" : `to ${label(writes)} (${choicesOf(exchanges[writes]!)})`;
    return [`stage ${stage}`, ...indent([...reads.map((read) => `from ${label(read)}`), ...lines, end])];
  });
}
