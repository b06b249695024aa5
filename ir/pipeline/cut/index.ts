import type { Cut, ExchangeKind, ExchangeSpec, StageCut } from "../../../runtime/contract/cut.js";
import { userNameOf } from "../../expr/names.js";
import type { Column } from "../../expr/node.js";
import type { Program, Sink } from "../nodes.js";
import { upstreamsOf } from "../traverse.js";
import { factsOfPipelines } from "./facts.js";

/** A stage that has not reached its exchange yet. */
type OpenStage = Omit<StageCut, "writes">;

function exchangeIn(sink: Sink): ExchangeKind | undefined {
  if (sink.kind === "aggregate") return sink.words.length > 0 ? "group" : "aggregate";
  if (sink.kind === "window") return "window";
  if (sink.limit === undefined) return sink.kind === "sort" ? "sort" : undefined;
  return sink.kind === "sort" ? "topK" : "limit";
}

/** Cuts a program into stages at every exchange that some data could need. */
export function cutProgram({ pipelines }: Program): Cut {
  const stages: StageCut[] = [];
  const exchanges: ExchangeSpec[] = [];
  const read = pipelines.flatMap(({ source }) => upstreamsOf(source));
  const open: OpenStage[] = [];

  function exchange(
    kind: ExchangeKind,
    pipeline: number,
    from: readonly OpenStage[],
    keys: readonly Column[] = [],
  ): OpenStage {
    const writes = exchanges.push({ kind, pipeline, keys: keys.map(userNameOf) }) - 1;
    stages.push(...from.map((stage) => ({ ...stage, writes })));
    return { pipelines: [], reads: [writes] };
  }

  pipelines.forEach(({ source, counted, sink }, index) => {
    let from = upstreamsOf(source).map((upstream) => open[upstream]!);
    if (source.kind === "join") from = [exchange("join", index, from, source.left.keys)];
    if (source.kind === "mapped") from = [exchange("mapBatches", index, from)];
    if (counted) from = [exchange("number", index, from)];
    let stage: OpenStage = {
      pipelines: [...from.flatMap((each) => each.pipelines), index],
      reads: [...new Set(from.flatMap((each) => each.reads))],
    };
    const kind = exchangeIn(sink);
    const keys = "keys" in sink ? sink.keys.map(({ column }) => column) : [];
    if (kind) stage = { ...exchange(kind, index, [stage], keys), pipelines: [index] };
    open.push(read.indexOf(index) === read.lastIndexOf(index) ? stage : exchange("shared", index, [stage]));
  });
  return { stages: [...stages, open.at(-1)!], exchanges, pipelines: factsOfPipelines(pipelines) };
}
