import { TRUE } from "../ir/expr/build.js";
import { VALUE_STORAGE, writeStored } from "../ir/lower/storage.js";
import type { JoinSource } from "../ir/pipeline/nodes.js";
import { exprsOfSource } from "../ir/pipeline/traverse.js";
import { Block } from "./block.js";
import type { Stage } from "./frame.js";
import { runStep } from "./steps.js";

/** Defines the function that says which pairs of rows with equal keys match, if not all do. */
export function defineMatch(stage: Stage, source: JoinSource): void {
  const { condition, checks } = source;
  if (condition === TRUE && checks.length === 0) return;
  stage.defineEntry("Match", exprsOfSource(source), (frame, [count, results]) => {
    const { k } = frame;
    k.loop((once) => {
      const block = new Block(frame, source, count, once);
      if (checks.length > 0) runStep(block, { kind: "guard", checks });
      block.scan([condition], () => ({
        visit: ([holds], { row }) => writeStored(k, VALUE_STORAGE.bool, results, row, holds!),
      }));
      once.breakIf(k.constant("i1", 1));
    });
  });
}
