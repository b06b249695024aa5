import type { Value } from "../../ir/kernel/nodes.js";
import { readField } from "../../ir/lower/abi.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import type { AggregateSink } from "../../ir/pipeline/sinks/aggregate.js";
import { BLOCK_ROWS, FEW_GROUPS } from "../../runtime/contract/abi.js";
import type { Block } from "../block.js";
import type { FoldStates } from "./fold-state.js";

/**
 * While there are few groups, folds a block with one masked vector pass for each, and no lookup. The
 * results count only if they cover every row. Gives whether they did; if not, a new group has come.
 */
export function foldFewGroups(block: Block, sink: AggregateSink, layout: RecordLayout, states: FoldStates): Value {
  const { frame } = block;
  const { k } = frame;
  const table = frame.state();
  const count = readField(k, table, "GroupTable", "count");
  const listed = readField(k, table, "GroupTable", "listed");
  const partials = frame.allocate(FEW_GROUPS * layout.bytes);
  const partialOf = (group: Value): Value => k.add(partials, k.mul(group, layout.bytes));
  const words = sink.words.map(({ value }) => value);
  const covered = k.variable(0);

  function foldGroup(group: Value): void {
    const record = k.load("i64", listed, group);
    const key = sink.words.map(({ field }) => layout.read(k, record, field));
    states.initialize(frame, partialOf(group));
    // Each pass fetches its share of a later block, so that memory is busy during all of them.
    const share = k.binary("div", k.i64(BLOCK_ROWS), count);
    const first = k.add(k.mul(group, share), 2 * BLOCK_ROWS);
    block.vectorLoop(
      [...words, ...states.exprs],
      (lanes) => {
        const folder = states.visitor(frame, partialOf(group), lanes);
        return {
          visit(values, cursor) {
            block.arrays.prefetchAll(k.add(first, k.lshr(k.mul(cursor.row, share), Math.log2(BLOCK_ROWS))), lanes);
            const mask = key.reduce(
              (all, word, index) => k.and(all, k.compare("eq", values[index]!, word)),
              cursor.mask!,
            );
            k.set(covered, k.add(k.get(covered), k.unary("ctpop", k.maskBits(mask))));
            folder.visit(values.slice(words.length), { ...cursor, mask });
          },
          end: folder.end,
        };
      },
      false,
    );
  }

  const allListed = k.compare("eq", count, readField(k, table, "GroupTable", "listedCount"));
  const isWorthIt = k.and(k.compare("le", count, frame.stage.target.fewGroups), block.isDense());
  k.when(k.and(allListed, isWorthIt), () => k.range(0, count, 1, foldGroup));
  const isComplete = k.compare("eq", k.get(covered), block.wanted[1]);
  k.when(isComplete, () =>
    k.range(0, count, 1, (group) => states.merge(frame, k.load("i64", listed, group), partialOf(group))),
  );
  return isComplete;
}
