import type { Value } from "../../ir/kernel/nodes.js";
import { readField } from "../../ir/lower/abi.js";
import { markArena } from "../../ir/lower/arena.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import type { WindowSink } from "../../ir/pipeline/sinks/window.js";
import type { Frame, Stage } from "../frame.js";
import { carries, defineCarry } from "./carry.js";
import { Partition } from "./partition.js";
import { runPass, surveyPass } from "./passes.js";
import { Piece, type SurveyLayout } from "./piece.js";
import { Records } from "./records.js";

/** Defines the functions that fill in a window's results. One body walks both whole partitions and pieces. */
export function defineWalk(stage: Stage, sink: WindowSink, layout: RecordLayout, surveys: SurveyLayout): void {
  const partitionOf = (frame: Frame, list: Value, size: Value, piece: Value): Partition =>
    new Partition({ frame, layout, list, size }, sink.order, new Piece(frame.k, surveys, piece, size));

  // A piece with negative bits is a share of a flowing window.
  function define(
    entry: "Survey" | "Walk",
    body: (frame: Frame, list: Value, count: Value, piece: Value) => void,
  ): void {
    stage.defineEntry(entry, [], (frame, [list, count, piece]) => {
      if (!carries(sink)) return body(frame, list, count, piece);
      const { k } = frame;
      const bits = k.branch(
        k.compare("eq", piece, 0),
        () => k.i64(0),
        () => readField(k, piece, "WindowPiece", "bits"),
      );
      k.when(
        k.compare("lt", bits, 0),
        () => defineCarry(frame, sink, [layout, surveys], [list, piece], entry === "Walk"),
        () => body(frame, list, count, piece),
      );
    });
  }

  define("Survey", (frame, list, count, piece) => {
    const partition = partitionOf(frame, list, count, piece);
    for (const pass of sink.passes) surveyPass(partition, pass);
  });
  define("Walk", (frame, list, count, piece) => {
    const { k } = frame;
    const all = new Records(frame, layout, list, count);
    const next = k.variable(0);
    const releasePartition = markArena(k, frame.context);
    k.loop(({ breakIf }) => {
      releasePartition();
      const start = k.get(next);
      breakIf(k.compare("le", count, start));
      const end = k.branch(
        k.compare("eq", piece, 0),
        () => all.endOfTies(sink.partition, start),
        () => count,
      );
      k.set(next, end);
      const partition = partitionOf(frame, k.add(list, k.mul(start, 8)), k.sub(end, start), piece);
      for (const pass of sink.passes) runPass(partition, pass);
    });
  });
}
