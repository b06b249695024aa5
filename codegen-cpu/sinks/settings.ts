// The lists of integers that tell a native sink about quantiles and their kin. `sinks/settings.h` reads them.
import { readColumn } from "../../ir/expr/build.js";
import type { Column, Constant } from "../../ir/expr/node.js";
import { SKETCH_BITS } from "../../ir/expr/ops/collection.js";
import { postOrder } from "../../ir/expr/traverse.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import type { AggregateSink } from "../../ir/pipeline/sinks/aggregate.js";
import type { Fold } from "../../ir/pipeline/sinks/folds.js";
import type { RanksPass } from "../../ir/pipeline/sinks/window.js";
import { recordExprsOf } from "../../ir/pipeline/traverse.js";
import { RANK_SUMMARIES } from "../../runtime/contract/abi-summaries.js";
import * as parts from "../../runtime/contract/library/aggregate.js";
import type { Stage } from "../frame.js";

const halvesOf = (fraction: number): number[] => [...new Uint32Array(Float64Array.of(fraction).buffer)];

export function questionSettings(layout: RecordLayout, pass: RanksPass): number[] {
  const offsets = [pass.valid, pass.word, pass.string].map((field) => (field ? layout.offsetOf(field) : 0));
  return [...offsets, RANK_SUMMARIES.indexOf(pass.summary), ...halvesOf(pass.fraction)];
}

type Part = readonly [kind: number, field: Column, detail?: number];

function partsOf(fold: Fold): Part[] {
  const first = fold.fields[0]!;
  switch (fold.op) {
    case "list":
      return [[parts.PART_LIST, first]];
    case "tally":
      return [[fold.input.type === "string" ? parts.PART_STRING_TALLY : parts.PART_WORD_TALLY, first]];
    case "sketch":
      return [[parts.PART_SKETCH, first, SKETCH_BITS]];
    case "items":
      return [[fold.limit === Number.MAX_SAFE_INTEGER ? parts.PART_ALL_ITEMS : parts.PART_FIRST_ITEMS, first]];
    default: {
      const kind = fold.op === "pick" ? parts.PART_PICKED_STRING : parts.PART_FOLDED_STRING;
      return fold.fields.filter(({ type }) => type.kind === "string").map((field) => [kind, field]);
    }
  }
}

/** Whether the states of the folds point to memory outside their record. */
export const holdsPointers = ({ folds }: AggregateSink): boolean => folds.flatMap(partsOf).length > 0;

/**
 * The pipeline's index, and then for each field that points elsewhere, in order of kind: the kind, its offset, the
 * offset of a key's word or the bits of a sketch, and the number and values of the fractions asked of it.
 */
export function aggregateSettings(stage: Stage, layout: RecordLayout, sink: AggregateSink): number[] {
  const quantiles = postOrder(recordExprsOf(sink)).filter((node) => node.kind === "call" && node.op === "listQuantile");
  const keys = sink.strings.map(({ field, word }): Part => [parts.PART_KEY, field, layout.offsetOf(word)]);
  const described = [...keys, ...sink.folds.flatMap(partsOf)]
    .toSorted(([a], [b]) => a - b)
    .flatMap(([kind, field, detail = 0]) => {
      const asked = quantiles.filter(({ args }) => args[0] === readColumn(field));
      const fractions = asked.flatMap(({ args }) => halvesOf((args[2] as Constant).value as number));
      return [kind, layout.offsetOf(field), detail, asked.length, ...fractions];
    });
  return [stage.index, ...described];
}
