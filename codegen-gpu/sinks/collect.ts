// Order-preserving compaction. A tile closes up its own rows and counts them, `SumTiles` adds the counts up, and once
// the host knows the totals `Gather` closes up the tiles. No block waits for another. The host's half is `Collector`.
import { TRUE } from "../../ir/expr/build.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { bytesOf, COLUMN_STORAGE } from "../../ir/lower/storage.js";
import { addressOf, lengthOf, makeString } from "../../ir/lower/string-value.js";
import type { Definition } from "../../ir/plan/nodes.js";
import { TILE_ROWS } from "../../runtime/contract/library/gpu.js";
import { writeAligned } from "../frame.js";
import { blockRank, blockReduce, globalMemory, threadIndex } from "../primitives/index.js";
import { arrayAfter, type Pass } from "../rows.js";
import { defineGather, defineSumTiles } from "./gather.js";
import type { SinkGenerator } from "./sink.js";

/** `arrays` has the values of each output, then its validity if it is nullable. `sums` has a series for each count. */
export function defineCollect(pass: Pass, name: string, outputs: readonly Definition[]): void {
  defineSumTiles(pass.stage.module);
  defineGather(pass.stage.module);
  pass.defineKernel(name, ["arrays", "sums", "seriesWords"], ({ k }, { arrays, sums, seriesWords }, count) => ({
    visit(row) {
      const rank = blockRank(k, row.live);
      const lengths = new Map(
        outputs.filter(({ value }) => value.type === "string").map((each) => [each, k.variable(0)]),
      );
      k.when(row.live, () => {
        const values = row.evaluate(outputs.flatMap(({ value, valid }) => [value, valid]));
        let widths = 0;
        const store = (kind: keyof typeof COLUMN_STORAGE, value: Value): void => {
          writeAligned(
            k,
            COLUMN_STORAGE[kind],
            arrayAfter(k, arrays, count, widths),
            k.add(row.first, rank.before),
            value,
          );
          widths += bytesOf(COLUMN_STORAGE[kind]);
        };
        outputs.forEach((output, at) => {
          const [value, valid, length] = [values[2 * at]!, values[2 * at + 1]!, lengths.get(output)];
          if (length)
            k.set(length, output.valid === TRUE ? lengthOf(k, value) : k.select(valid, lengthOf(k, value), 0));
          store(output.column.type.kind, length ? makeString(k, addressOf(k, value), k.get(length)) : value);
          if (output.column.type.nullable) store("bool", valid);
        });
      });
      const counts = [rank.total, ...[...lengths.values()].map((length) => blockReduce(k, k.get(length)))];
      const tile = k.lshr(row.first, Math.log2(TILE_ROWS));
      k.when(k.compare("eq", threadIndex(k), 0), () =>
        counts.forEach((each, series) => globalMemory.store(k, sums, k.add(k.mul(seriesWords, series), tile), each)),
      );
    },
  }));
}

export const collectSink: SinkGenerator<"collect"> = (input, { outputs }) => {
  defineCollect(input, "Collect", outputs);
  return { spec: { kind: "collect", settings: [] } };
};
