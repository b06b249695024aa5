// The lists of integers that tell a native sink about quantiles and their kin. `sinks/settings.h` reads them.
import { readColumn } from "../../ir/expr/build.js";
import type { Constant } from "../../ir/expr/node.js";
import { postOrder } from "../../ir/expr/traverse.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import type { AggregateSink } from "../../ir/pipeline/sinks/aggregate.js";
import type { RanksPass } from "../../ir/pipeline/sinks/window.js";
import { recordExprsOf } from "../../ir/pipeline/traverse.js";
import { RANK_SUMMARIES } from "../../runtime/contract/abi-summaries.js";

const halvesOf = (fraction: number): number[] => [...new Uint32Array(Float64Array.of(fraction).buffer)];

export function questionSettings(layout: RecordLayout, pass: RanksPass): number[] {
  const offsets = [pass.valid, pass.word, pass.string].map((field) => (field ? layout.offsetOf(field) : 0));
  return [...offsets, RANK_SUMMARIES.indexOf(pass.summary), ...halvesOf(pass.fraction)];
}

/** For each list or tally: its offset, whether it is a list, and the number and values of the fractions asked of it. */
export function collectionSettings(layout: RecordLayout, sink: AggregateSink): number[] {
  const quantiles = postOrder(recordExprsOf(sink)).filter((node) => node.kind === "call" && node.op === "listQuantile");
  return sink.folds
    .filter(({ op }) => op === "list" || op === "tally")
    .flatMap(({ op, fields: [ring] }) => {
      const asked = quantiles.filter(({ args }) => args[0] === readColumn(ring!));
      const fractions = asked.flatMap(({ args }) => halvesOf((args[2] as Constant).value as number));
      return [layout.offsetOf(ring!), Number(op === "list"), asked.length, ...fractions];
    });
}
